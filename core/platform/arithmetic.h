/* What a system's mathematical library gets wrong. */
#ifndef BLOCH_PLATFORM_ARITHMETIC_H
#define BLOCH_PLATFORM_ARITHMETIC_H

#include <stdint.h>
#include <string.h>

/* x rounded to 26 bits. What remains of x has no more, so products of such halves are exact. */
static inline double bloch_upper_half(double x) {
    uint64_t bits;
    memcpy(&bits, &x, sizeof bits);
    bits = (bits + (UINT64_C(1) << 26)) >> 27 << 27;
    memcpy(&x, &bits, sizeof x);
    return x;
}

/* a b + c, rounded once if c is within a factor of 2 of -a b, as it is where the rounding error of
 * a product is sought. MinGW's fma rounds more often, so Dekker's product stands in for it. */
static inline double bloch_fma(double a, double b, double c) {
#if defined(_WIN32) && defined(__x86_64__) && !defined(__FMA__)
    const double a_high = bloch_upper_half(a);
    const double b_high = bloch_upper_half(b);
    const double a_low = a - a_high;
    const double b_low = b - b_high;
    const double product = a * b;
    const double error =
        a_high * b_high - product + a_high * b_low + a_low * b_high + a_low * b_low;
    return (product + c) + error;
#else
    return __builtin_fma(a, b, c);
#endif
}

#endif
