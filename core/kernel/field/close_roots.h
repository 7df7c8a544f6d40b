/* Roots that are all of one size, for the calls that report roots.
 *
 * Towards a triple root the terms of a and b cancel, and their rounding moves the roots by much
 * more than one rounding of a root. E and c do not feel that, but eigenvectors do. So a and b are
 * summed again in nearly twice the precision, and the cubic is solved from those. */
#ifndef BLOCH_KERNEL_CLOSE_ROOTS_H
#define BLOCH_KERNEL_CLOSE_ROOTS_H

#include "roots.h"
#include "twofold.h"

/* The roots are close while |a| < CLOSE_A mean^2 and |b| < CLOSE_B mean^3. Measured: outside this
 * region the plain root finder is within the manual's limit. */
#define CLOSE_A 0.5
#define CLOSE_B 0.6

/* What rounding took from x - s. */
INLINE vec lost_in_difference(vec x, vec s) {
    return twofold_sum((twofold){x, splat(0.0)}, (twofold){-s, splat(0.0)}).low;
}

/* The cubic with a and b right to their last bits, and in `excess` what its mean lacks. `lost` is
 * what the shifted rates lack; such small terms enter to first order. */
INLINE cubic precise_cubic(cubic q, vec3 lost, vec *excess) {
    const generator G = traceless(&q);
    const vec3 R = q.shifted.R;
    lost = add3(lost, (vec3){lost_in_difference(R.x, q.mean), lost_in_difference(R.y, q.mean),
                             lost_in_difference(R.z, q.mean)});
    *excess = (G.R.x + G.R.y + G.R.z + lost_in_difference(G.R.x, -G.R.y) + sum3(lost)) / 3.0;
    lost = lower3(lost, *excess);

    const twofold x = twofold_product(G.w.x, G.w.x);
    const twofold y = twofold_product(G.w.y, G.w.y);
    const twofold z = twofold_sum(twofold_product(G.w.z, G.w.z), twofold_product(G.R.x, G.R.y));
    const twofold rest = twofold_sum(twofold_product(G.R.y, G.R.z), twofold_product(G.R.z, G.R.x));
    const twofold a = twofold_sum(twofold_sum(x, y), twofold_sum(z, rest));
    const twofold b = twofold_sum(twofold_sum(twofold_scale(G.R.x, x), twofold_scale(G.R.y, y)),
                                  twofold_scale(G.R.z, z));
    q.a = a.high + (a.low + dot3(lost, other_sums(G.R)));
    q.b = b.high + (b.low + dot3(lost, adjugate_diagonal(G)));
    return q;
}

/* Improves `q` and `r` in the lanes whose roots are close. */
INLINE void refine_close_roots(cubic *q, roots *r, vec3 lost) {
    const vec square = q->mean * q->mean;
    const mask close =
        (vec_abs(q->a) < CLOSE_A * square) & (vec_abs(q->b) < CLOSE_B * square * q->mean);
    if (!any(close)) {
        return;
    }
    vec excess;
    const cubic p = precise_cubic(*q, lost, &excess);
    /* The plain root is one step from the answer, except next to the triple root. */
    vec start = vec_abs(q->mean - r->isolated);
    const mask very_close =
        (vec_abs(p.a) < 0x1p-10 * square) & (vec_abs(p.b) < 0x1p-15 * square * q->mean);
    if (any(very_close)) {
        start =
            choose(very_close, closer_distance(&p, closer_distance(&p, rough_distance(&p))), start);
    }
    const vec u = closer_distance(&p, start);
    /* A root far below the mean would cancel here, and the plain finder has it right. */
    const vec isolated = rate_at_distance(&p, u) + excess;
    roots better = deflate(&p, choose(isolated > 0.4 * p.mean, isolated, r->isolated));
    /* v^2 = 3 z1^2 / 4 + a, unless the terms of the determinant in `deflate` are smaller still. */
    const vec terms = determinant_bound(lower_generator(p.shifted, better.centre));
    better.frequency_squared =
        choose(u * u * u < 6.0 * terms, p.a + 0.75 * u * u, better.frequency_squared);

    q->a = choose(close, p.a, q->a);
    q->b = choose(close, p.b, q->b);
    *r = (roots){choose(close, better.isolated, r->isolated),
                 choose(close, better.centre, r->centre), choose(close, better.product, r->product),
                 choose(close, better.frequency_squared, r->frequency_squared)};
}

#endif
