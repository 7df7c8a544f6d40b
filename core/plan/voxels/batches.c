#include "batches.h"

#include <stdlib.h>
#include <string.h>

#define FLUID_R2 4.0

static void copy_item(bloch_list list, size_t spin, double *to) {
    if (list.data != NULL) {
        memcpy(to, bloch_item(list, 3, spin), 3 * sizeof *to);
    }
}

bloch_voxel bloch_voxel_of(const bloch_spins *spins, size_t spin) {
    bloch_voxel v = {.R2 = bloch_item(spins->R, 3, spin)[0],
                     .R1 = bloch_item(spins->R, 3, spin)[2],
                     .offset = bloch_scalar_or_zero(spins->offset, spin),
                     .line = bloch_scalar_or_zero(spins->R2prime, spin),
                     .diffusion = bloch_scalar_or_zero(spins->diffusion, spin),
                     .M0 = spins->M0.data == NULL ? 1.0 : *bloch_item(spins->M0, 1, spin),
                     .b1_of = spin,
                     .index = spin,
                     .group = bloch_group_of(spins, spin)};
    v.start[2] = v.M0;
    copy_item(spins->position, spin, v.position);
    copy_item(spins->size, spin, v.size);
    copy_item(spins->M, spin, v.start);
    v.scale = spins->M.data == NULL
                  ? fabs(v.M0)
                  : fmax(fabs(v.M0), hypot(hypot(v.start[0], v.start[1]), v.start[2]));
    if (v.scale == 0.0) {
        v.M0 = v.start[2] = 1.0; /* so that it can serve as a probe */
        return v;
    }
    v.M0 /= v.scale;
    for (size_t axis = 0; axis < 3; axis++) {
        v.start[axis] /= v.scale;
    }
    return v;
}

bool bloch_is_point(const bloch_voxel *v) {
    return v->size[0] == 0.0 && v->size[1] == 0.0 && v->size[2] == 0.0 && v->line == 0.0 &&
           v->diffusion == 0.0;
}

static int compare_members(const void *one, const void *other) {
    const bloch_member *a = one;
    const bloch_member *b = other;
    for (size_t i = 0; i < sizeof a->batch / sizeof *a->batch; i++) {
        if (a->batch[i] != b->batch[i]) {
            return a->batch[i] < b->batch[i] ? -1 : 1;
        }
    }
    for (size_t i = 0; i < sizeof a->traits / sizeof *a->traits; i++) {
        if (a->traits[i] != b->traits[i]) {
            return a->traits[i] < b->traits[i] ? -1 : 1;
        }
    }
    return (a->spin > b->spin) - (a->spin < b->spin);
}

/* Along an axis of space or frequency, a voxel's layer is (place - low) per_unit. */
typedef struct layering {
    double low, per_unit;
} layering;

static double place_on(const bloch_voxel *v, size_t axis) {
    return axis == BLOCH_TAU ? v->offset : v->position[axis];
}

/* A layer is a quarter or so of the thinnest slice or the narrowest band, unless the voxels are
 * thicker or the layers would be too many. */
static void find_layers(const bloch_experiment *experiment, const bloch_survey *survey,
                        layering *layers) {
    double high[BLOCH_KEY_AXES];
    double thinnest[BLOCH_KEY_AXES];
    for (size_t axis = 0; axis < BLOCH_KEY_AXES; axis++) {
        layers[axis].low = thinnest[axis] = HUGE_VAL;
        high[axis] = -HUGE_VAL;
    }
    for (size_t p = 0; p < experiment->sizes.spins; p++) {
        const bloch_voxel v = bloch_voxel_of(&experiment->spins, p);
        for (size_t axis = 0; axis < BLOCH_KEY_AXES && !bloch_is_masked(experiment, p); axis++) {
            const double place = place_on(&v, axis);
            const double edge = axis == BLOCH_TAU ? 0.0 : v.size[axis];
            layers[axis].low = place < layers[axis].low ? place : layers[axis].low;
            high[axis] = place > high[axis] ? place : high[axis];
            thinnest[axis] = edge < thinnest[axis] ? edge : thinnest[axis];
        }
    }
    size_t axes = 0;
    for (size_t axis = 0; axis < BLOCH_KEY_AXES; axis++) {
        const double spread =
            axis == BLOCH_TAU ? survey->most_time_spread : survey->moment_spread[axis];
        const double count = fmin(spread, 2.0 / thinnest[axis]) * (high[axis] - layers[axis].low);
        layers[axis].per_unit = count > 1.0 && isfinite(count) ? count : 0.0;
        axes += layers[axis].per_unit > 0.0;
    }
    const double most = axes == 1 ? 128.0 : axes == 2 ? 12.0 : 5.0;
    for (size_t axis = 0; axis < BLOCH_KEY_AXES; axis++) {
        layering *l = &layers[axis];
        *l = l->per_unit > 0.0 ? (layering){l->low, fmin(l->per_unit, most) / (high[axis] - l->low)}
                               : (layering){0};
    }
}

size_t bloch_sort_voxels(const bloch_experiment *experiment, const bloch_survey *survey,
                         bloch_member *members) {
    layering layers[BLOCH_KEY_AXES];
    find_layers(experiment, survey, layers);
    size_t count = 0;
    for (size_t p = 0; p < experiment->sizes.spins; p++) {
        if (bloch_is_masked(experiment, p)) {
            continue;
        }
        const bloch_voxel v = bloch_voxel_of(&experiment->spins, p);
        bloch_member *m = &members[count++];
        *m = (bloch_member){.traits = {v.size[0], v.size[1], v.size[2], v.diffusion, v.line, v.R2},
                            .spin = p};
        if (bloch_is_point(&v)) {
            continue;
        }
        const double blur = v.line * survey->most_time_spread / experiment->tolerance;
        m->batch[0] = (int16_t)(v.R2 < FLUID_R2 ? 2 : 1);
        m->batch[1] = (int16_t)((blur > 0.7) + (blur > 2.0));
        for (size_t axis = 0; axis < 3; axis++) {
            m->batch[2 + axis] = (int16_t)(v.size[axis] > 0.0 ? ilogb(v.size[axis]) : INT16_MIN);
        }
        for (size_t axis = 0; axis < BLOCH_KEY_AXES; axis++) {
            m->batch[5 + axis] =
                (int16_t)((place_on(&v, axis) - layers[axis].low) * layers[axis].per_unit);
        }
    }
    qsort(members, count, sizeof *members, compare_members);
    return count;
}
