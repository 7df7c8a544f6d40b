/* Carries the derivatives of a 3-vector by its spin's own parameters through what the stepper has
 * prepared. The vector is M, or a column of a map that is being composed. */
#ifndef BLOCH_KERNEL_TANGENTS_H
#define BLOCH_KERNEL_TANGENTS_H

#include "stepper.h"

/* With u = A M + source z, the step is M += p(A) u, where phi1 = p + r chi. So its derivative is
 *
 *     p(A) (A dM + dA M + dsource z) + (p1 dA + p2 (A dA + dA A)) u - dchi(A) r(A) u.
 */
typedef struct series_point {
    generator g;
    weights p;
    vec3 r0, r1; /* r(A) u, and A times that */
} series_point;

/* dA applied to M, u and p1 u + p2 A u, with dsource in the first; and the change of the cubic. */
typedef struct perturbation {
    vec3 of_M, of_u, of_inner;
    weights cubic;
} perturbation;

INLINE vec3 series_tangent(const series_point *at, vec3 dM, perturbation d, bool changes_trace) {
    const vec3 du = times_A_add(at->g, dM, d.of_M);
    vec3 inner = scale_add3(at->p.w2, times_A_add(at->g, du, d.of_u), scale3(at->p.w1, du));
    if (changes_trace) {
        inner = scale_add3(-d.cubic.w2, at->r1, inner);
    }
    const vec3 direct =
        scale_add3(-d.cubic.w1, at->r1, scale_add3(-d.cubic.w0, at->r0, d.of_inner));
    return add3(dM, times_A_add(at->g, inner, scale_add3(at->p.w0, du, direct)));
}

INLINE vec3 transverse_part(vec s, vec3 a) {
    return (vec3){s * a.x, s * a.y, splat(0.0)};
}

INLINE vec3 longitudinal_part(vec z) {
    return (vec3){splat(0.0), splat(0.0), z};
}

/* s z x a */
INLINE vec3 about_z(vec s, vec3 a) {
    return (vec3){-s * a.y, s * a.x, splat(0.0)};
}

/* (wx, wy, 0) x a */
INLINE vec3 about_rf(vec3 w, vec3 a) {
    return (vec3){w.y * a.z, -w.x * a.z, w.x * a.y - w.y * a.x};
}

/* The derivatives of the coefficients of det(x + Gamma dt). */
typedef struct cubic_slopes {
    weights by_R2, by_R1, by_offset, by_b1;
} cubic_slopes;

INLINE cubic_slopes slopes_of_cubic(generator g, vec dt) {
    const vec3 minors = adjugate_diagonal(g); /* the derivatives of det(Gamma) by the rates */
    const vec3 w2 = multiply3(g.w, g.w);
    const vec slope = 2.0 * dt * g.w.z;
    return (cubic_slopes){
        scale_weights(dt, (weights){minors.x + minors.y, sum3(g.R) + g.R.z, splat(2.0)}),
        scale_weights(dt, (weights){minors.z, g.R.x + g.R.y, splat(1.0)}),
        {slope * g.R.z, slope, splat(0.0)},
        {2.0 * (g.R.x * w2.x + g.R.y * w2.y), 2.0 * (w2.x + w2.y), splat(0.0)}};
}

INLINE void series_tangents(const stepper *st, size_t v, vec dt, vec3 M, vec M0, bool has_source,
                            vec3 *J) {
    const generator g = step_generator(st, v);
    const weights p = st->phi[v];
    const vec3 u = dM_dt(g, M, has_source ? st->rates[v].source : splat(0.0));
    const vec3 Au = times_A(g, u);
    const vec3 inner = scale_add3(p.w2, Au, scale3(p.w1, u));
    const vec3 r0 = polynomial_times(g, st->quotient[v], u, Au);
    const series_point at = {g, p, r0, times_A(g, r0)};
    const cubic_slopes cubic = slopes_of_cubic(g, dt);

    const perturbation by_R2 = {transverse_part(-dt, M), transverse_part(-dt, u),
                                transverse_part(-dt, inner), cubic.by_R2};
    J[BLOCH_BY_R2] = series_tangent(&at, J[BLOCH_BY_R2], by_R2, true);

    const perturbation by_R1 = {longitudinal_part(dt * (M0 - M.z)), longitudinal_part(-dt * u.z),
                                longitudinal_part(-dt * inner.z), cubic.by_R1};
    J[BLOCH_BY_R1] = series_tangent(&at, J[BLOCH_BY_R1], by_R1, true);

    const perturbation by_offset = {about_z(dt, M), about_z(dt, u), about_z(dt, inner),
                                    cubic.by_offset};
    J[BLOCH_BY_OFFSET] = series_tangent(&at, J[BLOCH_BY_OFFSET], by_offset, false);

    const perturbation by_b1 = {about_rf(g.w, M), about_rf(g.w, u), about_rf(g.w, inner),
                                cubic.by_b1};
    J[BLOCH_BY_B1] = series_tangent(&at, J[BLOCH_BY_B1], by_b1, false);

    if (has_source) {
        const vec3 du = dM_dt(g, J[BLOCH_BY_M0], g.R.z);
        J[BLOCH_BY_M0] = add3(J[BLOCH_BY_M0], polynomial_times(g, p, du, times_A(g, du)));
    }
}

/* A short step as a matrix: exp(A) - I = q(A), where exp(x) - 1 = q + s chi. */
typedef struct series_matrix {
    generator g;
    mat3 change;  /* q(A) */
    weights s[3]; /* s times 1, x and x^2, reduced by chi */
} series_matrix;

/* dE becomes dE + q(A) dE + dq E, where dq = `direct` - dchi(A) s(A). */
INLINE void follow_slope(const series_matrix *step, mat3 direct, weights cubic, mat3 E,
                         size_t parameter, map_slopes *slopes) {
    const weights *s = step->s;
    const mat3 lost = polynomial_matrix(
        step->g, (weights){cubic.w0 * s[0].w0 + cubic.w1 * s[1].w0 + cubic.w2 * s[2].w0,
                           cubic.w0 * s[0].w1 + cubic.w1 * s[1].w1 + cubic.w2 * s[2].w1,
                           cubic.w0 * s[0].w2 + cubic.w1 * s[1].w2 + cubic.w2 * s[2].w2});
    const mat3 dq = {subtract3(direct.x, lost.x), subtract3(direct.y, lost.y),
                     subtract3(direct.z, lost.z)};
    const vec3 columns[] = {E.x, E.y, E.z};
    UNROLLED_FOR (column, 3) {
        vec3 *dE = &slopes->of[column].by[parameter];
        *dE = add3(*dE, apply_add(step->change, *dE, apply(dq, columns[column])));
    }
}

/* series_tangents for the three columns of a map's E at once, which repay forming the matrices.
 * `direct` is q1 dA + q2 (A dA + dA A), which is dA H + H dA with H = q1 / 2 + q2 A. */
INLINE void series_slopes(const stepper *st, size_t v, vec dt, mat3 E, map_slopes *slopes) {
    const generator g = step_generator(st, v);
    const weights chi = cubic_of_step(st, v);
    const weights q = horner_cubic(st->phi[v], splat(0.0), chi);
    const weights s = horner_cubic(st->quotient[v], st->phi[v].w2, chi);
    const weights xs = horner_cubic(s, splat(0.0), chi);
    const series_matrix step = {
        g, polynomial_matrix(g, q), {s, xs, horner_cubic(xs, splat(0.0), chi)}};
    const mat3 H = scale_add_matrix(-q.w2, gamma_matrix(g), diagonal_matrix(0.5 * q.w1));
    const cubic_slopes cubic = slopes_of_cubic(g, dt);

    const mat3 by_R2 = {scale_add3(-dt, H.x, transverse_part(-dt, H.x)),
                        scale_add3(-dt, H.y, transverse_part(-dt, H.y)), transverse_part(-dt, H.z)};
    follow_slope(&step, by_R2, cubic.by_R2, E, BLOCH_BY_R2, slopes);

    const mat3 by_R1 = {longitudinal_part(-dt * H.x.z), longitudinal_part(-dt * H.y.z),
                        scale_add3(-dt, H.z, longitudinal_part(-dt * H.z.z))};
    follow_slope(&step, by_R1, cubic.by_R1, E, BLOCH_BY_R1, slopes);

    const mat3 by_offset = {scale_add3(dt, H.y, about_z(dt, H.x)),
                            scale_add3(-dt, H.x, about_z(dt, H.y)), about_z(dt, H.z)};
    follow_slope(&step, by_offset, cubic.by_offset, E, BLOCH_BY_OFFSET, slopes);

    const mat3 by_b1 = {scale_add3(-g.w.y, H.z, about_rf(g.w, H.x)),
                        scale_add3(g.w.x, H.z, about_rf(g.w, H.y)),
                        scale_add3(g.w.y, H.x, scale_add3(-g.w.x, H.y, about_rf(g.w, H.z)))};
    follow_slope(&step, by_b1, cubic.by_b1, E, BLOCH_BY_B1, slopes);
}

/* Here dA commutes with A, so each derivative is dA times the result. */
INLINE void free_tangents(const precession *p, const bloch_action *action, vec3 M, vec M0,
                          bool has_source, vec3 *J) {
    const bloch_gap *gap = action->operation == NULL ? NULL : &action->operation->gap.sums;
    const vec time = splat(gap == NULL ? action->dt : gap->time);
    const vec z_time = splat(gap == NULL ? action->dt : gap->z_time);
    const vec3 result = precess(p, M, NULL);
    UNROLLED_FOR (i, TANGENTS) {
        J[i] = precess(p, J[i], NULL);
    }
    J[BLOCH_BY_R2] = add3(J[BLOCH_BY_R2], transverse_part(-time, result));
    J[BLOCH_BY_R1].z += z_time * (p->kept_z + p->change_z) * (M0 - M.z);
    J[BLOCH_BY_OFFSET] = add3(J[BLOCH_BY_OFFSET], about_z(time, result));
    J[BLOCH_BY_M0].z += has_source ? p->lost_z : splat(0.0);
}

INLINE void closed_tangents(const stepper *st, size_t v, vec dt, vec3 M, vec M0, bool has_source,
                            vec3 *J) {
    const jacobian *d = &st->derivatives[v];
    vec3 direct[TANGENTS];
    direct[BLOCH_BY_R2] =
        scale3(dt, add3(evolved(&d->by_R[0], M, M0), evolved(&d->by_R[1], M, M0)));
    direct[BLOCH_BY_R1] = scale3(dt, evolved(&d->by_R[2], M, M0));
    direct[BLOCH_BY_OFFSET] = scale3(dt, evolved(&d->by_w[2], M, M0));
    direct[BLOCH_BY_B1] = scale_add3(st->w[v].x, evolved(&d->by_w[0], M, M0),
                                     scale3(st->w[v].y, evolved(&d->by_w[1], M, M0)));
    direct[BLOCH_BY_M0] = has_source ? d->value.c : zero3();
    for (size_t i = 0; i < TANGENTS; i++) {
        J[i] = add3(linear_part(&st->map[v], J[i]), direct[i]);
    }
}

/* dE M + dc, by one parameter. E does not depend on M0. */
INLINE vec3 slope_at(const map_slopes *slopes, size_t parameter, vec3 M, bool has_source) {
    const affine d = slope_by(slopes, parameter);
    const vec3 dc = has_source ? d.c : zero3();
    return parameter == BLOCH_BY_M0 ? dc : apply_add(d.E, M, dc);
}

INLINE void mapped_tangents(const spin_map *map, const map_slopes *slopes, vec3 M, bool has_source,
                            vec3 *J) {
    UNROLLED_FOR (p, TANGENTS) {
        if (has_source || p != BLOCH_BY_M0) {
            J[p] = add3(multiply3(map->kept, J[p]),
                        apply_add(map->D, J[p], slope_at(slopes, p, M, has_source)));
        }
    }
}

/* M is the vector before the action. A column of E has no source: it does not relax towards M0. */
INLINE void move_tangents(const stepper *st, size_t v, const spin_vector *spin,
                          const bloch_action *action, vec3 M, bool has_source, tangents *J) {
    const vec M0 = has_source ? spin->M0 : splat(0.0);
    if (st->form == SERIES) {
        series_tangents(st, v, splat(action->dt), M, M0, has_source, J->by);
    } else if (st->form == FREE) {
        free_tangents(&st->free[v], action, M, M0, has_source, J->by);
    } else if (st->form == CLOSED) {
        closed_tangents(st, v, splat(action->dt), M, M0, has_source, J->by);
    } else {
        mapped_tangents(&st->map[v], &st->slopes[v], M, has_source, J->by);
    }
    leave_frame(action, J->by, TANGENTS);
}

#endif
