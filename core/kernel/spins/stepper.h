/* One step for one tile: the kernel that simulation, sensitivity and gradient share.
 *
 *   SERIES   a short step: M += phi1(A) (A M + Rz t M0 z), with no root, division or sine
 *   FREE     no RF, and Rx = Ry: a rotation about z and two decays
 *   CLOSED   any other: the closed form
 *
 * A step is M -> kept M + change(M), with kept = 1 for a short one. Adding a small change does not
 * drift as multiplying by a rounded E would, and gives E - I to full precision. */
#ifndef BLOCH_KERNEL_STEPPER_H
#define BLOCH_KERNEL_STEPPER_H

#include "kernel/field/expansion.h"
#include "kernel/field/jacobian.h"
#include "tile.h"

#define EACH_VECTOR(v) UNROLLED_FOR (v, INTERLEAVE)

_Static_assert(INTERLEAVE <= (int)BLOCK, "a tile must fit one call of the closed form");

typedef enum step_kind { SERIES, FREE, CLOSED } step_kind;

/* What a step is prepared for. The last two also need derivatives. */
typedef enum purpose { FOR_VALUES, FOR_SPIN_DERIVATIVES, FOR_FIELD_DERIVATIVES } purpose;

/* All that depends on the length of a step but not on its field. */
typedef struct scaled_rates {
    vec3 R;        /* times dt */
    vec source;    /* Rz dt M0 */
    weights cubic; /* det(x + Gamma dt) at zero field */
    vec largest_squared;
} scaled_rates;

/* exp(-R dt) = kept + change */
typedef struct decay {
    vec kept, change;
    vec factor, lost; /* exp(-R dt), and 1 less that */
} decay;

typedef struct precession {
    decay transverse, longitudinal;
    vec recovery;     /* of Mz */
    complex_vec turn; /* exp((i wz - Rx) dt) - kept */
} precession;

typedef struct stepper {
    step_kind kind;
    size_t terms;
    double rates_dt, decay_dt; /* the lengths that `rates` and the decays are for */
    scaled_rates rates[INTERLEAVE];
    vec3 w[INTERLEAVE];           /* times dt */
    weights phi[INTERLEAVE];      /* phi1(A) = w0 + w1 A + w2 A^2 */
    weights quotient[INTERLEAVE]; /* of phi1 by the cubic, for derivatives */
    precession free[INTERLEAVE];
    affine closed[INTERLEAVE];
    jacobian derivatives[INTERLEAVE];
} stepper;

/* Derived: n terms of phi1 serve while |A|^n / (n + 1)! <= 2^-53, and entry n is that limit on
 * |A|^2. Past |A| = 2 the terms would grow before they shrink, and cancel. */
enum { FEWEST_TERMS = 3, MOST_TERMS = 23 };
static const double series_reach[MOST_TERMS + 1] = {
    0,       0,       0,      1.91e-10, 1.15e-07, 5.74e-06, 8.2e-05, 0.000569,
    0.00251, 0.00813, 0.0212, 0.0473,   0.0936,   0.168,    0.282,   0.443,
    0.664,   0.956,   1.33,   1.79,     2.36,     3.04,     3.85,    4.78,
};

/* Call it before each tile and segment: nothing carries over between them. */
INLINE void reset_stepper(stepper *st) {
    st->terms = FEWEST_TERMS;
    st->rates_dt = st->decay_dt = -1.0;
}

INLINE generator step_generator(const stepper *st, size_t v) {
    return (generator){st->w[v], st->rates[v].R};
}

INLINE scaled_rates scale_rates(const spin_vector *s, vec dt) {
    const vec3 R = scale3(dt, s->R);
    const vec largest = max3(R);
    return (scaled_rates){
        R, R.z * s->M0, {product3(R), sum3(other_products(R)), sum3(R)}, largest * largest};
}

INLINE vec3 gradient_of(const step *s) {
    return (vec3){splat(s->grad[0]), splat(s->grad[1]), splat(s->grad[2])};
}

/* Sets wx and wy of each vector, times `scale`. */
INLINE void find_transverse(const bloch_simulation *sim, const tile *t, const step *s, double scale,
                            vec3 *w) {
    complex_vec drive[INTERLEAVE];
    EACH_VECTOR (v) {
        drive[v] = (complex_vec){splat(0.0), splat(0.0)};
    }
    for (size_t channel = 0; s->driven && channel < sim->sizes.channels; channel++) {
        const complex_vec rf = {splat(scale * s->rf_re[channel]),
                                splat(s->rf_im == NULL ? 0.0 : scale * s->rf_im[channel])};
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
INLINE void find_longitudinal(const bloch_simulation *sim, const tile *t, const step *s,
                              double scale, vec3 *w) {
    EACH_VECTOR (v) {
        const spin_vector *spin = &t->spins[v];
        const vec3 position = position_at(spin, sim->moving, splat(s->midpoint));
        w[v].z = scale * longitudinal_field(spin, splat(s->offset), gradient_of(s), position);
    }
}

INLINE decay decay_over(vec rate) {
    const mask small = rate < SMALL_DECAY;
    vec lost = rate * phi1_of_small_decay(rate);
    vec factor = 1.0 - lost;
    if (any(~small)) {
        factor = choose(small, factor, vec_exp(-rate));
        lost = choose(small, lost, 1.0 - factor);
    }
    return (decay){zero_unless(small, splat(1.0)), choose(small, -lost, factor), factor, lost};
}

INLINE void prepare_free(stepper *st, const tile *t, double dt) {
    st->kind = FREE;
    for (size_t v = 0; st->decay_dt != dt && v < INTERLEAVE; v++) {
        precession *p = &st->free[v];
        p->transverse = decay_over(dt * t->spins[v].R.x);
        p->longitudinal = decay_over(dt * t->spins[v].R.z);
        p->recovery = p->longitudinal.lost * t->spins[v].M0;
    }
    st->decay_dt = dt;
    for (size_t v = 0; v < INTERLEAVE; v++) {
        /* By the half angle, which keeps the digits of cos - 1. */
        precession *p = &st->free[v];
        vec sine;
        vec cosine;
        vec_sincos(0.5 * st->w[v].z, &sine, &cosine);
        const vec twice = 2.0 * p->transverse.factor * sine;
        p->turn = (complex_vec){p->transverse.change - twice * sine, twice * cosine};
    }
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

INLINE void prepare_closed(stepper *st, purpose use) {
    generator g[INTERLEAVE];
    EACH_VECTOR (v) {
        g[v] = step_generator(st, v);
    }
    st->kind = CLOSED;
    if (use == FOR_VALUES) {
        propagate(INTERLEAVE, g, st->closed);
        return;
    }
    differentiate(INTERLEAVE, g, st->derivatives);
    EACH_VECTOR (v) {
        st->closed[v] = st->derivatives[v].value;
    }
}

/* From `w` and `rates`: the series with as few terms as the tile needs, or else the closed form. */
INLINE void prepare_general(stepper *st, purpose use) {
    weights cubic[INTERLEAVE];
    vec size = splat(0.0); /* w^2 + max(R)^2 bounds the numerical radius of A, squared */
    EACH_VECTOR (v) {
        const scaled_rates *r = &st->rates[v];
        const vec3 w2 = multiply3(st->w[v], st->w[v]);
        cubic[v] = (weights){r->cubic.w0 + r->R.x * w2.x + r->R.y * w2.y + r->R.z * w2.z,
                             r->cubic.w1 + sum3(w2), r->cubic.w2};
        size = vec_max(size, cubic[v].w1 + r->largest_squared);
    }
    size_t terms = st->terms;
    while (terms > FEWEST_TERMS && !any(size > series_reach[terms - 1])) {
        terms--;
    }
    while (any(size > series_reach[terms])) {
        if (terms == MOST_TERMS) {
            st->terms = terms;
            prepare_closed(st, use);
            return;
        }
        terms++;
    }
    st->kind = SERIES;
    st->terms = terms;
    sum_series(st, cubic, use);
}

/* `like` compares the step with the one last prepared. */
INLINE void prepare_step(stepper *st, const bloch_simulation *sim, const tile *t, const step *s,
                         likeness like, purpose use) {
    if (like == SAME) {
        return;
    }
    if (like == DIFFERENT) {
        find_longitudinal(sim, t, s, s->dt, st->w);
    }
    find_transverse(sim, t, s, s->dt, st->w);
    /* A derivative by the RF needs the general form even where there is none. */
    if (!s->driven && t->equal_transverse && use != FOR_FIELD_DERIVATIVES) {
        prepare_free(st, t, s->dt);
        return;
    }
    if (st->rates_dt != s->dt) {
        st->rates_dt = s->dt;
        EACH_VECTOR (v) {
            st->rates[v] = scale_rates(&t->spins[v], splat(s->dt));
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

INLINE vec3 step_change(const stepper *st, step_kind kind, size_t v, const spin_vector *spin,
                        vec3 M, bool relaxes_to_M0) {
    if (kind == SERIES) {
        const generator g = step_generator(st, v);
        const vec3 u = relaxes_to_M0 ? dM_dt(g, M, st->rates[v].source) : times_A(g, M);
        return polynomial_times(g, st->phi[v], u, times_A(g, u));
    }
    if (kind == FREE) {
        const precession *p = &st->free[v];
        const vec z = p->longitudinal.change * M.z;
        return (vec3){p->turn.re * M.x - p->turn.im * M.y, p->turn.re * M.y + p->turn.im * M.x,
                      relaxes_to_M0 ? z + p->recovery : z};
    }
    const affine *map = &st->closed[v];
    return relaxes_to_M0 ? evolved(map, M, spin->M0) : apply(map->E, M);
}

INLINE vec3 step_kept(const stepper *st, step_kind kind, size_t v) {
    if (kind == FREE) {
        const precession *p = &st->free[v];
        return (vec3){p->transverse.kept, p->transverse.kept, p->longitudinal.kept};
    }
    const vec kept = splat(kind == SERIES ? 1.0 : 0.0);
    return (vec3){kept, kept, kept};
}

/* M at the end of the step, still in its frame. Without M0 it is E M. */
INLINE vec3 step_result(const stepper *st, step_kind kind, size_t v, const spin_vector *spin,
                        vec3 M, bool relaxes_to_M0) {
    const vec3 change = step_change(st, kind, v, spin, M, relaxes_to_M0);
    return kind == CLOSED ? change : add3(multiply3(step_kept(st, kind, v), M), change);
}

/* What leaving the step's frame adds to M. */
INLINE vec3 frame_change(double turn_re, double turn_im, vec3 M) {
    return (vec3){turn_re * M.x - turn_im * M.y, turn_re * M.y + turn_im * M.x, splat(0.0)};
}

INLINE void leave_frame(const step *s, vec3 *M, size_t count) {
    if (s->frequency != 0.0) {
        UNROLLED_FOR (i, count) {
            M[i] = add3(M[i], frame_change(s->turn_re, s->turn_im, M[i]));
        }
    }
}

INLINE void spoil_if_asked(const step *s, vec3 *M, size_t count) {
    if (s->spoil) {
        UNROLLED_FOR (i, count) {
            M[i].x = M[i].y = splat(0.0);
        }
    }
}

/* Takes the tile's M to the end of a step, before its spoiling. */
INLINE void take_step(stepper *st, const bloch_simulation *sim, const tile *t, const step *s,
                      vec3 *M) {
    prepare_step(st, sim, t, s, s->like, FOR_VALUES);
    if (st->kind == SERIES) {
        EACH_VECTOR (v) {
            M[v] = step_result(st, SERIES, v, &t->spins[v], M[v], true);
        }
    } else if (st->kind == FREE) {
        EACH_VECTOR (v) {
            M[v] = step_result(st, FREE, v, &t->spins[v], M[v], true);
        }
    } else {
        EACH_VECTOR (v) {
            M[v] = step_result(st, CLOSED, v, &t->spins[v], M[v], true);
        }
    }
    leave_frame(s, M, INTERLEAVE);
}

/* A slow decay would stick among the subnormal numbers, which are slow on many processors. This
 * clears them, with a margin for products, and leaves the host's floating-point mode alone. */
#define NEGLIGIBLE 0x1p-970

INLINE void clear_negligible(vec3 *M, size_t count) {
    for (size_t i = 0; i < count; i++) {
        M[i] = zero_below(NEGLIGIBLE, M[i]);
    }
}

#endif
