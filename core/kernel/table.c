/* The kernel of one instruction set, as the core sees it. */
#include "entry_points.h"

#include <math.h>

#define QUOTE(name) #name
#define NAME_OF(set) QUOTE(set)

static bloch_extent extent(const double *values, size_t count) {
    bloch_extent found = {.low = HUGE_VAL, .high = -HUGE_VAL};
    const size_t in_vectors = count - count % LANES;
    if (in_vectors > 0) {
        vec low = splat(found.low);
        vec high = splat(found.high);
        vec inside = splat(0.0); /* x (1 - x) is positive between 0 and 1 alone */
        mask nan = {0};
        for (size_t i = 0; i < in_vectors; i += LANES) {
            const vec x = vec_load(values + i);
            low = vec_min(x, low);
            high = vec_max(x, high);
            inside = vec_max(x * (1.0 - x), inside);
            nan |= vec_is_nan(x);
        }
        found =
            (bloch_extent){-max_of_lanes(-low), max_of_lanes(high), any(nan), any(inside > 0.0)};
    }
    bloch_widen_extent(&found, values + in_vectors, count - in_vectors);
    return found;
}

const bloch_kernel KERNEL_SYMBOL(kernel) = {
    .name = NAME_OF(BLOCH_KERNEL),
    .extent = extent,
    .batch[BLOCH_RUN_PROPAGATOR] = KERNEL_SYMBOL(propagator),
    .batch[BLOCH_RUN_EVOLVE] = KERNEL_SYMBOL(evolve),
    .batch[BLOCH_RUN_STEADY] = KERNEL_SYMBOL(steady),
    .batch[BLOCH_RUN_DAMPING] = KERNEL_SYMBOL(damping),
    .batch[BLOCH_RUN_VECTORS] = KERNEL_SYMBOL(vectors),
    .batch[BLOCH_RUN_JACOBIAN] = KERNEL_SYMBOL(jacobian),
    .lanes = LANES,
    .share_pools = KERNEL_SYMBOL(share_pools),
    .play_pools = KERNEL_SYMBOL(play_pools),
    .solve_pools = KERNEL_SYMBOL(solve_pools),
    .simulate = KERNEL_SYMBOL(simulate),
    .tile_spins = (size_t)INTERLEAVE * LANES,
    .tabulate = KERNEL_SYMBOL(tabulate),
    .gradient = KERNEL_SYMBOL(gradient),
    .voxels = KERNEL_SYMBOL(voxels),
};
