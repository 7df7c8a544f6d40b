#include "step.h"

#include <math.h>

/* Up to this sum of |w t|, R t and |f t|, TERMS terms of the series reach about 2^-160. */
#define SERIES_REACH 1.0
enum { TERMS = 72 };

static void constant_step(arb_mat_t X, arb_srcptr inputs, const arb_t length) {
    equation_matrix(X, inputs);
    arb_mat_scalar_mul_arb(X, X, length, STEP_PRECISION);
    arb_mat_exp(X, X, STEP_PRECISION);
}

/* The Taylor coefficients of (wx + i wy) t exp(i f t s) in s. */
static void turning_field(arb_ptr wx, arb_ptr wy, arb_srcptr scaled) {
    arb_set(wx, scaled + WX);
    arb_set(wy, scaled + WY);
    for (slong k = 1; k < TERMS; k++) {
        arb_mul(wx + k, wy + k - 1, scaled + FREQUENCY, STEP_PRECISION);
        arb_mul(wy + k, wx + k - 1, scaled + FREQUENCY, STEP_PRECISION);
        arb_div_si(wx + k, wx + k, -k, STEP_PRECISION);
        arb_div_si(wy + k, wy + k, k, STEP_PRECISION);
    }
}

/* Term k + 1 of the series of M from the terms up to k: dM/ds = w(s) x M - R (M - M0 z). */
static void next_term(arb_ptr M[3], arb_ptr w[3], arb_srcptr scaled, slong k, bool recovers) {
    for (slong i = 0; i < 3; i++) {
        const slong j = (i + 1) % 3;
        const slong l = (i + 2) % 3;
        arb_ptr term = M[i] + k + 1;
        arb_approx_dot(term, NULL, 0, w[j], 1, M[l] + k, -1, j == 2 ? 1 : k + 1, STEP_PRECISION);
        arb_approx_dot(term, term, 1, w[l], 1, M[j] + k, -1, l == 2 ? 1 : k + 1, STEP_PRECISION);
        arb_submul(term, scaled + RX + i, M[i] + k, STEP_PRECISION);
        if (recovers && i == 2 && k == 0) {
            arb_add(term, term, scaled + RZ, STEP_PRECISION);
        }
        arb_div_si(term, term, k + 1, STEP_PRECISION);
    }
}

/* Integrates the turning field as it stands, with no change of frame. */
static void series_step(arb_mat_t X, arb_srcptr inputs) {
    arb_ptr scaled = _arb_vec_init(STEP_INPUTS);
    _arb_vec_scalar_mul(scaled, inputs, STEP_INPUTS, inputs + LENGTH, STEP_PRECISION);
    arb_ptr w[3] = {_arb_vec_init(TERMS), _arb_vec_init(TERMS), scaled + WZ};
    turning_field(w[0], w[1], scaled);
    arb_mat_one(X);
    for (slong column = 0; column < 4; column++) {
        arb_ptr M[3];
        for (slong i = 0; i < 3; i++) {
            M[i] = _arb_vec_init(TERMS);
            arb_set(M[i], arb_mat_entry(X, i, column));
        }
        for (slong k = 0; k + 1 < TERMS; k++) {
            next_term(M, w, scaled, k, column == 3);
        }
        for (slong i = 0; i < 3; i++) {
            arb_ptr sum = arb_mat_entry(X, i, column);
            for (slong k = 1; k < TERMS; k++) {
                arb_add(sum, sum, M[i] + k, STEP_PRECISION);
            }
            _arb_vec_clear(M[i], TERMS);
        }
    }
    _arb_vec_clear(w[0], TERMS);
    _arb_vec_clear(w[1], TERMS);
    _arb_vec_clear(scaled, STEP_INPUTS);
}

/* A long step is 2^n short ones, each the one before it turned about z. So twice a piece X is
 * U X U^-1 X, where U turns by the phase that the RF gains in that piece. */
static void turning_step(arb_mat_t X, arb_srcptr inputs) {
    double size = 0;
    for (slong i = 0; i < STEP_INPUTS; i++) {
        size +=
            i == LENGTH ? 0 : fabs(nearest_double(inputs + i) * nearest_double(inputs + LENGTH));
    }
    int doublings = 0;
    frexp(fmax(0.5, size / SERIES_REACH), &doublings);
    arb_ptr piece = _arb_vec_init(STEP_INPUTS);
    arb_ptr spin = _arb_vec_init(FIELD_INPUTS);
    _arb_vec_set(piece, inputs, STEP_INPUTS);
    arb_mul_2exp_si(piece + LENGTH, piece + LENGTH, -doublings);
    series_step(X, piece);

    arb_mat_t U;
    arb_mat_t later;
    arb_mat_init(U, 4, 4);
    arb_mat_init(later, 4, 4);
    arb_set(spin + WZ, inputs + FREQUENCY);
    constant_step(U, spin, piece + LENGTH);
    for (int i = 0; i < doublings; i++) {
        arb_mat_transpose(later, U);
        arb_mat_mul(later, X, later, STEP_PRECISION);
        arb_mat_mul(later, U, later, STEP_PRECISION);
        arb_mat_mul(X, later, X, STEP_PRECISION);
        arb_mat_sqr(U, U, STEP_PRECISION);
    }
    arb_mat_clear(U);
    arb_mat_clear(later);
    _arb_vec_clear(piece, STEP_INPUTS);
    _arb_vec_clear(spin, FIELD_INPUTS);
}

void step_matrix(arb_mat_t X, arb_srcptr inputs) {
    if (arb_is_zero(inputs + FREQUENCY)) {
        constant_step(X, inputs, inputs + LENGTH);
    } else {
        turning_step(X, inputs);
    }
    arb_mat_get_mid(X, X);
}
