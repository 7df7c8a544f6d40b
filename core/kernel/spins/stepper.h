/* One step or operation for one tile: prepared once, and then applied to M, to the columns of a map
 * or to tangents. With A = -Gamma dt it takes one of four forms (docs/method.md, "Steps"):
 *
 *   SERIES   a short step: M += phi1(A) (A M + Rz dt M0 z), with no root, division or sine
 *   FREE     no RF, and Rx = Ry: a rotation about z and two decays
 *   CLOSED   a long step: the map of the closed form
 *   MAPPED   a map that the plan asked for
 *
 * Adding a small change to M does not drift, as multiplying by a rounded E would. */
#ifndef BLOCH_KERNEL_STEPPER_H
#define BLOCH_KERNEL_STEPPER_H

#include "kernel/field/jacobian.h"
#include "kernel/simd/series.h"
#include "tile.h"

typedef enum step_form { SERIES, FREE, CLOSED, MAPPED } step_form;

/* What a step is prepared for. The last two also need derivatives. */
typedef enum purpose { FOR_VALUES, FOR_SPIN_DERIVATIVES, FOR_FIELD_DERIVATIVES } purpose;

/* All that depends on the length of a step but not on its field. */
typedef struct scaled_rates {
    vec3 R;        /* times dt */
    vec source;    /* Rz dt M0 */
    weights cubic; /* det(x + Gamma dt) at zero field */
    vec largest_squared;
    vec M0;
} scaled_rates;

/* exp(-R t) = factor = kept + change */
typedef struct decay {
    vec kept, change;
    vec factor, lost; /* lost = 1 - factor */
} decay;

typedef struct stepper {
    step_form form;
    size_t terms;
    double rates_dt;     /* the length that `rates` is for */
    double time, z_time; /* those that the two decays are for */
    /* These point to what the tile keeps, or to the stepper's own. */
    const precession *free;
    const spin_map *map;
    const map_slopes *slopes;
    scaled_rates rates[INTERLEAVE];
    vec3 w[INTERLEAVE];           /* times dt */
    weights phi[INTERLEAVE];      /* phi1(A) = w0 + w1 A + w2 A^2 */
    weights quotient[INTERLEAVE]; /* of phi1 by the cubic, for derivatives */
    decay transverse[INTERLEAVE];
    precession own_free[INTERLEAVE];
    spin_map own_map[INTERLEAVE];
    map_slopes own_slopes[INTERLEAVE];
    jacobian derivatives[INTERLEAVE]; /* of the closed form */
} stepper;

/* Derived: n terms of phi1 serve while |A|^n / (n + 1)! <= 2^-53, and entry n is that limit on
 * |A|^2. Past |A| = 2 the terms would grow before they shrink, and cancel. */
enum { FEWEST_TERMS = 3, MOST_TERMS = 23 };
static const double series_reach[MOST_TERMS + 1] = {
    0,       0,       0,      1.91e-10, 1.15e-07, 5.74e-06, 8.2e-05, 0.000569,
    0.00251, 0.00813, 0.0212, 0.0473,   0.0936,   0.168,    0.282,   0.443,
    0.664,   0.956,   1.33,   1.79,     2.36,     3.04,     3.85,    4.78,
};

#define prepare_free KERNEL_SYMBOL(prepare_free)
#define prepare_closed KERNEL_SYMBOL(prepare_closed)

/* From the angles in w.z. Mx and My decay over `time`, and Mz over `z_time`. */
void prepare_free(stepper *st, const tile *t, double time, double z_time);

/* From `w` and `rates`. */
void prepare_closed(stepper *st, purpose use);

/* Call it before each tile and segment: nothing carries over between them. */
INLINE void reset_stepper(stepper *st) {
    st->terms = FEWEST_TERMS;
    st->rates_dt = st->time = st->z_time = -1.0;
}

INLINE generator step_generator(const stepper *st, size_t v) {
    return (generator){st->w[v], st->rates[v].R};
}

INLINE scaled_rates scale_rates(const spin_vector *s, vec dt) {
    const vec3 R = scale3(dt, s->R);
    const vec largest = max3(R);
    return (scaled_rates){.R = R,
                          .source = R.z * s->M0,
                          .cubic = {product3(R), sum3(other_products(R)), sum3(R)},
                          .largest_squared = largest * largest,
                          .M0 = s->M0};
}

/* Sets wx and wy of each vector, times `scale`. */
INLINE void find_transverse(const bloch_plan *plan, const tile *t, const bloch_action *step,
                            double scale, vec3 *w) {
    complex_vec drive[INTERLEAVE];
    EACH_VECTOR (v) {
        drive[v] = (complex_vec){splat(0.0), splat(0.0)};
    }
    for (size_t channel = 0; step->driven && channel < plan->columns.channels; channel++) {
        const complex_vec rf = {splat(scale * step->rf[channel].re),
                                splat(scale * step->rf[channel].im)};
        if (t->b1 == NULL) {
            EACH_VECTOR (v) {
                drive[v] = rf;
            }
            break;
        }
        EACH_VECTOR (v) {
            drive[v] = complex_multiply_add(rf, t->b1[channel * INTERLEAVE + v], drive[v]);
        }
    }
    EACH_VECTOR (v) {
        w[v].x = drive[v].re;
        w[v].y = drive[v].im;
    }
}

/* Sets wz of each vector, times `scale`. */
INLINE void find_longitudinal(const bloch_plan *plan, const tile *t, const bloch_action *step,
                              double scale, vec3 *w) {
    EACH_VECTOR (v) {
        const spin_vector *spin = &t->spins[v];
        const vec3 position = position_at(spin, plan->experiment->moving, splat(step->midpoint));
        w[v].z =
            scale * longitudinal_field(spin, splat(step->offset), splat3(step->grad), position);
    }
}

/* det(x + Gamma dt) = x^3 + w2 x^2 + w1 x + w0 */
INLINE weights cubic_of_step(const stepper *st, size_t v) {
    const scaled_rates *r = &st->rates[v];
    const vec3 w2 = multiply3(st->w[v], st->w[v]);
    return (weights){r->cubic.w0 + r->R.x * w2.x + r->R.y * w2.y + r->R.z * w2.z,
                     r->cubic.w1 + sum3(w2), r->cubic.w2};
}

/* w^2 + max(R)^2 bounds the numerical radius of A, squared. */
INLINE vec size_of_step(const stepper *st, size_t v, weights cubic) {
    return cubic.w1 + st->rates[v].largest_squared;
}

INLINE void sum_series(stepper *st, const weights *cubic, purpose use) {
    const size_t terms = st->terms;
    weights phi[INTERLEAVE];
    weights quotient[INTERLEAVE];
    EACH_VECTOR (v) {
        phi[v] = (weights){splat(inverse_factorial[terms - 2]), splat(inverse_factorial[terms - 1]),
                           splat(inverse_factorial[terms])};
        quotient[v] = (weights){splat(0.0), splat(0.0), splat(0.0)};
    }
    for (size_t n = terms - FEWEST_TERMS; n >= 1; n--) {
        EACH_VECTOR (v) {
            quotient[v] = horner_cubic(quotient[v], phi[v].w2, cubic[v]);
            phi[v] = horner_cubic(phi[v], splat(inverse_factorial[n]), cubic[v]);
        }
    }
    EACH_VECTOR (v) {
        st->phi[v] = phi[v];
        if (use != FOR_VALUES) {
            st->quotient[v] = quotient[v];
        }
    }
}

/* From `w` and `rates`: the series with as few terms as the tile needs, or else the closed form. */
INLINE void prepare_general(stepper *st, purpose use) {
    weights cubic[INTERLEAVE];
    vec size = splat(0.0);
    EACH_VECTOR (v) {
        cubic[v] = cubic_of_step(st, v);
        size = vec_max(size, size_of_step(st, v, cubic[v]));
    }
    size_t terms = st->terms;
    while (terms > FEWEST_TERMS && !any(size > series_reach[terms - 1])) {
        terms--;
    }
    while (any(size > series_reach[terms])) {
        if (terms == MOST_TERMS) {
            prepare_closed(st, use);
            return;
        }
        terms++;
    }
    st->form = SERIES;
    st->terms = terms;
    sum_series(st, cubic, use);
}

/* `like` compares the step with the one last prepared. */
INLINE void prepare_step(stepper *st, const bloch_plan *plan, const tile *t,
                         const bloch_action *step, bloch_likeness like, purpose use) {
    if (like == BLOCH_SAME) {
        return;
    }
    if (like == BLOCH_DIFFERENT) {
        find_longitudinal(plan, t, step, step->dt, st->w);
    }
    find_transverse(plan, t, step, step->dt, st->w);
    /* A derivative by the RF needs the general form even where there is none. */
    if (!step->driven && t->equal_transverse && use != FOR_FIELD_DERIVATIVES) {
        prepare_free(st, t, step->dt, step->dt);
        return;
    }
    if (st->rates_dt != step->dt) {
        st->rates_dt = step->dt;
        EACH_VECTOR (v) {
            st->rates[v] = scale_rates(&t->spins[v], splat(step->dt));
        }
    }
    prepare_general(st, use);
}

/* p(A) u, given u and A u. */
INLINE vec3 polynomial_times(generator g, weights p, vec3 u, vec3 Au) {
    return times_A_add(g, scale_add3(p.w2, Au, scale3(p.w1, u)), scale3(p.w0, u));
}

/* A M + source z: dt times the rate of change. */
INLINE vec3 dM_dt(generator g, vec3 M, vec source) {
    return cross_add3(g.w, M, (vec3){-g.R.x * M.x, -g.R.y * M.y, source - g.R.z * M.z});
}

/* What a short step adds to M. */
INLINE vec3 series_change(const stepper *st, size_t v, vec3 M) {
    const generator g = step_generator(st, v);
    const vec3 u = dM_dt(g, M, st->rates[v].source);
    return polynomial_times(g, st->phi[v], u, times_A(g, u));
}

/* Takes the tile's M through what is prepared, which is not a series. */
INLINE void move_tile_at_once(const stepper *st, const tile *t, vec3 *M) {
    if (st->form == FREE) {
        EACH_VECTOR (v) {
            M[v] = precess(&st->free[v], M[v], &t->spins[v].M0);
        }
    } else {
        EACH_VECTOR (v) {
            M[v] = apply_map(&st->map[v], M[v]);
        }
    }
}

/* The same for any form, short of leaving a step's frame. */
INLINE void move_tile(const stepper *st, const tile *t, vec3 *M) {
    if (st->form == SERIES) {
        EACH_VECTOR (v) {
            M[v] = add3(M[v], series_change(st, v, M[v]));
        }
    } else {
        move_tile_at_once(st, t, M);
    }
}

/* p(A), entry by entry. With W M = w x M, A^2 = W^2 - (R W + W R) + R^2. */
INLINE mat3 polynomial_matrix(generator g, weights p) {
    const vec3 of_square = subtract3(multiply3(g.R, g.R), other_sums(multiply3(g.w, g.w)));
    const vec3 on = scale_add3(p.w2, of_square, lower3(scale3(-p.w1, g.R), -p.w0));
    const vec3 skew = multiply3(g.w, lower3(scale3(-p.w2, other_sums(g.R)), -p.w1));
    const vec3 symmetric = scale3(p.w2, other_products(g.w));
    const vec3 plus = add3(symmetric, skew);
    const vec3 minus = subtract3(symmetric, skew);
    return (mat3){{on.x, plus.z, minus.y}, {minus.z, on.y, plus.x}, {plus.y, minus.x, on.z}};
}

/* Makes `m` itself followed by a short step. The caller rebalances it. Four columns repay forming
 * E - I = A phi1(A). */
INLINE void follow_by_series(const stepper *st, size_t v, spin_map *m) {
    const generator g = step_generator(st, v);
    const mat3 change =
        polynomial_matrix(g, horner_cubic(st->phi[v], splat(0.0), cubic_of_step(st, v)));
    const vec3 growth = scale3(st->rates[v].source, polynomial_matrix(g, st->phi[v]).z);
    const mat3 E = matrix_of(m);
    m->D.x = add3(m->D.x, apply(change, E.x));
    m->D.y = add3(m->D.y, apply(change, E.y));
    m->D.z = add3(m->D.z, apply(change, E.z));
    m->c = add3(m->c, apply_add(change, m->c, growth));
}

INLINE void leave_frame(const bloch_action *step, vec3 *M, size_t count) {
    if (step->frequency != 0.0) {
        UNROLLED_FOR (i, count) {
            M[i] = add3(M[i], turn_change(splat_phasor(step->turn), M[i]));
        }
    }
}

#endif
