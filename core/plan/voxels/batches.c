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
    v.scale = fmax(fabs(v.M0), hypot(hypot(v.start[0], v.start[1]), v.start[2]));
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

/* Along an axis, a voxel's layer is (position - low) per_metre. */
typedef struct layering {
    double low, per_metre;
} layering;

/* A layer is about half as thick as the thinnest slice, unless they would be too many. */
static void find_layers(const bloch_spins *spins, const bloch_script *script, layering *layers) {
    size_t axes = 0;
    for (size_t axis = 0; axis < 3; axis++) {
        layers[axis] = (layering){0};
        for (size_t i = 0; spins->position.data != NULL && i < script->pieces.count; i++) {
            layers[axis].per_metre =
                fmax(layers[axis].per_metre, bloch_piece_at(script, i)->moment_spread[axis]);
        }
        axes += layers[axis].per_metre > 0.0;
    }
    const double most = axes == 1 ? 128.0 : axes == 2 ? 12.0 : 5.0;
    for (size_t axis = 0; axis < 3; axis++) {
        double low = HUGE_VAL;
        double high = -HUGE_VAL;
        for (size_t p = 0; layers[axis].per_metre > 0.0 && p < spins->position.count; p++) {
            low = fmin(low, spins->position.data[3 * p + axis]);
            high = fmax(high, spins->position.data[3 * p + axis]);
        }
        layers[axis] = high > low && isfinite(high - low)
                           ? (layering){low, fmin(layers[axis].per_metre, most / (high - low))}
                           : (layering){0};
    }
}

size_t bloch_sort_voxels(const bloch_experiment *experiment, const bloch_script *script,
                         bloch_member *members) {
    layering layers[3];
    find_layers(&experiment->spins, script, layers);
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
        m->batch[0] = (int16_t)(v.R2 < FLUID_R2 ? 2 : 1);
        for (size_t axis = 0; axis < 3; axis++) {
            m->batch[1 + axis] = (int16_t)(v.size[axis] > 0.0 ? ilogb(v.size[axis]) : INT16_MIN);
            m->batch[4 + axis] =
                (int16_t)((v.position[axis] - layers[axis].low) * layers[axis].per_metre);
        }
    }
    qsort(members, count, sizeof *members, compare_members);
    return count;
}

bloch_batch_of_voxels bloch_first_batch(const bloch_spins *spins, const bloch_member *members,
                                        size_t count) {
    bloch_batch_of_voxels b = {.members = members, .least_R1 = HUGE_VAL};
    bloch_voxel least = bloch_voxel_of(spins, members->spin);
    double most_R1 = 0.0;
    size_t b1_of[] = {members->spin, members->spin}; /* the weakest, and the strongest */
    for (; b.count < count &&
           memcmp(members[b.count].batch, members->batch, sizeof members->batch) == 0;
         b.count++) {
        const bloch_voxel v = bloch_voxel_of(spins, members[b.count].spin);
        for (size_t axis = 0; axis < 3; axis++) {
            b.most_size[axis] = fmax(b.most_size[axis], v.size[axis]);
        }
        b.most_line = fmax(b.most_line, v.line);
        b.most_diffusion = fmax(b.most_diffusion, v.diffusion);
        b.least_R1 = fmin(b.least_R1, v.R1);
        most_R1 = fmax(most_R1, v.R1);
        least.R2 = fmin(least.R2, v.R2);
        least.line = fmin(least.line, v.line);
        least.diffusion = fmin(least.diffusion, v.diffusion);
        const double gain = bloch_gain_of(spins->b1, v.b1_of);
        b1_of[0] = gain < bloch_gain_of(spins->b1, b1_of[0]) ? v.b1_of : b1_of[0];
        b1_of[1] = gain > bloch_gain_of(spins->b1, b1_of[1]) ? v.b1_of : b1_of[1];
    }
    b.probe_count = b.count < BLOCH_PROBES ? b.count : BLOCH_PROBES;
    for (size_t i = 0; i < b.probe_count; i++) {
        /* The two halves take turns along the batch. */
        const size_t place = i < BLOCH_PROBES / 2 ? 2 * i + 1 : 2 * i - BLOCH_PROBES;
        const bool is_small = b.count <= BLOCH_PROBES;
        bloch_voxel *probe = &b.probes[i];
        *probe = bloch_voxel_of(
            spins, members[is_small ? i : place * (b.count - 1) / (BLOCH_PROBES - 1)].spin);
        if (!is_small && i >= BLOCH_PROBES / 2) {
            probe->R2 = least.R2;
            probe->line = least.line;
            probe->diffusion = least.diffusion;
            probe->R1 = i % 2 == 0 ? b.least_R1 : most_R1;
            probe->b1_of = b1_of[i / 2 % 2];
            memcpy(probe->size, b.most_size, sizeof probe->size);
        }
    }
    return b;
}
