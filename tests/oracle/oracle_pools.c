#include "oracle_pools.h"

#include <arb.h>
#include <arb_hypgeom.h>
#include <arb_mat.h>
#include <math.h>

enum { BITS = 224, SLOPE_STEP_BITS = -70, GAUSS_POINTS = 24, PANELS = 14, DRAWS = 6 };

/* How the inputs are read: as they are, with one of them moved, or with all of them rounded. */
typedef struct reading {
    const pool_case *c;
    const double *moved;
    int direction;
    uint64_t rounding; /* a seed, or 0 */
    bool flips_times;  /* each dt is rounded the other way */
} reading;

static void read_input(arb_t x, const reading *how, const double *input) {
    arb_t change;
    arb_init(change);
    arb_set_d(x, *input);
    if (input == how->moved) {
        arb_set_d(change, ldexp(how->direction, SLOPE_STEP_BITS));
    } else if (how->rounding != 0) {
        rng r = rng_stream(how->rounding, (uint64_t)((const char *)input - (const char *)how->c));
        const bool is_time = input >= how->c->dt && input < how->c->dt + POOL_STEPS;
        const double sign = how->flips_times && is_time ? -either_sign(&r) : either_sign(&r);
        arb_set_d(change, ldexp(sign * *input, -53));
    }
    arb_add(x, x, change, BITS);
    arb_clear(change);
}

/* The integral over u in [0, 1] of exp(-2 (x / v)^2) / v, on panels that halve toward v = 0. */
static void orientation_integral(arb_t sum, const arb_t x) {
    arb_ptr t = _arb_vec_init(6);
    arb_ptr magic = t, root = t + 1, weight = t + 2, width = t + 3, v = t + 4, term = t + 5;
    arb_rsqrt_ui(magic, 3, BITS);
    arb_zero(sum);
    for (ulong i = 0; i < GAUSS_POINTS; i++) {
        arb_hypgeom_legendre_p_ui_root(root, weight, GAUSS_POINTS, i, BITS);
        arb_add_ui(root, root, 3, BITS);
        for (int panel = 0; panel < 2 * PANELS; panel++) {
            arb_set_si(width, panel % 2);
            arb_sub(width, width, magic, BITS);
            arb_mul_2exp_si(width, width, -2 - panel / 2);
            arb_set(v, magic);
            arb_addmul(v, width, root, BITS);
            arb_sqr(v, v, BITS);
            arb_mul_ui(v, v, 3, BITS);
            arb_sub_ui(v, v, 1, BITS);
            arb_div(term, x, v, BITS);
            arb_sqr(term, term, BITS);
            arb_mul_si(term, term, -2, BITS);
            arb_exp(term, term, BITS);
            arb_div(term, term, v, BITS);
            arb_mul(term, term, width, BITS); /* v and the width have one sign */
            arb_addmul(sum, term, weight, BITS);
        }
    }
    _arb_vec_clear(t, 6);
}

/* pi g(d) */
static void absorption(arb_t g, bloch_line line, const arb_t d, const arb_t R2) {
    arb_ptr t = _arb_vec_init(2);
    arb_ptr x = t, root = t + 1;
    arb_div(x, d, R2, BITS);
    arb_abs(x, x);
    arb_const_pi(root, BITS);
    arb_mul_2exp_si(root, root, line == BLOCH_LINE_GAUSSIAN ? -1 : 1);
    arb_sqrt(root, root, BITS);
    arb_sqr(g, x, BITS);
    if (line == BLOCH_LINE_LORENTZIAN) {
        arb_add_ui(g, g, 1, BITS);
        arb_inv(g, g, BITS);
    } else if (line == BLOCH_LINE_GAUSSIAN) {
        arb_div_si(g, g, -2, BITS);
        arb_exp(g, g, BITS);
        arb_mul(g, g, root, BITS);
    } else {
        if (arf_cmp_d(arb_midref(x), 0.01) < 0) {
            arb_set_d(x, 0.01);
        }
        orientation_integral(g, x);
        arb_mul(g, g, root, BITS);
    }
    arb_div(g, g, R2, BITS);
    _arb_vec_clear(t, 2);
}

static void add_to(arb_mat_t A, size_t row, size_t column, int sign, const arb_t x) {
    arb_addmul_si(arb_mat_entry(A, row, column), x, sign, BITS);
}

static void read_fraction(arb_t x, const reading *how, size_t p) {
    arb_one(x);
    if (p > 0) {
        read_input(x, how, &how->c->fraction[p]);
    }
}

static void add_exchange(arb_mat_t A, const reading *how, size_t from, size_t to) {
    const pool_case *c = how->c;
    arb_ptr t = _arb_vec_init(2);
    const bool follows = from < to && c->is_balanced[to];
    read_input(t, how, follows ? &c->k[to][from] : &c->k[from][to]);
    if (follows && !arb_is_zero(t)) {
        read_fraction(t + 1, how, to);
        arb_mul(t, t, t + 1, BITS);
        read_fraction(t + 1, how, from);
        arb_div(t, t, t + 1, BITS);
    }
    for (size_t axis = c->line[from] || c->line[to] ? 2 : 0; axis < 3; axis++) {
        add_to(A, 3 * from + axis, 3 * from + axis, -1, t);
        add_to(A, 3 * to + axis, 3 * from + axis, 1, t);
    }
    _arb_vec_clear(t, 2);
}

/* In the frame that turns with the RF. The last entry of a state is M0. */
static void fill_generator(arb_mat_t A, const reading *how, size_t step, const arb_t frequency) {
    const pool_case *c = how->c;
    arb_ptr t = _arb_vec_init(7);
    arb_ptr wx = t, wy = t + 1, wz = t + 2, R1 = t + 3, R2 = t + 4, x = t + 5, g = t + 6;
    read_input(x, how, &c->b1);
    read_input(wx, how, &c->rf_re[step]);
    read_input(wy, how, &c->rf_im[step]);
    _arb_vec_scalar_mul(t, t, 2, x, BITS);
    arb_mat_zero(A);
    for (size_t p = 0, X = 0, Y = 1, Z = 2; p < c->pools; p++, X += 3, Y += 3, Z += 3) {
        read_input(wz, how, &c->step_offset[step]);
        arb_sub(wz, wz, frequency, BITS);
        for (size_t own = 0; own <= (p > 0); own++) {
            read_input(x, how, &c->offset[own * p]);
            arb_add(wz, wz, x, BITS);
        }
        read_input(R1, how, &c->R1[p]);
        read_input(R2, how, &c->R2[p]);
        read_fraction(x, how, p);
        arb_mul(x, x, R1, BITS);
        add_to(A, Z, 3 * c->pools, 1, x);
        add_to(A, Z, Z, -1, R1);
        arb_sqr(x, wx, BITS);
        arb_addmul(x, wy, wy, BITS);
        if (c->line[p] == BLOCH_LINE_NONE) {
            add_to(A, X, X, -1, R2);
            add_to(A, Y, Y, -1, R2);
            for (size_t axis = 0; axis < 3; axis++) {
                add_to(A, X + (axis + 2) % 3, X + (axis + 1) % 3, 1, t + axis);
                add_to(A, X + (axis + 1) % 3, X + (axis + 2) % 3, -1, t + axis);
            }
        } else if (!arb_is_zero(x)) {
            absorption(g, c->line[p], wz, R2);
            arb_mul(g, g, x, BITS);
            add_to(A, Z, Z, -1, g);
        }
        for (size_t q = 0; q < c->pools; q++) {
            if (q != p) {
                add_exchange(A, how, p, q);
            }
        }
    }
    _arb_vec_clear(t, 7);
}

/* Only the midpoints are carried on: the precision is far more than the steps lose. */
static void multiply_onto(arb_mat_t product, const arb_mat_t factor) {
    arb_mat_mul(product, factor, product, BITS);
    arb_mat_get_mid(product, product);
}

static void compose_pass(arb_mat_t pass, const reading *how) {
    const pool_case *c = how->c;
    arb_mat_t A;
    arb_mat_init(A, arb_mat_nrows(pass), arb_mat_nrows(pass));
    arb_ptr t = _arb_vec_init(4);
    arb_ptr dt = t, angle = t + 1, sine = t + 2, cosine = t + 3;
    arb_mat_one(pass);
    for (size_t step = 0; step < c->steps; step++) {
        read_input(dt, how, &c->dt[step]);
        read_input(angle, how, &c->frequency[step]);
        fill_generator(A, how, step, angle);
        arb_mat_scalar_mul_arb(A, A, dt, BITS);
        arb_mat_get_mid(A, A);
        arb_mat_exp(A, A, BITS);
        multiply_onto(pass, A);
        arb_mul(angle, angle, dt, BITS);
        arb_sin_cos(sine, cosine, angle, BITS);
        arb_mat_one(A);
        for (size_t p = 0, X = 0; p < c->pools; p++, X += 3) {
            const int kept = c->spoil[step] == 0 && c->line[p] == BLOCH_LINE_NONE;
            arb_mul_si(arb_mat_entry(A, X, X), cosine, kept, BITS);
            arb_mul_si(arb_mat_entry(A, X + 1, X + 1), cosine, kept, BITS);
            add_to(A, X + 1, X, kept, sine);
            add_to(A, X, X + 1, -kept, sine);
        }
        multiply_onto(pass, A);
    }
    _arb_vec_clear(t, 4);
    arb_mat_clear(A);
}

static void solve(arb_mat_t M, const reading *how) {
    const pool_case *c = how->c;
    const size_t rows = 3 * c->pools;
    arb_mat_t pass;
    arb_mat_init(pass, (slong)rows + 1, (slong)rows + 1);
    compose_pass(pass, how);
    arb_mat_zero(M);
    read_input(arb_mat_entry(M, rows, 0), how, &c->M0);
    for (size_t i = 0; !c->steady && i < rows; i++) {
        if (c->has_start) {
            read_input(arb_mat_entry(M, i, 0), how, &c->start[i]);
        } else if (i % 3 == 2) {
            read_fraction(arb_mat_entry(M, i, 0), how, i / 3);
            arb_mul(arb_mat_entry(M, i, 0), arb_mat_entry(M, i, 0), arb_mat_entry(M, rows, 0),
                    BITS);
        }
    }
    if (c->steady) {
        for (size_t i = 0; i < rows; i++) {
            arb_sub_ui(arb_mat_entry(pass, i, i), arb_mat_entry(pass, i, i), 1, BITS);
        }
        arb_mat_approx_solve(M, pass, M, BITS);
    }
    for (size_t left = c->steady ? 0 : c->repeats; left > 0; left /= 2) {
        if (left % 2 == 1) {
            multiply_onto(M, pass);
        }
        multiply_onto(pass, pass);
    }
    arb_mat_clear(pass);
}

static double rounded(const arb_mat_t M, size_t row) {
    return arf_get_d(arb_midref(arb_mat_entry(M, row, 0)), ARF_RND_NEAR);
}

void oracle_pools(const pool_case *c, rng *r, double *M, double moved[2]) {
    const size_t rows = 3 * c->pools;
    arb_mat_t exact, other;
    arb_mat_init(exact, (slong)rows + 1, 1);
    arb_mat_init(other, (slong)rows + 1, 1);
    solve(exact, &(reading){.c = c});
    double largest = fabs(c->M0);
    for (size_t i = 0; i < rows; i++) {
        M[i] = rounded(exact, i);
        largest = fmax(largest, fmax(fabs(M[i]), c->has_start ? fabs(c->start[i]) : 0));
    }
    moved[0] = moved[1] = ldexp(largest, -53);
    /* In every other draw the changes of a rate and a time would cancel in their product. So the
     * draws come in pairs, and in one of each pair they add. */
    uint64_t seed = 0;
    for (size_t draw = 0; draw < DRAWS; draw++) {
        seed = draw % 2 == 0 ? 1 + below(r, 1U << 30) : seed;
        solve(other, &(reading){.c = c, .rounding = seed, .flips_times = draw % 2 == 1});
        arb_mat_sub(other, other, exact, BITS);
        for (size_t i = 0; i < rows; i++) {
            moved[i % 3 == 2] = fmax(moved[i % 3 == 2], fabs(rounded(other, i)));
        }
    }
    arb_mat_clear(exact);
    arb_mat_clear(other);
}

void oracle_pool_slopes(const pool_case *c, double *J) {
    const size_t rows = 3 * c->pools;
    arb_mat_t above, beneath;
    arb_mat_init(above, (slong)rows + 1, 1);
    arb_mat_init(beneath, (slong)rows + 1, 1);
    for (size_t p = 0; p < c->pools; p++) {
        const double *const inputs[] = {&c->R2[p], &c->R1[p], &c->offset[p],
                                        p == 0 ? &c->b1 : &c->k[p][0],
                                        p == 0 ? &c->M0 : &c->fraction[p]};
        for (size_t i = 0; i < 5; i++) {
            solve(above, &(reading){.c = c, .moved = inputs[i], .direction = 1});
            solve(beneath, &(reading){.c = c, .moved = inputs[i], .direction = -1});
            arb_mat_sub(above, above, beneath, BITS);
            for (size_t row = 0; row < rows; row++) {
                *J++ = ldexp(rounded(above, row), -SLOPE_STEP_BITS - 1) *
                       (inputs[i] == &c->b1 ? c->b1 : 1);
            }
        }
    }
    arb_mat_clear(above);
    arb_mat_clear(beneath);
}
