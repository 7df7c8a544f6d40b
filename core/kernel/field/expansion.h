/* kernel/field solves constant fields in closed form, with one item in each lane of a vector.
 * roots.h finds the modes, this file builds functions of Gamma from them, and jacobian.c their
 * derivatives. batch_items.c, damping.c and steady.c are the entry points that core/field calls.
 *
 * With A = -Gamma t, two functions matter (docs/method.md, "Propagator"):
 *
 *     E = exp(A),   c = Rz t phi1(A) z,   phi1(x) = (exp(x) - 1) / x                        (P1)
 *
 * Each is an "expansion": a sum of three fixed matrices, the "basis", with scalar "weights".
 *
 *   roots clustered   I, Y, Y^2   Y is the traceless part of A; the weights are a series    (P2)
 *   roots apart       P, Q, K     P projects on the isolated mode, Q = I - P, and
 *                                 K = (A + sigma) Q rotates the pair: K^2 = -v^2 Q          (P3)
 *
 * sigma is the pair's mean rate, and k stands for the eigenvalue of K, so that k^2 = -v^2. Each
 * lane chooses its own basis, so that an item never depends on its neighbours. */
#ifndef BLOCH_KERNEL_EXPANSION_H
#define BLOCH_KERNEL_EXPANSION_H

#include "kernel/simd/series.h"
#include "roots.h"

/* The pair counts as small while both of its rates are below this in magnitude, and phi1 is then a
 * series. Derived: above it the closed form of phi1 cancels by less than two bits. */
#define SMALL_PAIR 1.5

typedef struct expansion {
    generator g; /* w t and R t */
    cubic cubic;
    mask clustered;
    mask settled; /* every mode has decayed; `phi` is then unused and may be anything */
    weights exp;  /* of exp(A) */
    weights phi;  /* of phi1(A) */

    /* The rest means something only where the roots are apart. */
    roots roots;
    mask oscillates; /* the pair is complex */
    vec size;        /* half the distance between the pair's roots: v or mu */
    vec spread;      /* mu for a real pair, else 0 */
    vec isolated;    /* the isolated mode's decay rate, with the floor added back */
    vec centre;      /* sigma, with the floor added back */
    vec slower;      /* the slower rate of a real pair; the centre of a complex one */
} expansion;

typedef struct basis {
    mat3 m0, m1, m2;
} basis;

#define expand KERNEL_SYMBOL(expand)
#define propagate KERNEL_SYMBOL(propagate)

/* Expands up to BLOCK generators. */
void expand(size_t count, const generator *g, expansion *out);

/* E and c of up to BLOCK generators. */
void propagate(size_t count, const generator *g, affine *out);

/* The weights of exp and phi1 about a mean rate, before the factor exp(-mean), and their quotients.
 * phi1(z - mean) = exp(-mean) sum of phi_(n+1)(mean) z^n, and phi_n = 1/n! + mean phi_(n+1). With
 * |z| <= 2 and mean <= 2.5 the first terms left out are below 2^-56. */
typedef struct cluster_series {
    weights exp, phi, exp_quotient, phi_quotient;
} cluster_series;

INLINE cluster_series sum_cluster(const cubic *q) {
    enum { DEGREE = 25 };
    const vec mean = q->floor + q->mean;
    const weights zero = {splat(0.0), splat(0.0), splat(0.0)};
    cluster_series s = {zero, zero, zero, zero};
    vec phi = splat(0.0);
    UNROLLED_FOR (i, DEGREE + 1) {
        phi = phi * mean + inverse_factorial[DEGREE + 1 - i];
        s.exp_quotient = horner_traceless(s.exp_quotient, s.exp.w2, q->a, q->b);
        s.phi_quotient = horner_traceless(s.phi_quotient, s.phi.w2, q->a, q->b);
        s.exp = horner_traceless(s.exp, splat(inverse_factorial[DEGREE - i]), q->a, q->b);
        s.phi = horner_traceless(s.phi, phi, q->a, q->b);
    }
    return s;
}

/* phi1 on a small pair. With x = k - centre and k^2 = -v^2, `of_k` is the weight of k in phi1(x),
 * and the quotient by k^2 + v^2 is quotient0 + quotient1 k. 1.5^23 / 24! is below 2^-64. */
typedef struct pair_series {
    vec of_k, quotient0, quotient1;
} pair_series;

INLINE pair_series sum_small_pair(vec centre, vec frequency_squared) {
    vec plain = splat(0.0);
    pair_series s = {plain, plain, plain};
    for (size_t n = 24; n >= 1; n--) {
        const pair_series old = s;
        s.quotient0 = old.of_k - centre * old.quotient0 - frequency_squared * old.quotient1;
        s.quotient1 = old.quotient0 - centre * old.quotient1;
        s.of_k = plain - centre * old.of_k;
        plain = inverse_factorial[n] - centre * plain - frequency_squared * old.of_k;
    }
    return s;
}

INLINE mask has_small_pair(const expansion *e) {
    const vec faster = e->centre + e->spread;
    const vec square = faster * faster + vec_max(e->roots.frequency_squared, splat(0.0));
    return ~e->clustered & (square < SMALL_PAIR * SMALL_PAIR);
}

/* Guards a division by the paper's N = 3 z1^2 + a. Where the roots are apart N is at least 3. It
 * can come out smaller only by rounding, in entries so large that every weight has underflowed. */
INLINE vec at_least_one(vec divisor) {
    return vec_max(divisor, splat(1.0));
}

/* The divided difference of f over all three roots, where they are apart. */
INLINE vec second_difference(const expansion *e, weights f) {
    const vec gap = e->roots.centre - e->roots.isolated;
    const vec divisor = gap * gap + e->roots.frequency_squared;
    return (f.w0 - f.w1 - gap * f.w2) / at_least_one(divisor);
}

/* Gamma less the isolated rate. If one axis is far faster than the pair, its entry is smaller than
 * the rounding of that rate, and Rz t would magnify the error; a Newton step restores it. */
INLINE generator at_isolated_root(const expansion *e) {
    const generator g = lower_generator(e->cubic.shifted, e->roots.isolated);
    const mask lone_axis = ~e->clustered & (e->roots.isolated > 4.0 * e->roots.centre);
    if (!any(lone_axis)) {
        return g;
    }
    return lower_generator(g, zero_unless(lone_axis, determinant(g) / sum3(adjugate_diagonal(g))));
}

/* 1 - P_ii, which is also the sum of the other two since the trace of P is 1. The smaller of an
 * entry and its complement is the more precise, so it sets the larger. */
INLINE vec complement(vec *entry, vec others) {
    const mask small = *entry < 0.5;
    const vec rest = choose(small, 1.0 - *entry, others);
    *entry = choose(small, *entry, 1.0 - others);
    return rest;
}

/* (P3), with P = adj(Gamma - isolated I) / its trace. */
INLINE basis modal_basis(const expansion *e) {
    const mat3 at_root = adjugate(at_isolated_root(e));
    const vec inverse = 1.0 / at_least_one(sum3(diagonal(at_root)));
    mat3 P = scale_matrix(inverse, at_root);
    const vec3 others = other_sums(diagonal(P));
    const vec3 rest = {complement(&P.x.x, others.x), complement(&P.y.y, others.y),
                       complement(&P.z.z, others.z)};
    const mat3 Q = {{rest.x, -P.x.y, -P.x.z}, {-P.y.x, rest.y, -P.y.z}, {-P.z.x, -P.z.y, rest.z}};
    /* K = (gap adj(F) - v^2 F) / trace with F = Gamma - sigma. The product -F Q would cancel. */
    const generator F = lower_generator(e->cubic.shifted, e->roots.centre);
    const vec gap = e->roots.isolated - e->roots.centre;
    const mat3 linear = gamma_matrix(scale_generator(-e->roots.frequency_squared * inverse, F));
    return (basis){P, Q, scale_add_matrix(gap * inverse, adjugate(F), linear)};
}

/* (P2) */
INLINE basis power_basis(const expansion *e) {
    const generator G = traceless(&e->cubic);
    const mat3 Y = gamma_matrix(scale_generator(splat(-1.0), G));
    return (basis){diagonal_matrix(splat(1.0)), Y, A_times_matrix(G, Y)};
}

INLINE basis basis_of(const expansion *e) {
    const basis modal = modal_basis(e);
    const basis power = power_basis(e);
    return (basis){choose_matrix(e->clustered, power.m0, modal.m0),
                   choose_matrix(e->clustered, power.m1, modal.m1),
                   choose_matrix(e->clustered, power.m2, modal.m2)};
}

INLINE mat3 combine(weights f, const basis *X) {
    return scale_add_matrix(f.w0, X->m0, scale_add_matrix(f.w1, X->m1, scale_matrix(f.w2, X->m2)));
}

/* The last column of `combine`. */
INLINE vec3 combine_on_z(weights f, const basis *X) {
    return apply((mat3){X->m0.z, X->m1.z, X->m2.z}, (vec3){f.w0, f.w1, f.w2});
}

/* (P4): Gamma^-1 (0, 0, source), which is the steady state if the source is Rz M0. */
INLINE vec3 steady_response(generator g, vec source) {
    return scale3(1.0 / determinant(g), scale3(source, adjugate(g).z));
}

/* phi1(A) z, given the basis and E. */
INLINE vec3 response_of(const expansion *e, const basis *X, mat3 E) {
    vec3 response = combine_on_z(e->phi, X);

    /* With three rates far apart, the terms in Q and K cancel on the axis of the middle rate, and
     * Rz t magnifies the error. So K is replaced by the projector on the slowest mode. */
    const mask three_scales = ~e->clustered & ~e->settled & (e->spread > 2.0);
    if (any(three_scales)) {
        const mat3 slow =
            adjugate(lower_generator(e->cubic.shifted, slower_of_pair(&e->roots, e->spread)));
        const vec faster = e->centre + e->spread;
        const basis modes = {X->m0, X->m1, slow};
        const weights f = {e->phi.w0, (1.0 - vec_exp(-faster)) / faster,
                           2.0 * e->spread * e->phi.w2 / sum3(diagonal(slow))};
        response = choose3(three_scales, combine_on_z(f, &modes), response);
    }
    if (any(e->settled)) {
        const vec3 limit = steady_response(e->g, splat(1.0));
        response = choose3(e->settled, subtract3(limit, apply(E, limit)), response);
    }
    return response;
}

#endif
