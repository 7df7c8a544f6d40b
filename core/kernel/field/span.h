/* An item's Gamma, and the span of its entries, for the calls that have no t to scale them. */
#ifndef BLOCH_KERNEL_SPAN_H
#define BLOCH_KERNEL_SPAN_H

#include "kernel/simd/lanes.h"

INLINE generator load_generator(bloch_list w, bloch_list R, lanes at) {
    return (generator){load_vectors(w, zero3(), at), load_vectors(R, zero3(), at)};
}

/* A power of two near the largest entry. */
INLINE vec size_of(generator g) {
    return power_of_two_below(vec_max(max3(abs3(g.w)), max3(g.R)));
}

INLINE mask has_component_below(vec3 a, vec least) {
    return ((a.x > 0.0) & (a.x < least)) | ((a.y > 0.0) & (a.y < least)) |
           ((a.z > 0.0) & (a.z < least));
}

/* Whether an entry other than zero is smaller than `least`. */
INLINE mask has_entry_below(generator g, vec least) {
    return has_component_below(abs3(g.w), least) | has_component_below(g.R, least);
}

#endif
