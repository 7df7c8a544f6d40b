/* bloch_damping: the roots in the caller's units, and the regime that they make.
 *
 * There is no t here, so w and R may be any doubles. Each item is scaled to a working size for the
 * root finder, which takes entries down to 2^-250 of the largest. Smaller ones matter only to rates
 * that are as small, and those are found apart (docs/method.md, "Extreme spans"). */
#include "close_roots.h"
#include "kernel/entry_points.h"
#include "regime.h"
#include "span.h"

/* The root finder takes an entry below this fraction of the largest as zero, or its powers would
 * underflow. */
#define LEAST_FRACTION 0x1p-250

/* Those zeros may change a rate that is below this fraction of the largest entry. */
#define TINY_RATE 0x1p-190

/* An axis this much faster than the other two modes follows them at once, to rounding. */
#define FAST_AXIS 0x1p120

/* A smallest R this far above every shifted entry makes a triple root, as any larger one would. */
#define MOST_FRACTION 0x1p80

/* A vector of items on its way through the root finder. */
typedef struct scaled_items {
    generator shifted; /* Gamma less its smallest R, in the caller's unit */
    vec size;          /* a power of two, near the largest entry of `shifted` */
    mask extreme;      /* an entry was taken as zero */
    generator working; /* shifted / size * BLOCH_WORKING_SIZE */
    vec working_floor; /* the smallest R, in that unit */
    vec3 lost;         /* what the subtraction of the smallest R rounded off, in that unit */
} scaled_items;

INLINE vec3 to_working_size(vec3 a, vec size) {
    return scale3(splat(BLOCH_WORKING_SIZE), zero_below(LEAST_FRACTION, scale3(1.0 / size, a)));
}

INLINE vec to_callers_unit(vec x, vec size) {
    return x * (1.0 / BLOCH_WORKING_SIZE) * size;
}

INLINE scaled_items scale_items(generator shifted, vec floor) {
    scaled_items s;
    s.shifted = shifted;
    s.size = size_of(shifted);
    s.lost = zero3();
    s.extreme = has_entry_below(shifted, LEAST_FRACTION * s.size);
    s.working = (generator){to_working_size(shifted.w, s.size), to_working_size(shifted.R, s.size)};
    s.working_floor = BLOCH_WORKING_SIZE * vec_min(floor / s.size, splat(MOST_FRACTION));
    return s;
}

INLINE modes modes_of(const scaled_items *s, cubic *q, roots *r) {
    refine_close_roots(q, r, s->lost);
    return classify(q, r, scale3(splat(ROUNDING), lower3(s->working.R, -s->working_floor)));
}

/* The shifted rates and the frequency in the caller's unit. */
INLINE modes unscaled(modes m, vec size) {
    m.rates = scale3(size, scale3(splat(1.0 / BLOCH_WORKING_SIZE), m.rates));
    m.frequency = to_callers_unit(m.frequency, size);
    return m;
}

/* The two slow modes beside a fast axis k feel it only through wi / sqrt(Rk) and wj / sqrt(Rk).
 * So Rk may be brought down to FAST_AXIS times their size, with wi and wj by the square root. */
INLINE generator slow_down_fast_axis(generator g, vec floor, mask *slowed) {
    const vec fast = max3(g.R);
    const vec root = vec_sqrt(fast);
    const vec3 into = multiply3(scale3(1.0 / root, g.w), scale3(1.0 / root, g.w));
    const mask on[3] = {g.R.x == fast, (g.R.y == fast) & (g.R.x != fast),
                        (g.R.x != fast) & (g.R.y != fast)};
    const vec slow = floor + max3((vec3){choose(on[0], vec_abs(g.w.x), g.R.x + into.x),
                                         choose(on[1], vec_abs(g.w.y), g.R.y + into.y),
                                         choose(on[2], vec_abs(g.w.z), g.R.z + into.z)});
    *slowed &= (slow > 0.0) & (slow * FAST_AXIS < fast);
    const vec s =
        choose(*slowed, power_of_two_below(vec_sqrt(slow * FAST_AXIS) / root), splat(1.0));
    const vec lowered = fast * s * s;
    return (generator){{choose(on[0], g.w.x, s * g.w.x), choose(on[1], g.w.y, s * g.w.y),
                        choose(on[2], g.w.z, s * g.w.z)},
                       {choose(on[0], lowered, g.R.x), choose(on[1], lowered, g.R.y),
                        choose(on[2], lowered, g.R.z)}};
}

/* a / sqrt(square), where `square` is in the working unit. No step overflows or underflows early.
 */
INLINE vec3 over_root_of(vec3 a, vec square, vec size) {
    return scale3(1.0 / size, scale3(BLOCH_WORKING_SIZE / vec_sqrt(square), a));
}

/* A tiny real root is c0 / c1, and a tiny centre is as in `deflate`. Here their numerators are made
 * of all the entries, in the caller's unit. */
static vec3 with_tiny_rates(const scaled_items *s, const cubic *q, const modes *working) {
    const generator g = s->shifted;
    const vec3 rates = working->rates;
    const vec c1 = cubic_c1(q);
    const vec3 w = over_root_of(g.w, c1, s->size);
    const vec real = dot3(multiply3(g.R, w), w);

    const vec divisor = rates.x * rates.x + c1;
    const vec3 sums = other_sums(g.R);
    const vec3 u = over_root_of(g.w, divisor, s->size);
    const vec centre =
        0.5 * (dot3(multiply3(sums, u), u) +
               min3(sums) * max3(other_products(over_root_of(sums, divisor, s->size))));

    const double tiny = TINY_RATE * BLOCH_WORKING_SIZE;
    const mask oscillates = working->regime == (double)BLOCH_UNDERDAMPED;
    const mask tiny_real = s->extreme & (rates.x < tiny) & (oscillates | (rates.x < rates.y));
    const mask tiny_centre = s->extreme & oscillates & (rates.y < tiny);
    const vec3 found = unscaled(*working, s->size).rates;
    return (vec3){choose(tiny_real, real, found.x), choose(tiny_centre, centre, found.y),
                  choose(tiny_centre, centre, found.z)};
}

/* Solves again items whose entries span too far. It replaces `s` and `working` with the problem
 * that it solved, and returns the modes in the caller's unit. */
static modes solve_extreme(scaled_items *s, vec floor, modes *working) {
    const vec fast = max3(s->shifted.R);
    mask slowed = s->extreme;
    *s = scale_items(slow_down_fast_axis(s->shifted, floor, &slowed), floor);
    cubic q = cubic_of(s->working);
    roots r;
    find_roots(1, &q, &r);
    *working = modes_of(s, &q, &r);
    modes m = unscaled(*working, s->size);
    m.rates = with_tiny_rates(s, &q, working);
    const mask oscillates = m.regime == (double)BLOCH_UNDERDAMPED;
    m.rates.x = choose(slowed & oscillates, fast, m.rates.x);
    m.rates.z = choose(slowed & ~oscillates, fast, m.rates.z);
    return m;
}

static void store_working(bloch_working_item *items, lanes at, mask wanted, const scaled_items *s,
                          const modes *m) {
    const generator *g = &s->working;
    for (size_t i = 0; items != NULL && i < at.count; i++) {
        if (wanted[i]) {
            items[at.first + i] =
                (bloch_working_item){.w = {g->w.x[i], g->w.y[i], g->w.z[i]},
                                     .R = {g->R.x[i], g->R.y[i], g->R.z[i]},
                                     .rates = {m->rates.x[i], m->rates.y[i], m->rates.z[i]},
                                     .frequency = m->frequency[i],
                                     .floor = s->working_floor[i],
                                     .size = s->size[i]};
        }
    }
}

static void store_damping(const bloch_batch *batch, lanes at, scaled_items *s, cubic *q, roots *r) {
    const generator given = load_generator(batch->w, batch->R, at);
    const vec nan_if_masked = nan_if_any_nan(given.w) + nan_if_any_nan(given.R);
    const vec floor = min3(given.R);
    const vec size = s->size;
    modes working = modes_of(s, q, r);
    modes m = unscaled(working, size);
    store_working(batch->working, at, ~(mask){0}, s, &working);
    const mask extreme = s->extreme;
    if (any(extreme)) {
        const modes again = solve_extreme(s, floor, &working);
        store_working(batch->working, at, extreme, s, &working);
        m = (modes){choose3(extreme, again.rates, m.rates),
                    choose(extreme, again.frequency, m.frequency),
                    choose(extreme, again.regime, m.regime)};
    }

    const vec3 raised = lower3(m.rates, -floor);
    const vec top = max3(given.R); /* rounding must not carry a rate past the largest R */
    const vec3 rates = {vec_min(raised.x, top), vec_min(raised.y, top), vec_min(raised.z, top)};
    /* z (z^2 + a) = -b gives a small z1 the digits that mean - rate has lost. */
    const vec rough = q->mean - r->isolated;
    const vec z1 = choose(q->a > rough * rough, -q->b / (rough * rough + q->a), rough);
    const vec down = splat(1.0 / BLOCH_WORKING_SIZE);

    const bloch_damping_result *out = &batch->damping;
    store_vectors(out->roots_re, at, scale3(splat(-1.0), rates), nan_if_masked);
    store_vectors(out->roots_im, at, (vec3){splat(0.0), m.frequency, -m.frequency}, nan_if_masked);
    store_vectors(out->rates, at, rates, nan_if_masked);
    store_scalars(out->frequency, at, m.frequency, nan_if_masked);
    store_scalars(out->regime, at, m.regime, nan_if_masked);
    store_scalars(out->a, at, q->a * down * down * size * size, nan_if_masked);
    store_scalars(out->b, at, q->b * down * down * down * size * size * size, nan_if_masked);
    store_scalars(out->z1, at,
                  to_callers_unit(zero_unless(m.regime < (double)BLOCH_TRIPLE, z1), size),
                  nan_if_masked);
}

size_t KERNEL_SYMBOL(damping)(const bloch_batch *batch, size_t first, size_t end) {
    while (first < end) {
        lanes at[BLOCK];
        scaled_items s[BLOCK];
        cubic q[BLOCK];
        roots r[BLOCK];
        size_t count = 0;
        for (; count < BLOCK && first < end; count++, first += LANES) {
            at[count] = lanes_at(first, end);
            const generator given = load_generator(batch->w, batch->R, at[count]);
            const vec floor = min3(given.R);
            s[count] = scale_items(lower_generator(given, floor), floor);
            s[count].lost = to_working_size(lower3(subtract3(given.R, s[count].shifted.R), floor),
                                            s[count].size);
            q[count] = cubic_of(s[count].working);
        }
        find_roots(count, q, r);
        for (size_t i = 0; i < count; i++) {
            store_damping(batch, at[i], &s[i], &q[i], &r[i]);
        }
    }
    return 0;
}
