/* The oracle for a constant field. */
#include <acb.h>
#include <acb_mat.h>
#include <float.h>
#include <math.h>
#include <stdlib.h>

#include "equation.h"
#include "oracle.h"

enum {
    FIRST_PRECISION = 128, /* bits; doubled until the balls are tight */
    TIGHT_BITS = 80,       /* 27 bits past double: rounding the answer is then the only error */
    UNDERFLOW_BITS = 1100, /* a radius below this cannot show in a double */
    ROOT_PRECISION = 448,  /* a triple root keeps a third of the bits */
    REAL_ROOT_BITS = 130,  /* so an imaginary part this far below the real one is noise */
    ZERO_ROOT_BITS = 400   /* as is any part this far below the least possible root */
};

static void field_matrix(arb_mat_t A, const field *in) {
    arb_ptr inputs = _arb_vec_init(FIELD_INPUTS);
    for (slong i = 0; i < 3; i++) {
        arb_set_d(inputs + WX + i, in->w[i]);
        arb_set_d(inputs + RX + i, in->R[i]);
    }
    equation_matrix(A, inputs);
    _arb_vec_clear(inputs, FIELD_INPUTS);
}

/* Whether the given columns of the top three rows are known to TIGHT_BITS of their largest. */
static bool is_tight(const arb_mat_t X, slong first, slong count) {
    mag_t size;
    mag_t radius;
    mag_t entry;
    mag_init(size);
    mag_init(radius);
    mag_init(entry);
    for (slong row = 0; row < 3; row++) {
        for (slong column = first; column < arb_mat_ncols(X); column++) {
            if ((column - first) % 4 < count) {
                arb_get_mag_lower(entry, arb_mat_entry(X, row, column));
                mag_max(size, size, entry);
                mag_max(radius, radius, arb_radref(arb_mat_entry(X, row, column)));
            }
        }
    }
    mag_mul_2exp_si(size, size, -TIGHT_BITS);
    const bool tight = mag_cmp(radius, size) <= 0 || mag_cmp_2exp_si(radius, -UNDERFLOW_BITS) < 0;
    mag_clear(size);
    mag_clear(radius);
    mag_clear(entry);
    return tight;
}

/* exp(X) for a 4x4 or 8x8 matrix, at whatever precision makes both E and c tight. */
static void tight_exp(arb_mat_t result, const arb_mat_t X, slong *precision) {
    arb_mat_exp(result, X, *precision);
    while (!is_tight(result, 0, 3) || !is_tight(result, 3, 1)) {
        *precision *= 2;
        arb_mat_exp(result, X, *precision);
    }
}

/* Rounds `factor` times the 3x4 block [E c] that starts at column `first`. */
static void read_block(const arb_mat_t X, slong first, double factor, double E[9], double c[3]) {
    arb_t entry;
    arb_init(entry);
    for (slong column = 0; column < 4; column++) {
        for (slong row = 0; row < 3; row++) {
            arb_set_d(entry, factor);
            arb_mul(entry, entry, arb_mat_entry(X, row, first + column), FIRST_PRECISION);
            *(column < 3 ? &E[row + 3 * column] : &c[row]) = nearest_double(entry);
        }
    }
    arb_clear(entry);
}

static double largest(const double *values, size_t count) {
    double size = 0;
    for (size_t i = 0; i < count; i++) {
        size = fmax(size, fabs(values[i]));
    }
    return size;
}

/* Adds the largest entries of `factor` times a block to the two scales. */
static void add_to_scales(reference *ref, const arb_mat_t X, slong first, double factor) {
    double E[9];
    double c[3];
    read_block(X, first, factor, E, c);
    ref->scale_E += largest(E, 9);
    ref->scale_c += largest(c, 3);
}

/* The top right of exp([X, D; 0, X]) is the derivative of exp(X) in the direction D. With X = A t
 * and D = dA/dp, that is the derivative by p t. */
static void differentiate(reference *ref, const arb_mat_t At, size_t input, slong precision) {
    field unit = {0};
    *(input < RX ? &unit.w[input] : &unit.R[input - RX]) = 1;
    arb_mat_t D;
    arb_mat_t block;
    arb_mat_t result;
    arb_mat_init(D, 4, 4);
    arb_mat_init(block, 8, 8);
    arb_mat_init(result, 8, 8);
    field_matrix(D, &unit);
    for (slong row = 0; row < 4; row++) {
        for (slong column = 0; column < 4; column++) {
            arb_set(arb_mat_entry(block, row, column), arb_mat_entry(At, row, column));
            arb_set(arb_mat_entry(block, row + 4, column + 4), arb_mat_entry(At, row, column));
            arb_set(arb_mat_entry(block, row, column + 4), arb_mat_entry(D, row, column));
        }
    }
    tight_exp(result, block, &precision);
    const field *in = &ref->in;
    read_block(result, 4, in->t, ref->dE + 9 * input, ref->dc + 3 * input);
    add_to_scales(ref, result, 4, (input < RX ? in->w[input] : in->R[input - RX]) * in->t);
    arb_mat_clear(D);
    arb_mat_clear(block);
    arb_mat_clear(result);
}

static void find_propagator(reference *ref, const arb_mat_t A) {
    arb_t t;
    arb_mat_t At;
    arb_mat_t X;
    arb_init(t);
    arb_mat_init(At, 4, 4);
    arb_mat_init(X, 4, 4);
    arb_set_d(t, ref->in.t);
    arb_mat_scalar_mul_arb(At, A, t, FIRST_PRECISION);
    slong precision = FIRST_PRECISION;
    tight_exp(X, At, &precision);
    read_block(X, 0, 1, ref->E, ref->c);
    ref->scale_E = ref->scale_c = 0;
    add_to_scales(ref, X, 0, 1);
    for (size_t input = 0; input < FIELD_INPUTS; input++) {
        differentiate(ref, At, input, precision);
    }
    /* d exp(A t)/dt = exp(A t) A */
    arb_mat_mul(X, X, A, precision);
    read_block(X, 0, 1, ref->dE + (size_t)9 * FIELD_INPUTS, ref->dc + (size_t)3 * FIELD_INPUTS);
    add_to_scales(ref, X, 0, ref->in.t);
    ref->scale_E = fmax(ref->scale_E, 1e-290);
    ref->scale_c = fmax(ref->scale_c, 1e-290);
    arb_clear(t);
    arb_mat_clear(At);
    arb_mat_clear(X);
}

/* Real roots first and slowest first, then the pair, its upper member first. */
static int compare_roots(const void *left, const void *right) {
    const double *p = left;
    const double *q = right;
    if (p[1] == 0 && q[1] == 0) {
        return (p[0] < q[0]) - (p[0] > q[0]);
    }
    if (p[1] == 0 || q[1] == 0) {
        return p[1] == 0 ? -1 : 1;
    }
    return (p[1] < q[1]) - (p[1] > q[1]);
}

/* The bits from the largest entry of Gamma down to the smallest that is not zero. */
static slong span_of(const field *in) {
    double least = DBL_MAX;
    for (size_t i = 0; i < 6; i++) {
        const double size = fabs(i < 3 ? in->w[i] : in->R[i - 3]);
        least = size > 0 ? fmin(least, size) : least;
    }
    return ilogb(fmax(fmax(largest(in->w, 3), largest(in->R, 3)), least)) - ilogb(least);
}

static void find_roots(reference *ref, const arb_mat_t A) {
    int exponent = 0;
    frexp(fmax(largest(ref->in.w, 3), largest(ref->in.R, 3)), &exponent);
    /* A root is at least a product of three entries over one of two, or it underflows. */
    const slong depth = FLINT_MIN(3 * span_of(&ref->in), exponent + UNDERFLOW_BITS);
    acb_mat_t scaled;
    acb_mat_init(scaled, 3, 3);
    for (slong i = 0; i < 9; i++) {
        arb_mul_2exp_si(acb_realref(acb_mat_entry(scaled, i / 3, i % 3)),
                        arb_mat_entry(A, i / 3, i % 3), -exponent);
    }
    acb_ptr values = _acb_vec_init(3);
    acb_mat_approx_eig_qr(values, NULL, NULL, scaled, NULL, 0, ROOT_PRECISION + depth);
    double roots[3][2];
    for (slong i = 0; i < 3; i++) {
        acb_mul_2exp_si(values + i, values + i, exponent);
        for (size_t k = 0; k < 2; k++) {
            const arb_struct *part = k == 0 ? acb_realref(values + i) : acb_imagref(values + i);
            const bool is_noise =
                arf_cmpabs_2exp_si(arb_midref(part), exponent - depth - ZERO_ROOT_BITS) < 0;
            roots[i][k] = is_noise ? 0 : nearest_double(part);
        }
        roots[i][1] =
            fabs(roots[i][1]) < ldexp(fabs(roots[i][0]), -REAL_ROOT_BITS) ? 0 : roots[i][1];
    }
    qsort(roots, 3, sizeof roots[0], compare_roots);
    for (size_t i = 0; i < 3; i++) {
        ref->roots_re[i] = roots[i][0];
        ref->roots_im[i] = roots[i][1];
    }
    _acb_vec_clear(values, 3);
    acb_mat_clear(scaled);
}

static void read_vector(const arb_mat_t column, double M[3]) {
    for (slong i = 0; i < 3; i++) {
        M[i] = nearest_double(arb_mat_entry(column, i, 0));
    }
}

/* The scale is as scale_E: with A (M, M0) = (0, 0, 0, 1), p dM/dp = -A^-1 (p dA/dp) (M, M0). */
static void find_steady(reference *ref) {
    const field *in = &ref->in;
    arb_mat_t A;
    arb_mat_t inverse;
    arb_mat_t state;
    arb_mat_t change;
    arb_mat_init(A, 4, 4);
    arb_mat_init(inverse, 4, 4);
    arb_mat_init(state, 4, 1);
    arb_mat_init(change, 4, 1);
    field_matrix(A, in);
    /* The last row of A is zero: let it say what M0 is. */
    arb_one(arb_mat_entry(A, 3, 3));
    arb_set_d(arb_mat_entry(state, 3, 0), STEADY_M0);
    const slong precision = ROOT_PRECISION + 3 * span_of(in);
    const bool regular = arb_mat_inv(inverse, A, precision);
    arb_mat_mul(state, inverse, state, precision);
    read_vector(state, ref->steady);
    ref->scale_steady = largest(ref->steady, 3);
    for (size_t input = 0; regular && input < FIELD_INPUTS; input++) {
        field alone = {0};
        *(input < RX ? &alone.w[input] : &alone.R[input - RX]) =
            input < RX ? in->w[input] : in->R[input - RX];
        field_matrix(A, &alone);
        arb_mat_mul(change, A, state, precision);
        arb_mat_mul(change, inverse, change, precision);
        double moved[3];
        read_vector(change, moved);
        ref->scale_steady += largest(moved, 3);
    }
    ref->scale_steady = fmax(ref->scale_steady, 1e-290);
    ref->steady[0] = regular ? ref->steady[0] : NAN;
    arb_mat_clear(A);
    arb_mat_clear(inverse);
    arb_mat_clear(state);
    arb_mat_clear(change);
}

void oracle_solve(reference *ref) {
    arb_mat_t A;
    arb_mat_init(A, 4, 4);
    field_matrix(A, &ref->in);
    find_propagator(ref, A);
    find_roots(ref, A);
    find_steady(ref);
    ref->complete = true;
    arb_mat_clear(A);
}

reference *oracle_draw(uint64_t seed, size_t each, size_t families) {
    reference *list = calloc(each, families * sizeof *list);
    for (size_t i = 0; list && i < each * families; i++) {
        snprintf(list[i].family, sizeof list[i].family, "%s", family_name(i / each));
        list[i].in = family_draw(i / each, seed, i % each);
        oracle_solve(&list[i]);
    }
    return list;
}
