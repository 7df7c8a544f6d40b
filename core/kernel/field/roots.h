/* The decay rates of the three modes, which are the eigenvalues of Gamma. This is the library's one
 * root finder; docs/method.md, "Roots", has its steps and the equations (R1) to (R4).
 *
 *   floor     the smallest R. All rates here are "shifted", that is measured from the floor. Each
 *             coefficient of the cubic is then a sum of terms that are not negative, so a slow root
 *             keeps its digits beside fast ones
 *   isolated  the real root that lies farthest from the other two
 *   pair      those other two: centre +- i v if they are complex, centre +- mu if they are real
 *   gap       the distance from the centre to the isolated root
 *
 * Entries must stay below about 1e60, since fifth powers are formed. */
#ifndef BLOCH_KERNEL_ROOTS_H
#define BLOCH_KERNEL_ROOTS_H

#include "base/assertion.h"
#include "kernel/simd/algebra.h"

/* How many vectors of items go through each stage together, so that their latencies overlap. */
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

/* (R2): the paper's a and b, from the traceless part of Gamma. */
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

/* The cube root to within 6%, by dividing the bits of x by three. That is enough to start an
 * iteration; a full cube root would cost as much as finding the whole root. */
INLINE vec rough_cube_root(vec x) {
    vec_bits third = (vec_bits)x >> 2;
    third += third >> 2;
    third += third >> 4;
    third += third >> 8;
    third += third >> 16;
    return (vec)(third + UINT64_C(0x2a9f800000000000));
}

/* The "distance" u = |z1| of the isolated root from the mean is the largest root of
 * u^3 + a u = |b|. This first guess is within 35% of it. */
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

/* (R1): the coefficients of rate^3 - c2 rate^2 + c1 rate - c0. The product of the three
 * shifted rates is left out of c0, since one of them is zero. */
INLINE vec cubic_c1(const cubic *q) {
    return sum3(adjugate_diagonal(q->shifted));
}
INLINE vec cubic_c0(const cubic *q) {
    return dot3(q->shifted.R, multiply3(q->shifted.w, q->shifted.w));
}

/* z1 has the sign of -b. */
INLINE vec rate_at_distance(const cubic *q, vec distance) {
    return choose(q->b >= 0.0, q->mean + distance, q->mean - distance);
}

INLINE vec isolated_rate(const cubic *q, vec distance) {
    vec rate = rate_at_distance(q, distance);
    /* A root far below the mean loses its digits in that difference. c0 / c1 is then closer. */
    rate = choose(rate < 3e-4 * q->mean, cubic_c0(q) / cubic_c1(q), rate);

    /* One more of Halley's steps, on det(Gamma - rate I), whose terms are as small as the root. */
    const generator at_root = lower_generator(q->shifted, rate);
    const vec value = determinant(at_root);
    const vec slope = sum3(adjugate_diagonal(at_root));
    const vec step = value * slope / (slope * slope - value * sum3(at_root.R));
    /* At a triple root both value and slope are rounding errors, so a large step is not taken. */
    return rate + zero_unless(vec_abs(step) < 0.25 * distance, step);
}

/* The pair, given the isolated root. */
INLINE roots deflate(const cubic *q, vec isolated) {
    const generator g = q->shifted;
    const vec3 w2 = multiply3(g.w, g.w);
    const vec c1 = cubic_c1(q);
    const vec c0 = cubic_c0(q);
    roots r;
    r.isolated = isolated;

    /* (R3). Hurwitz's c1 c2 - c0 is the product of the three sums of two roots. Written out, it
     * has no negative term. */
    const vec3 sums = other_sums(g.R);
    const vec hurwitz = dot3(sums, w2) + product3(sums);
    r.centre = 0.5 * hurwitz / (r.isolated * r.isolated + c1 + 0x1p-1022);

    const vec mixed = 2.0 * r.centre * r.isolated;
    r.product = choose(mixed > 0.5 * c1, c0 / r.isolated, c1 - mixed);

    /* (R4). v^2 = product - centre^2 cancels when v is small, and v^2 = det(Gamma - centre I) / gap
     * when the gap is. Take the one with the smaller error; the first has about four roundings. */
    const generator centred = lower_generator(g, r.centre);
    const vec gap = r.isolated - r.centre;
    const vec square = r.centre * r.centre;
    const vec direct = r.product - square;
    const vec error_times_gap = determinant_bound(centred) + vec_abs(direct) * r.centre;
    r.frequency_squared =
        choose(error_times_gap < 4.0 * vec_abs(gap) * square, determinant(centred) / gap, direct);
    return r;
}

/* Each stage is one chain of dependent operations. Doing it for all the cubics before starting the
 * next stage lets the processor overlap those chains. */
INLINE void find_roots(size_t count, const cubic *q, roots *r) {
    BLOCH_ASSERT(count <= BLOCK);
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
