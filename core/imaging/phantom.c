/* bloch_phantom: a voxel for each cell of some maps that holds tissue. */
#include "base/check.h"
#include "base/pace.h"
#include "grid.h"

#include <stdlib.h>

/* From M0 on, a map becomes the field of the spins that has its name. */
enum { T1, T2, M0, OFFSET, LINE, DIFFUSION, B1, RECEIVE, MAPS };

typedef struct phantom {
    bloch_grid grid;
    bloch_argument maps[MAPS];
    size_t voxels;
    bloch_pace pace;
} phantom;

static double value_at(const phantom *p, size_t map, size_t cell) {
    return *bloch_item(p->maps[map].list, 1, cell);
}

static bool has_tissue(const phantom *p, size_t cell) {
    return islessgreater(value_at(p, T1, cell), 0.0) && islessgreater(value_at(p, T2, cell), 0.0) &&
           islessgreater(value_at(p, M0, cell), 0.0);
}

static bloch_argument map_of(const char *name, bloch_list list, bloch_rule rule, bool optional) {
    return (bloch_argument){
        .name = name, .list = list, .width = 1, .rule = rule, .optional = optional};
}

static bloch_status read_maps(phantom *p, const bloch_maps *maps, bloch_list fov,
                              bloch_error *error) {
    static const double one = 1.0;
    const double n[3] = {(double)maps->n[0], (double)maps->n[1], (double)maps->n[2]};
    BLOCH_TRY(bloch_read_cells("the size of the maps", (bloch_list){n, 3}, &p->grid, error));
    BLOCH_TRY(bloch_read_fov(fov, &p->grid, error));
    p->maps[T1] = map_of("maps.T1", maps->T1, BLOCH_POSITIVE, false);
    p->maps[T2] = map_of("maps.T2", maps->T2, BLOCH_POSITIVE, false);
    p->maps[M0] = map_of("maps.M0", maps->M0.data != NULL ? maps->M0 : (bloch_list){&one, 1},
                         BLOCH_FINITE, false);
    p->maps[OFFSET] = map_of("maps.offset", maps->offset, BLOCH_FINITE, true);
    p->maps[LINE] = map_of("maps.R2prime", maps->R2prime, BLOCH_NOT_NEGATIVE, true);
    p->maps[DIFFUSION] = map_of("maps.diffusion", maps->diffusion, BLOCH_NOT_NEGATIVE, true);
    p->maps[B1] = bloch_argument_of("maps.b1", bloch_with_rows(maps->b1), BLOCH_FINITE);
    p->maps[RECEIVE] =
        bloch_argument_of("maps.receive", bloch_with_rows(maps->receive), BLOCH_FINITE);
    const bloch_arguments arguments = {.each = p->maps,
                                       .count = MAPS,
                                       .items = bloch_cells(p->grid.n),
                                       .noun = "cell",
                                       .source = "maps.n"};
    return bloch_check_counts(&arguments, error);
}

/* Only cells with tissue are checked: a fitted map may hold anything in the air around it. */
static bloch_status count_voxels(phantom *p) {
    const size_t *n = p->grid.n;
    for (size_t cell = 0; cell < bloch_cells(n); cell++) {
        p->pace.fraction = 0.5 * (double)cell / (double)bloch_cells(n);
        BLOCH_TRY(bloch_spend(&p->pace, 1));
        if (!has_tissue(p, cell)) {
            continue;
        }
        p->voxels++;
        for (size_t i = 0; i < MAPS; i++) {
            const bloch_argument *map = &p->maps[i];
            if (map->list.data != NULL) {
                BLOCH_TRY(bloch_check_item(map, cell, "cell", p->pace.error));
            }
        }
    }
    return BLOCH_OK;
}

/* Copies the cells with tissue from one part of a map to `*next`, and moves that past them. */
static const double *copy_part(const phantom *p, const bloch_argument *map, const double *part,
                               double **next) {
    if (part == NULL) {
        return NULL;
    }
    const double *start = *next;
    for (size_t cell = 0; cell < bloch_cells(p->grid.n); cell++) {
        if (has_tissue(p, cell)) {
            const double *item = bloch_item((bloch_list){part, map->list.count}, map->width, cell);
            bloch_store(*next, 0, item, map->width, false);
            *next += map->width;
        }
    }
    return start;
}

/* Writes R, position and size, one list after another. */
static bloch_status place_voxels(phantom *p, double *R) {
    const bloch_grid *grid = &p->grid;
    double *position = R + 3 * p->voxels;
    double *size = position + 3 * p->voxels;
    for (size_t cell = 0; cell < bloch_cells(grid->n); cell++) {
        BLOCH_TRY(bloch_spend(&p->pace, 1));
        if (!has_tissue(p, cell)) {
            continue;
        }
        BLOCH_TRY(bloch_rates(1, (bloch_list){bloch_item(p->maps[T1].list, 1, cell), 1},
                              (bloch_list){bloch_item(p->maps[T2].list, 1, cell), 1}, R,
                              p->pace.error));
        R += 3;
        for (size_t axis = 0, rest = cell; axis < 3; rest /= grid->n[axis++]) {
            *size = grid->fov[axis] / (double)grid->n[axis];
            *position++ = bloch_centred_index(rest % grid->n[axis], grid->n[axis]) * *size++;
        }
    }
    return BLOCH_OK;
}

/* The numbers follow the struct, in the same memory. */
static bloch_status fill_spins(phantom *p, bloch_spins *spins) {
    const size_t count = p->voxels;
    double *next = (double *)(spins + 1);
    *spins = (bloch_spins){.struct_size = sizeof *spins,
                           .R = {next, count},
                           .position = {next + 3 * count, count},
                           .size = {next + 6 * count, count}};
    BLOCH_TRY(place_voxels(p, next));
    next += 9 * count;
    bloch_list *const lists[MAPS] = {[M0] = &spins->M0,
                                     [OFFSET] = &spins->offset,
                                     [LINE] = &spins->R2prime,
                                     [DIFFUSION] = &spins->diffusion};
    for (size_t i = M0; i < MAPS; i++) {
        const bloch_argument *map = &p->maps[i];
        if (map->list.data == NULL) {
            continue;
        }
        p->pace.fraction = 0.5 + 0.5 * (double)i / MAPS;
        BLOCH_TRY(bloch_spend(&p->pace, bloch_cells(p->grid.n)));
        const double *re = copy_part(p, map, map->list.data, &next);
        const double *im = copy_part(p, map, map->imaginary, &next);
        if (lists[i] != NULL) {
            *lists[i] = (bloch_list){re, count};
        } else {
            *(i == B1 ? &spins->b1 : &spins->receive) =
                (bloch_complex_list){re, im, map->width, count};
        }
    }
    return BLOCH_OK;
}

bloch_status bloch_phantom(const bloch_maps *maps, bloch_list fov, bloch_spins **spins,
                           const bloch_options *options, bloch_error *error) {
    bloch_options settings;
    bloch_maps given;
    BLOCH_TRY(bloch_require("spins", (const void *)spins, error));
    *spins = NULL;
    BLOCH_TRY(bloch_require("maps", maps, error));
    BLOCH_TRY(bloch_import_struct("options", options, &settings, sizeof settings, error));
    BLOCH_TRY(bloch_import_struct("maps", maps, &given, sizeof given, error));
    phantom p = {.pace = {.reporter = BLOCH_REPORTER(settings), .error = error}};
    BLOCH_TRY(read_maps(&p, &given, fov, error));
    BLOCH_TRY(count_voxels(&p));

    double numbers = 9.0;
    for (size_t i = M0; i < MAPS; i++) {
        const int parts = (p.maps[i].list.data != NULL) + (p.maps[i].imaginary != NULL);
        numbers += parts * (double)p.maps[i].width;
    }
    bloch_spins *made =
        bloch_imaging_memory(sizeof *made + numbers * (double)p.voxels * sizeof(double), error);
    const bloch_status status = made != NULL ? fill_spins(&p, made) : BLOCH_ERROR_LIMIT;
    if (status != BLOCH_OK) {
        free(made);
        return status;
    }
    *spins = made;
    return BLOCH_OK;
}

void bloch_free_spins(bloch_spins *spins) {
    free(spins);
}
