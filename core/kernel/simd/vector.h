/* The vector type of the instruction set being compiled. No other file names an intrinsic. */
#ifndef BLOCH_KERNEL_VECTOR_H
#define BLOCH_KERNEL_VECTOR_H

#include "platform/arithmetic.h"
#include "platform/compiler.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#if defined(__x86_64__) && defined(__AVX__)
#include <immintrin.h>
#elif defined(__x86_64__)
#include <emmintrin.h>
#else
#include <arm_neon.h>
#endif
#ifdef BLOCH_HAVE_SLEEF
#include <sleef.h>
#endif

/* Windows aligns the stack to 16 bytes, and GCC stores wider vectors there as if it had aligned it
 * further. These macros have the assembler write each aligned move as an unaligned one, which is as
 * fast. Its own option for that is newer than the MinGW that comes with MATLAB. */
#if defined(_WIN32) && defined(__AVX__) && !defined(__clang__)
#define UNALIGN(aligned, unaligned)                                                                \
    __asm__(".macro " #aligned " operands:vararg\n" #unaligned " \\operands\n.endm")
UNALIGN(vmovapd, vmovupd);
UNALIGN(vmovaps, vmovups);
UNALIGN(vmovdqa, vmovdqu);
UNALIGN(vmovdqa32, vmovdqu32);
UNALIGN(vmovdqa64, vmovdqu64);
#endif

/* Each kernel source is compiled once per instruction set, so its symbols carry that name. */
#define KERNEL_JOIN(name, set) bloch_##name##_##set
#define KERNEL_EXPAND(name, set) KERNEL_JOIN(name, set)
#define KERNEL_SYMBOL(name) KERNEL_EXPAND(name, BLOCH_KERNEL)

#define INLINE static inline __attribute__((always_inline))
#define UNROLLED_FOR(index, count)                                                                 \
    _Pragma("GCC unroll 32") for (size_t index = 0; (index) < (count); (index)++)

/* INTERLEAVE vectors of spins step together: as many as the registers hold, to hide latency.
 * SLEEF's finz_ and cinz_ forms give a lane the same bits whatever its neighbours hold. */
#if defined(__AVX512F__)
#define LANES 8
#define INTERLEAVE 4
#define NATIVE_FMA _mm512_fmadd_pd
#define NATIVE_SQRT _mm512_sqrt_pd
#define NATIVE_MIN _mm512_min_pd
#define NATIVE_MAX _mm512_max_pd
#define NATIVE_ANY(m) _mm512_test_epi64_mask((__m512i)(m), (__m512i)(m))
#define SLEEF_EXP Sleef_finz_expd8_u10avx512f
#define SLEEF_SINCOS Sleef_finz_sincosd8_u35avx512f
#define SLEEF_PAIR Sleef___m512d_2
#elif defined(__AVX2__) && defined(__FMA__)
#define LANES 4
#define INTERLEAVE 2
#define NATIVE_FMA _mm256_fmadd_pd
#define NATIVE_SQRT _mm256_sqrt_pd
#define NATIVE_MIN _mm256_min_pd
#define NATIVE_MAX _mm256_max_pd
#define NATIVE_ANY(m) _mm256_movemask_pd((__m256d)(m))
#define SLEEF_EXP Sleef_finz_expd4_u10avx2
#define SLEEF_SINCOS Sleef_finz_sincosd4_u35avx2
#define SLEEF_PAIR Sleef___m256d_2
#elif defined(__SSE2__)
#define LANES 2
#define INTERLEAVE 2
#define NATIVE_SQRT _mm_sqrt_pd
#define NATIVE_MIN _mm_min_pd
#define NATIVE_MAX _mm_max_pd
#define NATIVE_ANY(m) _mm_movemask_pd((__m128d)(m))
#define SLEEF_EXP Sleef_cinz_expd2_u10sse2
#define SLEEF_SINCOS Sleef_cinz_sincosd2_u35sse2
#define SLEEF_PAIR Sleef___m128d_2
#elif defined(__aarch64__)
#define LANES 2
#define INTERLEAVE 4
#define NATIVE_SQRT vsqrtq_f64
#define NATIVE_MIN vminnmq_f64
#define NATIVE_MAX vmaxnmq_f64
#define NATIVE_ANY(m) vmaxvq_u32((uint32x4_t)(m))
#define SLEEF_EXP Sleef_finz_expd2_u10advsimd
#define SLEEF_SINCOS Sleef_finz_sincosd2_u35advsimd
#define SLEEF_PAIR Sleef_float64x2_t_2
#else
#error "bloch needs an x86-64 or aarch64 processor"
#endif

typedef double vec __attribute__((vector_size(LANES * sizeof(double))));
typedef uint64_t vec_bits __attribute__((vector_size(sizeof(vec))));
/* What a comparison gives: all ones in the lanes where it holds. */
typedef int64_t mask __attribute__((vector_size(sizeof(vec))));

INLINE vec splat(double x) {
    return x - (vec){0};
}

INLINE vec vec_load(const double *from) {
    vec x;
    memcpy(&x, from, sizeof x);
    return x;
}

INLINE vec vec_load_strided(const double *from, size_t stride) {
#if LANES == 8
    return (vec){from[0],          from[stride],     from[2 * stride], from[3 * stride],
                 from[4 * stride], from[5 * stride], from[6 * stride], from[7 * stride]};
#elif LANES == 4
    return (vec){from[0], from[stride], from[2 * stride], from[3 * stride]};
#else
    return (vec){from[0], from[stride]};
#endif
}

INLINE bool any(mask m) {
    return NATIVE_ANY(m) != 0;
}

/* Of a mask that holds somewhere. */
INLINE size_t first_lane(mask m) {
    size_t lane = 0;
    while (m[lane] == 0) {
        lane++;
    }
    return lane;
}

INLINE vec choose(mask m, vec yes, vec no) {
    return (vec)((m & (mask)yes) | (~m & (mask)no));
}

/* x where m holds, and zero elsewhere even if x is NaN. */
INLINE vec zero_unless(mask m, vec x) {
    return (vec)(m & (mask)x);
}

INLINE vec vec_abs(vec x) {
    return (vec)((vec_bits)x & ~(vec_bits)splat(-0.0));
}

/* Both give y where x is NaN. */
INLINE vec vec_min(vec x, vec y) {
    return NATIVE_MIN(x, y);
}
INLINE vec vec_max(vec x, vec y) {
    return NATIVE_MAX(x, y);
}

INLINE mask vec_is_nan(vec x) {
    return ~(vec_abs(x) >= 0.0);
}

/* As bloch_fma. It is slow on the SSE2 baseline, which has no such instruction. */
INLINE vec vec_fma(vec a, vec b, vec c) {
#ifdef NATIVE_FMA
    return NATIVE_FMA(a, b, c);
#else
    return (vec){bloch_fma(a[0], b[0], c[0]), bloch_fma(a[1], b[1], c[1])};
#endif
}

INLINE vec vec_sqrt(vec x) {
    return NATIVE_SQRT(x);
}

/* In elementary.c. They are compiled in every build, so that every build can test them. */
vec KERNEL_SYMBOL(own_exp)(vec x);
void KERNEL_SYMBOL(own_sincos)(vec x, vec *sine, vec *cosine);

INLINE vec vec_exp(vec x) {
#ifdef BLOCH_HAVE_SLEEF
    return SLEEF_EXP(x);
#else
    return KERNEL_SYMBOL(own_exp)(x);
#endif
}

INLINE void vec_sincos(vec x, vec *sine, vec *cosine) {
#ifdef BLOCH_HAVE_SLEEF
    const SLEEF_PAIR both = SLEEF_SINCOS(x);
    *sine = both.x;
    *cosine = both.y;
#else
    KERNEL_SYMBOL(own_sincos)(x, sine, cosine);
#endif
}

/* The largest power of two that is at most x, kept where its reciprocal is a normal number. */
INLINE vec power_of_two_below(vec x) {
    const vec clamped = vec_min(vec_max(x, splat(0x1p-1022)), splat(0x1p1022));
    return (vec)((vec_bits)clamped & UINT64_C(0x7ff0000000000000));
}

/* A fixed tree, so that the order of summation depends on the instruction set alone. */
INLINE double sum_of_lanes(vec x) {
#if LANES == 8
    return ((x[0] + x[4]) + (x[2] + x[6])) + ((x[1] + x[5]) + (x[3] + x[7]));
#elif LANES == 4
    return (x[0] + x[2]) + (x[1] + x[3]);
#else
    return x[0] + x[1];
#endif
}

INLINE double max_of_lanes(vec x) {
    double largest = x[0];
    UNROLLED_FOR (lane, LANES) {
        largest = x[lane] > largest ? x[lane] : largest;
    }
    return largest;
}

#endif
