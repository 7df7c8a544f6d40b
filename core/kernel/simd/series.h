/* Power series reduced by the characteristic polynomial. By Cayley-Hamilton any function of a 3x3
 * matrix is a quadratic in it, and Horner's rule finds that quadratic without a root. */
#ifndef BLOCH_KERNEL_SERIES_H
#define BLOCH_KERNEL_SERIES_H

#include "vector.h"

/* Each is rounded once: n! is exact up to 22, and the later terms are below rounding. */
static const double inverse_factorial[] = {
    1.0,
    1.0,
    1.0 / 2.0,
    1.0 / 6.0,
    1.0 / 24.0,
    1.0 / 120.0,
    1.0 / 720.0,
    1.0 / 5040.0,
    1.0 / 40320.0,
    1.0 / 362880.0,
    1.0 / 3628800.0,
    1.0 / 39916800.0,
    1.0 / 479001600.0,
    1.0 / 6227020800.0,
    1.0 / 87178291200.0,
    1.0 / 1307674368000.0,
    1.0 / 20922789888000.0,
    1.0 / 355687428096000.0,
    1.0 / 6402373705728000.0,
    1.0 / 121645100408832000.0,
    1.0 / 2432902008176640000.0,
    1.0 / 51090942171709440000.0,
    1.0 / 1124000727777607680000.0,
    1.0 / 25852016738884976640000.0,
    1.0 / 620448401733239439360000.0,
    1.0 / 15511210043330985984000000.0,
    1.0 / 403291461126605635584000000.0,
};

/* Three weights: of 1, x and x^2, or of any three matrices. */
typedef struct weights {
    vec w0, w1, w2;
} weights;

INLINE weights scale_weights(vec s, weights p) {
    return (weights){s * p.w0, s * p.w1, s * p.w2};
}

INLINE weights choose_weights(mask m, weights yes, weights no) {
    return (weights){choose(m, yes.w0, no.w0), choose(m, yes.w1, no.w1), choose(m, yes.w2, no.w2)};
}

/* In both Horner steps the w2 of `p` is what overflows into the quotient. Feeding those to a second
 * Horner's rule gives the quotient, reduced, and with it every derivative. */

/* x p + k, modulo x^3 + a x + b */
INLINE weights horner_traceless(weights p, vec k, vec a, vec b) {
    return (weights){k - b * p.w2, p.w0 - a * p.w2, p.w1};
}

/* x p + k, modulo x^3 + c2 x^2 + c1 x + c0 */
INLINE weights horner_cubic(weights p, vec k, weights c) {
    return (weights){k - c.w0 * p.w2, p.w0 - c.w1 * p.w2, p.w1 - c.w2 * p.w2};
}

/* phi1(-x) = (1 - exp(-x)) / x. Below SMALL_DECAY the series is complete at 14 terms, and saves a
 * call to expm1, which takes three times as long as exp; above it the difference loses less than a
 * bit. */
#define SMALL_DECAY 0.5

INLINE vec phi1_of_small_decay(vec x) {
    const vec square = x * x;
    vec even = splat(0.0);
    vec odd = splat(0.0);
    UNROLLED_FOR (i, 7) {
        even = even * square + inverse_factorial[13 - 2 * i];
        odd = odd * square + inverse_factorial[14 - 2 * i];
    }
    return even - x * odd;
}

/* For any x >= 0, given exp(-x). */
INLINE vec phi1_of_decay(vec x, vec decay) {
    return choose(x < SMALL_DECAY, phi1_of_small_decay(x), (1.0 - decay) / x);
}

#endif
