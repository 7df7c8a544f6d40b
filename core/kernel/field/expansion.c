/* The weights of exp(A) and phi1(A), and the propagator that they give. */
#include "expansion.h"

/* Derived: inside these bounds every |z| <= 2; outside, the divisor 3 z1^2 + a is at least 3. */
#define CLUSTER_A 3.0
#define CLUSTER_B 2.0

/* Once every mode has decayed, (I - E) M_inf is the form of c that does not cancel. The first limit
 * is on the slowest of separate roots (measured: the scores are the same from 0.25 to 1.5). The
 * second is on the mean rate of a cluster, and is as far as its series reaches. */
#define SETTLED_RATE 1.0
#define SETTLED_MEAN 2.5

INLINE mask is_clustered(const cubic *q) {
    return (vec_abs(q->a) <= CLUSTER_A) & (vec_abs(q->b) <= CLUSTER_B);
}

INLINE void start_expansion(generator g, const cubic *q, const roots *r, expansion *e) {
    e->g = g;
    e->cubic = *q;
    e->roots = *r;
    e->clustered = is_clustered(q);
    e->oscillates = r->frequency_squared > 0.0;
    e->size = vec_sqrt(vec_abs(r->frequency_squared));
    e->spread = zero_unless(~e->oscillates, e->size);
    e->isolated = q->floor + r->isolated;
    e->centre = q->floor + r->centre;
    e->slower = any(~e->oscillates) ? q->floor + slower_of_pair(r, e->spread) : e->centre;
}

/* The values of the transcendental functions, of which every weight is made. */
typedef struct transcendentals {
    vec decay;    /* of the isolated mode, or of the mean of a cluster */
    vec envelope; /* of the pair: its slower exponential */
    vec sine, cosine;
} transcendentals;

/* (P3). exp(x) on the pair is C + S k, with C = exp(-sigma) cos v and S = exp(-sigma) sin v / v. A
 * real pair takes out its slower exponential, since cosh would overflow. phi1 follows from x
 * phi1(x) = exp(x) - 1, in each case by the form that divides by nothing small. */
INLINE void weigh_modes(expansion *e, const transcendentals *f) {
    const vec v2 = e->roots.frequency_squared;
    vec C = f->envelope * f->cosine;
    vec S = f->envelope * (f->sine / e->size);
    vec phi_of_k = (1.0 - C - e->centre * S) / (e->centre * e->centre + v2);
    const mask real = ~e->oscillates & ~e->clustered;
    if (any(real)) {
        const vec ratio = vec_exp(-2.0 * e->spread);
        C = choose(real, f->envelope * (0.5 + 0.5 * ratio), C);
        S = choose(real, f->envelope * phi1_of_decay(2.0 * e->spread, ratio), S);
        phi_of_k = choose(
            real, (phi1_of_decay(e->slower, f->envelope) - S) / (e->centre + e->spread), phi_of_k);
    }
    const mask small = has_small_pair(e);
    if (any(small)) {
        phi_of_k = choose(small, sum_small_pair(e->centre, v2).of_k, phi_of_k);
    }
    e->exp = (weights){f->decay, C, S};
    e->phi = (weights){phi1_of_decay(e->isolated, f->decay), S + e->centre * phi_of_k, phi_of_k};
    e->settled = vec_min(e->isolated, e->slower) > SETTLED_RATE;
}

INLINE void weigh_cluster(expansion *e, vec decay) {
    const cluster_series s = sum_cluster(&e->cubic);
    e->exp = choose_weights(e->clustered, scale_weights(decay, s.exp), e->exp);
    e->phi = choose_weights(e->clustered, scale_weights(decay, s.phi), e->phi);
    const mask settled = e->cubic.floor + e->cubic.mean > SETTLED_MEAN;
    e->settled = (e->clustered & settled) | (~e->clustered & e->settled);
}

void expand(size_t count, const generator *g, expansion *out) {
    BLOCH_ASSERT(count <= BLOCK);
    cubic q[BLOCK];
    roots r[BLOCK];
    transcendentals f[BLOCK];
    bool needs_roots = false;
    for (size_t i = 0; i < count; i++) {
        q[i] = cubic_of(g[i]);
        needs_roots = needs_roots || any(~is_clustered(&q[i]));
    }
    if (needs_roots) {
        find_roots(count, q, r);
    } else {
        memset(r, 0, count * sizeof *r);
    }
    for (size_t i = 0; i < count; i++) {
        start_expansion(g[i], &q[i], &r[i], &out[i]);
    }
    for (size_t i = 0; i < count; i++) {
        const expansion *e = &out[i];
        f[i].decay = vec_exp(-choose(e->clustered, q[i].floor + q[i].mean, e->isolated));
        f[i].envelope = f[i].sine = f[i].cosine = splat(0.0);
        if (any(~e->clustered)) {
            f[i].envelope = vec_exp(-e->slower);
            vec_sincos(zero_unless(e->oscillates, e->size), &f[i].sine, &f[i].cosine);
        }
    }
    for (size_t i = 0; i < count; i++) {
        weigh_modes(&out[i], &f[i]);
    }
    for (size_t i = 0; i < count; i++) {
        if (any(out[i].clustered)) {
            weigh_cluster(&out[i], f[i].decay);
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
