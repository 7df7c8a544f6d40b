/* The roots in the caller's units, and the regime that they make. */
#include "kernel/entry_points.h"
#include "kernel/simd/lanes.h"
#include "roots.h"

/* Roots count as repeated when changing each input by this fraction of itself could make them so.
 * Measured: it covers the rounding of a critical field that was computed, and our own. */
#define ROUNDING 0x1p-50

/* Once b is zero to rounding the roots are uncertain by the cube root of that, which is more than
 * an `a` of this relative size can part them. Derived: a basis for separate roots has a condition
 * near |w|^2 / |a|, and a Jordan basis a residual near |a| / |w|^2; this keeps them under 1e13 and
 * 1e-12. */
#define NEGLIGIBLE_A 0x1p-42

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

/* A double root is put where the cubic's slope is zero, which makes the three rates the exact roots
 * of a Gamma within rounding of ours; the centre of the pair is not that near a triple root. */
INLINE vec3 critical_rates(const roots *r) {
    const vec gap = r->isolated - r->centre;
    const vec v2 = r->frequency_squared;
    const vec shift = v2 / (gap * (1.0 + vec_sqrt(1.0 - 3.0 * v2 / (gap * gap))));
    /* Far from a triple root the shift is rounding, which a slow root must not inherit. */
    const vec isolated = r->isolated - zero_unless(vec_abs(gap) < 0.125 * r->centre, 2.0 * shift);
    const vec twice = vec_max(r->centre + shift, splat(0.0));
    return slowest_first(isolated, twice, twice);
}

/* A root of a real pair has an error like one of gap centre^2 roundings in the determinant. Where a
 * field along an axis makes the determinant's own terms far smaller, a Newton step does better. */
INLINE vec polished(const cubic *q, const roots *r, vec rate) {
    const generator at_root = lower_generator(q->shifted, rate);
    const vec step = determinant(at_root) / sum3(adjugate_diagonal(at_root));
    const vec deflation = vec_abs(r->isolated - r->centre) * r->centre * r->centre;
    const mask better = (64.0 * determinant_bound(at_root) < deflation) &
                        (16.0 * step * step < -r->frequency_squared);
    return rate + zero_unless(better, step);
}

INLINE modes classify(const cubic *q, const roots *r, vec3 slack) {
    const vec v2 = r->frequency_squared;
    const vec gap = r->isolated - r->centre;
    const vec size = vec_sqrt(vec_abs(v2));
    const mask triple = is_triple(q, slack);
    const mask critical =
        (3.0 * v2 < gap * gap) &
        (vec_abs(gap * v2) <= determinant_slack(lower_generator(q->shifted, r->centre), slack));
    const mask turning = (v2 > 0.0) & ~critical & ~triple;

    modes m;
    m.rates = (vec3){r->isolated, r->centre, r->centre};
    if (any(~turning)) {
        m.rates = choose3(turning, m.rates,
                          slowest_first(r->isolated, polished(q, r, slower_of_pair(r, size)),
                                        polished(q, r, r->centre + size)));
    }
    m.frequency = zero_unless(turning, size);
    m.regime = choose(turning, splat(BLOCH_UNDERDAMPED), splat(BLOCH_OVERDAMPED));
    if (any(critical | triple)) {
        m.rates = choose3(triple, (vec3){q->mean, q->mean, q->mean},
                          choose3(critical, critical_rates(r), m.rates));
        m.regime =
            choose(triple, splat(BLOCH_TRIPLE), choose(critical, splat(BLOCH_CRITICAL), m.regime));
    }
    return m;
}

/* An entry below this fraction of the largest counts as zero, or its powers would underflow. */
#define LEAST_FRACTION 0x1p-250

INLINE vec3 to_working_size(vec3 a, vec size) {
    return scale3(splat(BLOCH_WORKING_SIZE), zero_below(LEAST_FRACTION, scale3(1.0 / size, a)));
}

/* Rates this far above every shifted entry make a triple root, as any larger ones would. */
#define MOST_FRACTION 0x1p80

INLINE vec3 to_callers_unit(vec3 a, vec size) {
    return scale3(size, scale3(splat(1.0 / BLOCH_WORKING_SIZE), a));
}

static void store_working(bloch_working_item *items, lanes at, const generator *g, const modes *m,
                          vec floor, vec size) {
    for (size_t i = 0; i < at.count; i++) {
        items[at.first + i] = (bloch_working_item){{g->w.x[i], g->w.y[i], g->w.z[i]},
                                                   {g->R.x[i], g->R.y[i], g->R.z[i]},
                                                   {m->rates.x[i], m->rates.y[i], m->rates.z[i]},
                                                   m->frequency[i],
                                                   floor[i],
                                                   size[i]};
    }
}

static void damp(const bloch_batch *batch, lanes at) {
    const generator given = {load_vectors(batch->w, zero3(), at),
                             load_vectors(batch->R, zero3(), at)};
    const vec nan_if_masked = nan_if_any_nan(given.w) + nan_if_any_nan(given.R);
    const vec floor = min3(given.R);
    const generator shifted = lower_generator(given, floor);
    const vec size = power_of_two_below(vec_max(max3(abs3(given.w)), max3(shifted.R)));
    const generator g = {to_working_size(shifted.w, size), to_working_size(shifted.R, size)};
    const vec working_floor = BLOCH_WORKING_SIZE * vec_min(floor / size, splat(MOST_FRACTION));
    const cubic q = cubic_of(g);
    roots r;
    find_roots(1, &q, &r);
    const modes m = classify(&q, &r, scale3(splat(ROUNDING), lower3(g.R, -working_floor)));

    const vec3 raised = lower3(to_callers_unit(m.rates, size), -floor);
    const vec top = max3(given.R); /* rounding must not carry a rate past the largest R */
    const vec3 rates = {vec_min(raised.x, top), vec_min(raised.y, top), vec_min(raised.z, top)};
    const vec down = splat(1.0 / BLOCH_WORKING_SIZE);
    const vec v = m.frequency * down * size;
    /* z (z^2 + a) = -b gives a small z1 the digits that mean - rate has lost. */
    const vec rough = q.mean - r.isolated;
    const vec z1 = choose(q.a > rough * rough, -q.b / (rough * rough + q.a), rough);

    const bloch_damping_result *out = &batch->damping;
    store_vectors(out->roots_re, at, scale3(splat(-1.0), rates), nan_if_masked);
    store_vectors(out->roots_im, at, (vec3){splat(0.0), v, -v}, nan_if_masked);
    store_vectors(out->rates, at, rates, nan_if_masked);
    store_scalars(out->frequency, at, v, nan_if_masked);
    store_scalars(out->regime, at, m.regime, nan_if_masked);
    store_scalars(out->a, at, q.a * down * down * size * size, nan_if_masked);
    store_scalars(out->b, at, q.b * down * down * down * size * size * size, nan_if_masked);
    store_scalars(out->z1, at, zero_unless(m.regime < (double)BLOCH_TRIPLE, z1) * down * size,
                  nan_if_masked);
    if (batch->working != NULL) {
        store_working(batch->working, at, &g, &m, working_floor, size);
    }
}

size_t KERNEL_SYMBOL(damping)(const bloch_batch *batch, size_t first, size_t end) {
    for (; first < end; first += LANES) {
        damp(batch, lanes_at(first, end));
    }
    return 0;
}
