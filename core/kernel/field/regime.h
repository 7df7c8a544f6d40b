/* The damping regime of three roots, and their rates in the order that the calls report.
 * docs/method.md, "Regimes", has the rules. */
#ifndef BLOCH_KERNEL_REGIME_H
#define BLOCH_KERNEL_REGIME_H

#include "bloch.h"
#include "roots.h"

/* Roots count as repeated when changing each input by this fraction of itself could make them so.
 * Measured: it covers the rounding of a critical field that was computed, and our own. */
#define ROUNDING 0x1p-50

/* Where b is zero to rounding, an |a| below this fraction of |w|^2 counts as zero too: the rounding
 * of b then moves the roots more than such an a separates them. Measured: a basis of eigenvectors
 * has a condition of up to 4 |w|^2 / |a|, and a Jordan basis a residual near |a| / |w|^2. This
 * value keeps them under 1e13 and 1e-12. */
#define NEGLIGIBLE_A 0x1p-41

/* How far the determinant of g can move when the rates move by `slack` and w by ROUNDING. */
INLINE vec determinant_slack(generator g, vec3 slack) {
    const vec3 size = abs3(g.R);
    return dot3(slack, abs3(adjugate_diagonal(g))) + dot3(other_products(slack), size) +
           product3(slack) + 2.0 * ROUNDING * determinant_bound(g);
}

INLINE mask is_triple(const cubic *q, vec3 slack) {
    const generator G = traceless(q);
    const vec a_slack = dot3(slack, add3(abs3(G.R), slack)) + NEGLIGIBLE_A * dot3(G.w, G.w);
    return (vec_abs(q->a) <= a_slack) & (vec_abs(q->b) <= determinant_slack(G, slack));
}

typedef struct modes {
    vec3 rates; /* shifted */
    vec frequency, regime;
} modes;

INLINE vec3 slowest_first(vec isolated, vec slower, vec faster) {
    return choose3(isolated <= slower, (vec3){isolated, slower, faster},
                   (vec3){slower, vec_min(faster, isolated), vec_max(faster, isolated)});
}

/* The double root is put where the cubic's slope is zero. The three rates are then the exact roots
 * of a Gamma within rounding of ours. Near a triple root, the pair's centre would not give that. */
INLINE vec3 critical_rates(const roots *r) {
    const vec gap = r->isolated - r->centre;
    const vec v2 = r->frequency_squared;
    const vec shift = v2 / (gap * (1.0 + vec_sqrt(1.0 - 3.0 * v2 / (gap * gap))));
    /* Far from a triple root the shift is only rounding error, which would swamp a slow root. */
    const vec isolated = r->isolated - zero_unless(vec_abs(gap) < 0.125 * r->centre, 2.0 * shift);
    const vec twice = vec_max(r->centre + shift, splat(0.0));
    return slowest_first(isolated, twice, twice);
}

/* A root of a real pair is as wrong as if det(Gamma - rate I) had terms of size gap centre^2. With
 * the field along an axis its true terms can be far smaller, and a Newton step then improves it. */
INLINE vec polished(const cubic *q, const roots *r, vec rate) {
    const generator at_root = lower_generator(q->shifted, rate);
    const vec step = determinant(at_root) / sum3(adjugate_diagonal(at_root));
    const vec deflation = vec_abs(r->isolated - r->centre) * r->centre * r->centre;
    const mask better = (64.0 * determinant_bound(at_root) < deflation) &
                        (16.0 * step * step < -r->frequency_squared);
    return rate + zero_unless(better, step);
}

/* `slack` is how far rounding may have moved each rate. */
INLINE modes classify(const cubic *q, const roots *r, vec3 slack) {
    const vec v2 = r->frequency_squared;
    const vec gap = r->isolated - r->centre;
    const vec size = vec_sqrt(vec_abs(v2));
    const mask triple = is_triple(q, slack);
    const mask critical =
        (3.0 * v2 < gap * gap) &
        (vec_abs(gap * v2) <= determinant_slack(lower_generator(q->shifted, r->centre), slack));
    const mask oscillates = (v2 > 0.0) & ~critical & ~triple;

    modes m;
    m.rates = (vec3){r->isolated, r->centre, r->centre};
    if (any(~oscillates)) {
        m.rates = choose3(oscillates, m.rates,
                          slowest_first(r->isolated, polished(q, r, slower_of_pair(r, size)),
                                        polished(q, r, r->centre + size)));
    }
    m.frequency = zero_unless(oscillates, size);
    m.regime = choose(oscillates, splat(BLOCH_UNDERDAMPED), splat(BLOCH_OVERDAMPED));
    if (any(critical | triple)) {
        m.rates = choose3(triple, (vec3){q->mean, q->mean, q->mean},
                          choose3(critical, critical_rates(r), m.rates));
        m.regime =
            choose(triple, splat(BLOCH_TRIPLE), choose(critical, splat(BLOCH_CRITICAL), m.regime));
    }
    return m;
}

#endif
