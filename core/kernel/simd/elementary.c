/* exp, sine and cosine of a vector, for builds without SLEEF, and within the same bounds as its
 * functions: 1 unit in the last place for exp, and 3.5 for sine and cosine, at every argument.
 *
 * Each takes a whole multiple of ln 2 or pi/2 out of the argument, and sums Taylor's series of the
 * rest. None is inlined, so that a lane gets the same bits wherever the call stands. */
#include "series.h"

#include <math.h>

/* Adding this rounds a number below 2^51 to a whole one, which then stands in the lowest bits. */
#define ROUNDER 0x1.8p52

/* The sum of x^j / (first + stride j)! over an even count of terms, as two chains that overlap. */
INLINE vec factorial_series(vec x, size_t first, size_t stride, size_t terms) {
    const vec square = x * x;
    const size_t last = first + stride * (terms - 1);
    vec even = splat(inverse_factorial[last - stride]);
    vec odd = splat(inverse_factorial[last]);
    UNROLLED_FOR (i, terms / 2 - 1) {
        even = even * square + inverse_factorial[last - stride * (2 * i + 3)];
        odd = odd * square + inverse_factorial[last - stride * (2 * i + 2)];
    }
    return even + x * odd;
}

/* 2^k for a whole k from -1022 to 1023, given k + ROUNDER. */
INLINE vec power_of_two(vec shifted) {
    return (vec)(((vec_bits)shifted + 1023) << 52);
}

vec KERNEL_SYMBOL(own_exp)(vec x) {
    /* ln 2 in two parts. The first has 40 bits, so that its product with k is exact. */
    static const double ln_2[] = {0x1.62e42fefa2p-1, 0x1.9ef35793c7673p-41};
    /* Beyond these the result is 0 or infinite. */
    const vec bounded = vec_min(vec_max(x, splat(-746.0)), splat(710.0));
    const vec k = (bounded * 0x1.71547652b82fep0 + ROUNDER) - ROUNDER;
    const vec high = bounded - k * ln_2[0];
    const vec low = k * ln_2[1];
    const vec r = high - low;
    const vec exp_r = 1.0 + (high + (r * r * factorial_series(r, 2, 1, 12) - low));
    /* 2^k in two factors, since it may be out of range where the result is not. */
    const vec half = 0.5 * k + ROUNDER;
    const vec other_half = (k - (half - ROUNDER)) + ROUNDER;
    return choose(vec_is_nan(x), x, exp_r * power_of_two(half) * power_of_two(other_half));
}

/* Below this an angle has fewer than 2^20 quarter turns, whose product with 33 bits is exact. */
#define LARGE_ANGLE 0x1p20

/* The binary digits of 2/pi, after 64 zeros that stand for those before the point. */
static const uint64_t two_over_pi[] = {0,
                                       0xa2f9836e4e441529,
                                       0xfc2757d1f534ddc0,
                                       0xdb6295993c439041,
                                       0xfe5163abdebbc561,
                                       0xb7246e3a424dd2e0,
                                       0x06492eea09d1921c,
                                       0xfe1deb1cb129a73e,
                                       0xe88235f52ebb4484,
                                       0xe99c7026b45f7e41,
                                       0x3991d639835339f4,
                                       0x9c845f8bbdf9283b,
                                       0x1ff897ffde05980f,
                                       0xef2f118b5a0a6d1f,
                                       0x6d367ecf27cb09b7,
                                       0x4f463f669e5fea2d,
                                       0x7527bac7ebe5f17b,
                                       0x3d0739f78a5292ea,
                                       0x6bfb5fb11f8d5d08,
                                       0x56033046fc7b6bab};

/* 64 of those digits, from number `first` on. */
static uint64_t digits_from(size_t first) {
    const uint64_t *word = two_over_pi + first / 64;
    const size_t shift = first % 64;
    return shift == 0 ? word[0] : word[0] << shift | word[1] >> (64 - shift);
}

/* What is left of a large, finite angle after its nearest whole number of quarter turns, which is
 * given modulo 4. This is Payne and Hanek's method: the angle is a whole number times 2^e, so the
 * digits of 2/pi that are worth 2^(2 - e) or more add only whole turns, and can be left out. */
static double reduce_large_angle(double angle, uint64_t *quarters) {
    __extension__ typedef unsigned __int128 wide;
    uint64_t bits;
    memcpy(&bits, &angle, sizeof bits);
    const uint64_t hidden_bit = UINT64_C(1) << 52;
    const wide whole = (bits & (hidden_bit - 1)) | hidden_bit;
    /* e is the exponent's field less 1075, and digit 63 + n is worth 2^-n. */
    const size_t first = (size_t)(bits >> 52) + 62 - 1075;
    /* Quarter turns modulo 4, with 126 bits after the point. No double is nearer than 2^-62 to a
     * whole number of them, so 64 bits remain at the worst. */
    const wide turns = (whole * digits_from(first) << 64) + whole * digits_from(first + 64) +
                       (whole * digits_from(first + 128) >> 64);
    *quarters = (uint64_t)((turns + ((wide)1 << 125)) >> 126);
    const bool is_negative = (turns >> 125 & 1) != 0;
    const wide size = (is_negative ? -turns : turns) << 2;
    const uint64_t below_53_bits = (uint64_t)(size >> 11);
    const double fraction =
        (double)(uint64_t)(size >> 75) * 0x1p-53 + (double)below_53_bits * 0x1p-117;
    return (is_negative ? -fraction : fraction) * 0x1.921fb54442d18p0;
}

void KERNEL_SYMBOL(own_sincos)(vec x, vec *sine, vec *cosine) {
    /* pi/2 in three parts of 33 bits, and the rest. */
    static const double half_pi[] = {0x1.921fb544p0, 0x1.0b4611a6p-34, 0x1.3198a2ep-69,
                                     0x1.b839a252049c1p-104};
    const vec angle = vec_abs(x);
    const vec shifted = angle * 0x1.45f306dc9c883p-1 + ROUNDER;
    const vec k = shifted - ROUNDER;
    vec_bits quarters = (vec_bits)shifted;
    vec r = angle - k * half_pi[0] - k * half_pi[1] - k * half_pi[2] - k * half_pi[3];
    const mask is_large = (angle >= LARGE_ANGLE) & (angle < HUGE_VAL);
    if (any(is_large)) {
        for (size_t lane = 0; lane < LANES; lane++) {
            if (is_large[lane] != 0) {
                uint64_t count = 0;
                r[lane] = reduce_large_angle(angle[lane], &count);
                quarters[lane] = count;
            }
        }
    }
    const vec square = r * r;
    const vec sin_r = r - r * square * factorial_series(-square, 3, 2, 8);
    const vec cos_r = 1.0 - square * (0.5 - square * factorial_series(-square, 4, 2, 8));
    /* Each quarter turn takes (cos, sin) to (-sin, cos). */
    const mask is_odd = -(mask)(quarters & 1);
    const vec_bits sign = (vec_bits)splat(-0.0);
    *sine = (vec)((vec_bits)choose(is_odd, cos_r, sin_r) ^ ((quarters << 62 ^ (vec_bits)x) & sign));
    *cosine = (vec)((vec_bits)choose(is_odd, sin_r, cos_r) ^ ((quarters + 1) << 62 & sign));
}
