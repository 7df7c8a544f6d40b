/* The weights of exp(A) and phi1(A), and the propagator that they give. */
#include "expansion.h"

/* Derived: inside these bounds every |z| <= 2; outside, the divisor 3 z1^2 + a is at least 3. */
#define CLUSTER_A 3.0
#define CLUSTER_B 2.0

/* Measured: past these decays (I - E) M_inf is the better form of c. The first is the slowest rate
 * of separate roots; the second is the mean rate of a cluster, which bounds its series too. */
#define SETTLED_RATE 1.0
#define SETTLED_MEAN 2.5

INLINE void find_rates(expansion *e) {
    const cubic *q = &e->cubic;
    const roots r = roots_of(q);
    e->roots = r;
    e->spread = vec_sqrt(vec_max(-r.frequency_squared, splat(0.0)));
    e->isolated = q->floor + r.isolated;
    e->centre = q->floor + r.centre;
    e->slower = q->floor + slower_of_pair(&r, e->spread);
}

/* exp(x) on the pair is C + S k: C = exp(-sigma) cos v and S = exp(-sigma) sin v / v. A real pair
 * takes out its slower exponential, since cosh would overflow. */
INLINE void weigh_exp(expansion *e) {
    const mask turning = e->roots.frequency_squared > 0.0;
    const vec envelope = vec_exp(-e->slower);
    vec C = splat(1.0);
    vec S = splat(1.0);
    if (any(turning & ~e->clustered)) {
        const vec v = vec_sqrt(only(turning, e->roots.frequency_squared));
        vec sine;
        vec_sincos(v, &sine, &C);
        S = sine / v;
    }
    vec slow_phi = splat(0.0);
    if (any(~turning & ~e->clustered)) {
        const vec ratio = vec_exp(-2.0 * e->spread);
        C = choose(turning, C, 0.5 + 0.5 * ratio);
        S = choose(turning, S, phi1_of_decay(2.0 * e->spread, ratio));
        slow_phi = phi1_of_decay(e->slower, envelope);
    }
    e->exp.w1 = envelope * C;
    e->exp.w2 = envelope * S;
    e->phi.w1 = slow_phi; /* weigh_phi1 reads it from here */
}

/* From x phi1(x) = exp(x) - 1, by the form that divides by nothing small. */
INLINE void weigh_phi1(expansion *e) {
    const vec v2 = e->roots.frequency_squared;
    const vec C = e->exp.w1;
    const vec S = e->exp.w2;
    const mask turning = v2 > 0.0;
    vec turn = choose(turning, 1.0 - C - e->centre * S, e->phi.w1 - S) /
               choose(turning, e->centre * e->centre + v2, e->centre + e->spread);
    const mask small = has_small_pair(e);
    if (any(small)) {
        turn = choose(small, sum_small_pair(e->centre, v2).turn, turn);
    }
    e->phi = (weights){phi1_of_decay(e->isolated, e->exp.w0), S + e->centre * turn, turn};
    e->settled = vec_min(e->isolated, e->slower) > SETTLED_RATE;
}

/* exp.w0 holds exp(-mean) in the clustered lanes. */
INLINE void weigh_cluster(expansion *e) {
    const cluster_series s = sum_cluster(&e->cubic);
    const vec decay = e->exp.w0;
    e->exp = choose_weights(e->clustered, scale_weights(decay, s.exp), e->exp);
    e->phi = choose_weights(e->clustered, scale_weights(decay, s.phi), e->phi);
    const mask settled = e->cubic.floor + e->cubic.mean > SETTLED_MEAN;
    e->settled = (e->clustered & settled) | (~e->clustered & e->settled);
}

void expand(size_t count, const generator *g, expansion *out) {
    for (size_t i = 0; i < count; i++) {
        expansion *e = &out[i];
        e->g = g[i];
        e->cubic = cubic_of(g[i]);
        e->clustered = (vec_abs(e->cubic.a) <= CLUSTER_A) & (vec_abs(e->cubic.b) <= CLUSTER_B);
    }
    for (size_t i = 0; i < count; i++) {
        find_rates(&out[i]);
    }
    for (size_t i = 0; i < count; i++) {
        expansion *e = &out[i];
        e->exp.w0 = vec_exp(-choose(e->clustered, e->cubic.floor + e->cubic.mean, e->isolated));
        weigh_exp(e);
    }
    for (size_t i = 0; i < count; i++) {
        weigh_phi1(&out[i]);
        if (any(out[i].clustered)) {
            weigh_cluster(&out[i]);
        }
    }
}

void propagate(size_t count, const generator *g, affine *out) {
    expansion e[BLOCK];
    expand(count, g, e);
    for (size_t i = 0; i < count; i++) {
        const basis X = basis_of(&e[i]);
        const mat3 E = combine(e[i].exp, &X);
        out[i].E = E;
        out[i].c = scale3(g[i].R.z, response_of(&e[i], &X, E));
    }
}
