/* A head of ellipsoids. The shapes are our own, and no mirror image or turn of them looks the same.
 *
 * T1, T2, T2* and M0 are those of the BrainWeb simulator at 1.5 T (McConnell Brain Imaging Centre,
 * McGill University, tissue_mr_parameters.txt), as the Michigan Image Reconstruction Toolbox lists
 * them in mri_brainweb_params.m. Diffusion is from brainweb_data.json of MRzero-Core. */
#include "base/pace.h"
#include "grid.h"

#include <stdlib.h>

enum { AIR, FLUID, GREY, WHITE, FAT };

static const struct {
    double T1, T2, T2_star, M0, diffusion;
} tissues[] = {[FLUID] = {2.569, 0.329, 0.058, 1.00, 3.19e-9},
               [GREY] = {0.833, 0.083, 0.069, 0.86, 0.83e-9},
               [WHITE] = {0.500, 0.070, 0.061, 0.77, 0.65e-9},
               [FAT] = {0.350, 0.070, 0.058, 1.00, 0.10e-9}};

/* In shares of the field of view. Each is painted over those before it. The nose is towards +y. */
static const struct {
    size_t tissue;
    double centre[3], radius[3];
} ellipsoids[] = {
    {FAT, {0, 0, 0}, {0.37, 0.45, 0.42}},               /* scalp */
    {AIR, {0, 0, 0}, {0.34, 0.42, 0.39}},               /* skull */
    {FLUID, {0, 0, 0}, {0.32, 0.40, 0.37}},             /* around the brain */
    {GREY, {0, 0, 0}, {0.30, 0.38, 0.35}},              /* cortex */
    {WHITE, {0, 0, 0}, {0.24, 0.32, 0.29}},             /* the inner brain */
    {GREY, {0, 0.30, 0}, {0.025, 0.10, 0.20}},          /* the fissure, in front */
    {GREY, {0, -0.31, 0}, {0.025, 0.07, 0.20}},         /* and behind */
    {FLUID, {-0.06, 0.02, 0.03}, {0.04, 0.13, 0.10}},   /* the larger ventricle */
    {FLUID, {0.06, 0.02, 0.03}, {0.035, 0.09, 0.08}},   /* the smaller */
    {GREY, {-0.10, -0.19, -0.02}, {0.06, 0.045, 0.08}}, /* a nucleus */
    {FAT, {0.13, 0.18, 0.02}, {0.04, 0.04, 0.06}},      /* a spot at +x, +y */
};

static size_t tissue_at(const size_t n[3], size_t cell) {
    double place[3];
    for (size_t axis = 0; axis < 3; cell /= n[axis++]) {
        place[axis] = bloch_centred_index(cell % n[axis], n[axis]) / (double)n[axis];
    }
    for (size_t i = sizeof ellipsoids / sizeof *ellipsoids; i-- > 0;) {
        double square = 0.0;
        for (size_t axis = 0; axis < 3; axis++) {
            const double d =
                (place[axis] - ellipsoids[i].centre[axis]) / ellipsoids[i].radius[axis];
            square += d * d;
        }
        /* The margin decides a cell on the surface alike on every machine. */
        if (square <= 1.0 + 1e-9) {
            return ellipsoids[i].tissue;
        }
    }
    return AIR;
}

/* The five maps follow the struct, in the same memory, which starts as zeros. */
static bloch_status paint(const size_t n[3], bloch_maps *maps, bloch_pace *pace) {
    const size_t cells = bloch_cells(n);
    double *T1 = (double *)(maps + 1);
    double *T2 = T1 + cells;
    double *M0 = T2 + cells;
    double *R2prime = M0 + cells;
    double *diffusion = R2prime + cells;
    *maps = (bloch_maps){.struct_size = sizeof *maps,
                         .n = {n[0], n[1], n[2]},
                         .T1 = {T1, cells},
                         .T2 = {T2, cells},
                         .M0 = {M0, cells},
                         .R2prime = {R2prime, cells},
                         .diffusion = {diffusion, cells}};
    for (size_t cell = 0; cell < cells; cell++) {
        pace->fraction = (double)cell / (double)cells;
        BLOCH_TRY(bloch_spend(pace, 1));
        const size_t i = tissue_at(n, cell);
        if (i != AIR) {
            T1[cell] = tissues[i].T1;
            T2[cell] = tissues[i].T2;
            M0[cell] = tissues[i].M0;
            R2prime[cell] = 1 / tissues[i].T2_star - 1 / tissues[i].T2;
            diffusion[cell] = tissues[i].diffusion;
        }
    }
    return BLOCH_OK;
}

bloch_status bloch_head_maps(bloch_list n, bloch_maps **maps, const bloch_options *options,
                             bloch_error *error) {
    bloch_options settings;
    bloch_grid grid;
    BLOCH_TRY(bloch_require("maps", (const void *)maps, error));
    *maps = NULL;
    BLOCH_TRY(bloch_import_struct("options", options, &settings, sizeof settings, error));
    BLOCH_TRY(bloch_read_cells("n", n, &grid, error));
    if (n.count == 1) {
        const double square[2] = {n.data[0], n.data[0]};
        BLOCH_TRY(bloch_read_cells("n", (bloch_list){square, 2}, &grid, error));
    }
    bloch_pace pace = {.reporter = BLOCH_REPORTER(settings), .error = error};
    bloch_maps *made = bloch_imaging_memory(
        sizeof *made + 5 * (double)bloch_cells(grid.n) * sizeof(double), error);
    const bloch_status status = made != NULL ? paint(grid.n, made, &pace) : BLOCH_ERROR_LIMIT;
    if (status != BLOCH_OK) {
        free(made);
        return status;
    }
    *maps = made;
    return BLOCH_OK;
}

void bloch_free_maps(bloch_maps *maps) {
    free(maps);
}
