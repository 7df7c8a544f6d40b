/* Numbers of 106 bits, each the unevaluated sum of two doubles (Dekker, 1971). */
#ifndef BLOCH_KERNEL_DOUBLE_DOUBLE_H
#define BLOCH_KERNEL_DOUBLE_DOUBLE_H

#include "kernel/simd/vector.h"

typedef struct wide {
    vec high, low;
} wide;

INLINE wide widen(vec x) {
    return (wide){x, splat(0.0)};
}

INLINE wide renormalised(vec large, vec small) {
    const vec sum = large + small;
    return (wide){sum, small - (sum - large)};
}

/* The error is 2^-105 of the larger term. */
INLINE wide wide_add(wide a, wide b) {
    const vec sum = a.high + b.high;
    const vec added = sum - a.high;
    return renormalised(sum, ((a.high - (sum - added)) + (b.high - added)) + (a.low + b.low));
}

INLINE wide wide_negated(wide a) {
    return (wide){-a.high, -a.low};
}

INLINE wide wide_multiply(wide a, wide b) {
    vec product = a.high * b.high;
    /* The compiler must not fuse this product into a later sum: its rounding is accounted for. */
    __asm__("" : "+m"(product));
    return renormalised(product,
                        vec_fma(a.high, b.high, -product) + (a.high * b.low + a.low * b.high));
}

#endif
