/* Sums of products to about 78 bits, as the unevaluated sum of two doubles.
 *
 * Factors are cut to 26 bits, so the product of the leading parts is exact. The result is then the
 * same whether or not the compiler fuses a product with a sum. */
#ifndef BLOCH_KERNEL_TWOFOLD_H
#define BLOCH_KERNEL_TWOFOLD_H

#include "kernel/simd/vector.h"

typedef struct twofold {
    vec high, low;
} twofold;

INLINE vec leading_bits(vec x) {
    return (vec)((vec_bits)x & UINT64_C(0xfffffffff8000000));
}

/* s x */
INLINE twofold twofold_scale(vec s, twofold x) {
    const vec s_high = leading_bits(s);
    const vec x_high = leading_bits(x.high);
    return (twofold){s_high * x_high, (s - s_high) * x_high + s * ((x.high - x_high) + x.low)};
}

INLINE twofold twofold_product(vec x, vec y) {
    return twofold_scale(x, (twofold){y, splat(0.0)});
}

/* Knuth's two-sum recovers what rounding takes from the sum of the high parts. */
INLINE twofold twofold_sum(twofold x, twofold y) {
    const vec sum = x.high + y.high;
    const vec from_y = sum - x.high;
    return (twofold){sum, ((x.high - (sum - from_y)) + (y.high - from_y)) + (x.low + y.low)};
}

#endif
