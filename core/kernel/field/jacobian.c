/* The derivatives of E and c (docs/method.md, "Derivatives").
 *
 * For a function f, d f(A) = sum over i, j of F_ij X_i dA X_j, where X is the basis of the
 * expansion and F holds the weights of the divided difference (f(x) - f(y)) / (x - y). If
 * f = remainder + quotient * chi for a polynomial chi with the right roots, then on those roots
 *
 *     f[x, y] = remainder[x, y] + chi[x, y] quotient(y),
 *
 * which holds when roots coincide as well. */
#include "jacobian.h"

#include "expansion.h"

/* The symmetric matrix F. */
typedef struct difference {
    weights row0, row1, row2;
} difference;

/* chi = z^3 + a z + b, so chi[x, y] = x^2 + x y + y^2 + a. */
INLINE difference cluster_difference(const cubic *q, vec decay, weights p, weights r) {
    const weights r1 = horner_traceless(r, splat(0.0), q->a, q->b);
    const weights r2 = horner_traceless(r1, splat(0.0), q->a, q->b);
    const weights row0 = {p.w1 + r2.w0 + q->a * r.w0, p.w2 + r1.w0, r.w0};
    const weights row1 = {row0.w1, r1.w1, r.w1};
    return (difference){scale_weights(decay, row0), scale_weights(decay, row1),
                        scale_weights(decay, r)};
}

/* `slope` is f' at the isolated root; on the pair chi = k^2 + v^2 and the quotient is r0 + r1 k. */
INLINE difference modal_difference(const expansion *e, weights f, vec slope, vec r0, vec r1) {
    const vec v2 = e->roots.frequency_squared;
    const vec gap = e->roots.centre - e->roots.isolated;
    const vec second = second_difference(e, f);
    const vec first = f.w2 + gap * second;
    return (difference){{slope, first, second}, {first, f.w2 - v2 * r1, r0}, {second, r0, r1}};
}

/* r1 for exp, (S - C) / (2 v^2); its r0 is S / 2. Ten terms are complete for |v^2| < 1. */
INLINE vec exp_quotient(const expansion *e) {
    const vec v2 = e->roots.frequency_squared;
    vec series = splat(0.0);
    for (size_t n = 10; n >= 1; n--) {
        series = (double)n * inverse_factorial[2 * n + 1] - v2 * series;
    }
    return choose(vec_abs(v2) < 1.0, vec_exp(-e->centre) * series,
                  0.5 * (e->exp.w2 - e->exp.w1) / v2);
}

/* phi1'(-x) for x >= 0. Nineteen terms are complete for x < 1. */
static vec phi1_slope(vec x) {
    const vec decay = vec_exp(-x);
    vec series = splat(0.0);
    for (size_t n = 19; n >= 1; n--) {
        series = (double)n * inverse_factorial[n + 1] - x * series;
    }
    return choose(x < 1.0, series, (phi1_of_decay(x, decay) - decay) / x);
}

INLINE difference modal_phi1_difference(const expansion *e, vec exp_r1) {
    /* Where neither rate of the pair is small, divide x phi1(x) = exp(x) - 1 by x. */
    const vec v2 = e->roots.frequency_squared;
    const vec phi_of_k = e->phi.w2;
    const vec faster = e->centre + e->spread;
    const vec product = choose(e->oscillates, e->centre * e->centre + v2, e->slower * faster);
    const vec plain = 0.5 * e->exp.w2 - phi_of_k;
    vec r0 = (v2 * exp_r1 - e->centre * plain) / product;
    vec r1 = -(plain + e->centre * exp_r1) / product;

    /* Where only one is small the two are well apart, so take a difference at each. */
    const mask split = ~e->clustered & (e->spread > 0.5 * e->centre);
    if (any(split)) {
        const vec inverse = 0.5 / e->spread;
        const vec at_slower = (phi1_slope(e->slower) - phi_of_k) * inverse;
        const vec at_faster = (phi_of_k - phi1_slope(faster)) * inverse;
        r0 = choose(split, 0.5 * (at_slower + at_faster), r0);
        r1 = choose(split, (at_slower - at_faster) * inverse, r1);
    }
    const mask small = has_small_pair(e);
    if (any(small)) {
        const pair_series s = sum_small_pair(e->centre, v2);
        r0 = choose(small, s.quotient0, r0);
        r1 = choose(small, s.quotient1, r1);
    }
    return modal_difference(e, e->phi, phi1_slope(e->isolated), r0, r1);
}

INLINE difference choose_difference(mask m, difference yes, difference no) {
    return (difference){choose_weights(m, yes.row0, no.row0), choose_weights(m, yes.row1, no.row1),
                        choose_weights(m, yes.row2, no.row2)};
}

static void find_differences(const expansion *e, difference *of_exp, difference *of_phi1) {
    const vec exp_r1 = exp_quotient(e);
    *of_exp = modal_difference(e, e->exp, e->exp.w0, 0.5 * e->exp.w2, exp_r1);
    *of_phi1 = modal_phi1_difference(e, exp_r1);
    if (any(e->clustered)) {
        const cubic *q = &e->cubic;
        const cluster_series s = sum_cluster(q);
        const vec decay = vec_exp(-(q->floor + q->mean));
        *of_exp = choose_difference(e->clustered,
                                    cluster_difference(q, decay, s.exp, s.exp_quotient), *of_exp);
        *of_phi1 = choose_difference(e->clustered,
                                     cluster_difference(q, decay, s.phi, s.phi_quotient), *of_phi1);
    }
}

/* One column of a derivative by each of the six inputs. */
typedef struct six_columns {
    mat3 by_w, by_R;
} six_columns;

/* Adds X dA y. By w_k, dA y = e_k x y; by R_k, dA y = -y_k e_k. */
INLINE void add_perturbation(six_columns *sum, mat3 X, vec3 y) {
    sum->by_w.x = scale_add3(y.y, X.z, scale_add3(-y.z, X.y, sum->by_w.x));
    sum->by_w.y = scale_add3(y.z, X.x, scale_add3(-y.x, X.z, sum->by_w.y));
    sum->by_w.z = scale_add3(y.x, X.y, scale_add3(-y.y, X.x, sum->by_w.z));
    sum->by_R.x = scale_add3(-y.x, X.x, sum->by_R.x);
    sum->by_R.y = scale_add3(-y.y, X.y, sum->by_R.y);
    sum->by_R.z = scale_add3(-y.z, X.z, sum->by_R.z);
}

/* d f(A) u, given the three vectors X_j u as the columns of `images`. */
static six_columns derivative_on(const difference *F, const basis *X, const mat3 *images) {
    six_columns sum = {diagonal_matrix(splat(0.0)), diagonal_matrix(splat(0.0))};
    add_perturbation(&sum, X->m0, apply(*images, (vec3){F->row0.w0, F->row0.w1, F->row0.w2}));
    add_perturbation(&sum, X->m1, apply(*images, (vec3){F->row1.w0, F->row1.w1, F->row1.w2}));
    add_perturbation(&sum, X->m2, apply(*images, (vec3){F->row2.w0, F->row2.w1, F->row2.w2}));
    return sum;
}

/* Once settled c = (I - E) M_inf, so dc = (I - E) Gamma^-1 dA M_inf - dE M_inf, except for the term
 * in dRz, which the caller adds to either form. */
static void settle(const expansion *e, const basis *X, const difference *of_exp, const mat3 *E,
                   six_columns *dc) {
    const mat3 inverse = scale_matrix(1.0 / determinant(e->g), adjugate(e->g));
    const vec3 limit = scale3(e->g.R.z, inverse.z);
    const vec3 opposite = scale3(splat(-1.0), limit);
    const mat3 images = {apply(X->m0, opposite), apply(X->m1, opposite), apply(X->m2, opposite)};
    six_columns sum = derivative_on(of_exp, X, &images);
    add_perturbation(&sum, scale_add_matrix(splat(-1.0), matrix_product(*E, inverse), inverse),
                     limit);
    dc->by_w = choose_matrix(e->settled, sum.by_w, dc->by_w);
    dc->by_R = choose_matrix(e->settled, sum.by_R, dc->by_R);
}

static void differentiate_expansion(const expansion *e, jacobian *out) {
    const basis X = basis_of(e);
    const mat3 E = combine(e->exp, &X);
    const vec3 response = response_of(e, &X, E);
    out->value = (affine){E, scale3(e->g.R.z, response)};

    difference of_exp;
    difference of_phi1;
    find_differences(e, &of_exp, &of_phi1);
    const mat3 on_z = {X.m0.z, X.m1.z, X.m2.z};
    const mat3 on_source = scale_matrix(e->g.R.z, on_z);
    const six_columns x = derivative_on(&of_exp, &X, &(mat3){X.m0.x, X.m1.x, X.m2.x});
    const six_columns y = derivative_on(&of_exp, &X, &(mat3){X.m0.y, X.m1.y, X.m2.y});
    const six_columns z = derivative_on(&of_exp, &X, &on_z);
    six_columns c = derivative_on(&of_phi1, &X, &on_source);
    if (any(e->settled)) {
        settle(e, &X, &of_exp, &E, &c);
    }
    out->by_w[0] = (affine){{x.by_w.x, y.by_w.x, z.by_w.x}, c.by_w.x};
    out->by_w[1] = (affine){{x.by_w.y, y.by_w.y, z.by_w.y}, c.by_w.y};
    out->by_w[2] = (affine){{x.by_w.z, y.by_w.z, z.by_w.z}, c.by_w.z};
    out->by_R[0] = (affine){{x.by_R.x, y.by_R.x, z.by_R.x}, c.by_R.x};
    out->by_R[1] = (affine){{x.by_R.y, y.by_R.y, z.by_R.y}, c.by_R.y};
    out->by_R[2] = (affine){{x.by_R.z, y.by_R.z, z.by_R.z}, add3(c.by_R.z, response)};
}

void differentiate(size_t count, const generator *g, jacobian *out) {
    expansion e[BLOCK];
    expand(count, g, e);
    for (size_t i = 0; i < count; i++) {
        differentiate_expansion(&e[i], &out[i]);
    }
}
