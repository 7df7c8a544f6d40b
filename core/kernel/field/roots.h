/* The roots of the characteristic cubic: the one root finder of the library.
 *
 * The decay rates are the eigenvalues of Gamma. Everything here is measured from the smallest R,
 * which makes each coefficient of the cubic a sum of terms that are not negative, so that a slow
 * root keeps its digits beside fast ones. Entries must stay below about 1e60. */
#ifndef BLOCH_KERNEL_ROOTS_H
#define BLOCH_KERNEL_ROOTS_H

#include "kernel/simd/algebra.h"

/* The vectors that one call takes through each stage together, so that their latencies overlap. */
enum { BLOCK = 8 };

typedef struct cubic {
    vec floor;         /* the smallest R */
    generator shifted; /* Gamma - floor I */
    vec mean;          /* of the shifted rates */
    vec a, b;          /* z^3 + a z + b = 0, where z = mean - rate */
} cubic;

/* The shifted rates are `isolated`, and centre +- sqrt(-frequency_squared). */
typedef struct roots {
    vec isolated;          /* the real root farthest from the other two: mean - z1 */
    vec centre;            /* sigma */
    vec product;           /* of the pair */
    vec frequency_squared; /* v^2, or -mu^2 for a real pair */
} roots;

INLINE generator traceless(const cubic *q) {
    return lower_generator(q->shifted, q->mean);
}

INLINE cubic cubic_of(generator g) {
    cubic q;
    q.floor = min3(g.R);
    q.shifted = lower_generator(g, q.floor);
    q.mean = sum3(q.shifted.R) * (1.0 / 3.0);
    const generator G = traceless(&q);
    q.a = dot3(G.w, G.w) - 0.5 * dot3(G.R, G.R);
    q.b = determinant(G);
    return q;
}

/* Within 6%, by a third of the exponent. It only starts an iteration, for which SLEEF's cbrt would
 * cost as much as the whole root. */
INLINE vec rough_cube_root(vec x) {
    vec_bits third = (vec_bits)x >> 2;
    third += third >> 2;
    third += third >> 4;
    third += third >> 8;
    third += third >> 16;
    return (vec)(third + UINT64_C(0x2a9f800000000000));
}

/* |z1| is the largest root of u^3 + a u = |b|. This is within 35% of it. */
INLINE vec rough_distance(const cubic *q) {
    const vec b = vec_abs(q->b);
    const vec root = rough_cube_root(b);
    const vec size = vec_abs(q->a) + root * root;
    return choose(q->a > 0.0, b / size, vec_sqrt(size));
}

/* One of Halley's steps. The slope at the root is at least max(|a|, 2 u^2) in every regime, so two
 * steps always give six digits. */
INLINE vec closer_distance(const cubic *q, vec u) {
    const vec value = (u * u + q->a) * u - vec_abs(q->b);
    const vec slope = 3.0 * u * u + q->a;
    return u - value * slope / (slope * slope - 3.0 * u * value + 0x1p-1022);
}

/* The coefficients of rate^3 - c2 rate^2 + c1 rate - c0. One shifted rate is zero. */
INLINE vec cubic_c1(const cubic *q) {
    return sum3(adjugate_diagonal(q->shifted));
}
INLINE vec cubic_c0(const cubic *q) {
    return dot3(q->shifted.R, multiply3(q->shifted.w, q->shifted.w));
}

INLINE vec isolated_rate(const cubic *q, vec distance) {
    vec rate = choose(q->b >= 0.0, q->mean + distance, q->mean - distance);
    /* Where that difference has lost four of its six digits, the linear terms alone give three. */
    rate = choose(rate < 3e-4 * q->mean, cubic_c0(q) / cubic_c1(q), rate);

    /* One more of Halley's steps, on det(Gamma - rate I), whose terms are as small as the root. */
    const generator at_root = lower_generator(q->shifted, rate);
    const vec value = determinant(at_root);
    const vec slope = sum3(adjugate_diagonal(at_root));
    const vec step = value * slope / (slope * slope - value * sum3(at_root.R));
    /* At a triple root the step is noise over noise. */
    return rate + zero_unless(vec_abs(step) < 0.25 * distance, step);
}

INLINE roots deflate(const cubic *q, vec isolated) {
    const generator g = q->shifted;
    const vec3 w2 = multiply3(g.w, g.w);
    const vec c1 = cubic_c1(q);
    const vec c0 = cubic_c0(q);
    roots r;
    r.isolated = isolated;

    /* Hurwitz's c1 c2 - c0 is the product of the sums of two roots, and has no negative term. */
    const vec3 sums = other_sums(g.R);
    const vec hurwitz = dot3(sums, w2) + product3(sums);
    r.centre = 0.5 * hurwitz / (r.isolated * r.isolated + c1 + 0x1p-1022);

    const vec mixed = 2.0 * r.centre * r.isolated;
    r.product = choose(mixed > 0.5 * c1, c0 / r.isolated, c1 - mixed);

    /* det(Gamma - centre I) = gap v^2 keeps a small v that product - centre^2 loses, but not when
     * the gap is small. Take whichever has the smaller rounding error. */
    const generator centred = lower_generator(g, r.centre);
    const vec gap = r.isolated - r.centre;
    const vec square = r.centre * r.centre;
    const vec direct = r.product - square;
    const vec error_times_gap = determinant_bound(centred) + vec_abs(direct) * r.centre;
    r.frequency_squared =
        choose(error_times_gap < vec_abs(gap) * square, determinant(centred) / gap, direct);
    return r;
}

/* Each stage is a chain of dependent operations, so it is done for all the cubics before the next.
 */
INLINE void find_roots(size_t count, const cubic *q, roots *r) {
    vec x[BLOCK];
    for (size_t i = 0; i < count; i++) {
        x[i] = rough_distance(&q[i]);
    }
    for (size_t step = 0; step < 2; step++) {
        for (size_t i = 0; i < count; i++) {
            x[i] = closer_distance(&q[i], x[i]);
        }
    }
    for (size_t i = 0; i < count; i++) {
        x[i] = isolated_rate(&q[i], x[i]);
    }
    for (size_t i = 0; i < count; i++) {
        r[i] = deflate(&q[i], x[i]);
    }
}

/* The slower rate of a real pair centre +- mu. */
INLINE vec slower_of_pair(const roots *r, vec mu) {
    return choose(mu <= 0.5 * r->centre, r->centre - mu, r->product / (r->centre + mu));
}

#endif
