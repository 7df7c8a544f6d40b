/* The kernel of one instruction set, as the core sees it. */
#include "entry_points.h"

#include <math.h>

#define QUOTE(name) #name
#define NAME_OF(set) QUOTE(set)

static bloch_extent extent(const double *values, size_t count) {
    bloch_extent found = {HUGE_VAL, -HUGE_VAL, false};
    size_t i = 0;
    if (count >= LANES) {
        vec low = splat(found.low);
        vec high = splat(found.high);
        mask nan = {0};
        for (; i + LANES <= count; i += LANES) {
            const vec x = vec_load(values + i);
            low = vec_min(x, low);
            high = vec_max(x, high);
            nan |= vec_is_nan(x);
        }
        found = (bloch_extent){-max_of_lanes(-low), max_of_lanes(high), any(nan)};
    }
    for (; i < count; i++) {
        found.low = values[i] < found.low ? values[i] : found.low;
        found.high = values[i] > found.high ? values[i] : found.high;
        found.has_nan = found.has_nan || isnan(values[i]);
    }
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
    .simulate = KERNEL_SYMBOL(simulate),
    .sensitivity = KERNEL_SYMBOL(sensitivity),
    .gradient = KERNEL_SYMBOL(gradient),
};
