/* Identities of the constant-field calls. They need no oracle, so they run on many more cases. */
#include <float.h>
#include <math.h>

#include "harness.h"
#include "random.h"
#include "score.h"

typedef struct solution {
    double E[9];
    double c[3];
} solution;

static solution solve(const field *in, double t) {
    solution s;
    assert_int_equal(bloch_propagator(1, (bloch_list){in->w, 1}, (bloch_list){in->R, 1},
                                      (bloch_list){&t, 1}, s.E, s.c, NULL, NULL),
                     BLOCH_OK);
    return s;
}

/* product (3 x columns) = A B */
static void multiply(const double A[9], const double *B, size_t columns, double *product) {
    for (size_t i = 0; i < 3 * columns; i++) {
        const double *column = B + i / 3 * 3;
        product[i] = A[i % 3] * column[0] + A[i % 3 + 3] * column[1] + A[i % 3 + 6] * column[2];
    }
}

static double length(const double v[3]) {
    return hypot(hypot(v[0], v[1]), v[2]);
}

/* A few results of score 16 each, where the scale is at most about 1 + |w t|. */
static double allowed(const field *in) {
    return 64 * 0x1p-53 * (1 + length(in->w) * in->t);
}

static void check_families(void **state) {
    bool (*const *holds)(const field *) = *state;
    const size_t each = scaled(2000);
    for (size_t family = 0; family < family_count(); family++) {
        for (size_t k = 0; k < each; k++) {
            const field in = family_draw(family, test_seed() + 1, k);
            if (!(*holds)(&in)) {
                field_print(stderr, &in);
                fail_msg("in the family %s", family_name(family));
            }
        }
    }
}

static bool times_compose(const field *in) {
    const solution whole = solve(in, in->t);
    const double first = 0.7 * in->t;
    const solution early = solve(in, first);
    const solution late = solve(in, in->t - first);
    solution both;
    multiply(late.E, early.E, 3, both.E);
    multiply(late.E, early.c, 1, both.c);
    for (size_t i = 0; i < 3; i++) {
        both.c[i] += late.c[i];
    }
    return all_near("E", both.E, whole.E, 9, allowed(in)) &&
           all_near("c", both.c, whole.c, 3, allowed(in) * (1 + length(whole.c)));
}

static bool determinant_is_exponential_of_trace(const field *in) {
    const solution s = solve(in, in->t);
    double determinant = 0;
    for (size_t i = 0; i < 3; i++) {
        const size_t j = (i + 1) % 3;
        const size_t k = (i + 2) % 3;
        determinant += s.E[i] * (s.E[3 + j] * s.E[6 + k] - s.E[3 + k] * s.E[6 + j]);
    }
    const double expected = exp(-(in->R[0] + in->R[1] + in->R[2]) * in->t);
    return all_near("det E", &determinant, &expected, 1, allowed(in));
}

static bool reversing_the_field_transposes(const field *in) {
    field reversed = *in;
    for (size_t i = 0; i < 3; i++) {
        reversed.w[i] = -in->w[i];
    }
    const solution s = solve(&reversed, in->t);
    const double transposed[9] = {s.E[0], s.E[3], s.E[6], s.E[1], s.E[4],
                                  s.E[7], s.E[2], s.E[5], s.E[8]};
    const solution forward = solve(in, in->t);
    return all_near("E", transposed, forward.E, 9, allowed(in));
}

static bool steady_state_is_a_fixed_point(const field *in) {
    double M[3];
    double later[3];
    const bloch_list w = {in->w, 1};
    const bloch_list R = {in->R, 1};
    if (bloch_steady(1, w, R, (bloch_list){0}, M, NULL, NULL) != BLOCH_OK) {
        return fmin(fmin(in->R[0], in->R[1]), in->R[2]) == 0;
    }
    bloch_evolve(1, w, R, (bloch_list){&in->t, 1}, (bloch_list){M, 1}, (bloch_list){0}, later, NULL,
                 NULL);
    return all_near("M", later, M, 3, allowed(in) * (1 + length(M)));
}

typedef struct modes {
    double P[9], G[9], inverse[9], normal[3], rates[3];
    double obliquity, condition, frequency, regime;
} modes;

static modes find_modes(const field *in) {
    modes m;
    const bloch_eigenbasis_result basis = {sizeof basis, m.P,          m.G,         m.inverse,
                                           m.normal,     &m.obliquity, &m.condition};
    const bloch_damping_result damping = {sizeof damping, .rates = m.rates,
                                          .frequency = &m.frequency, .regime = &m.regime};
    assert_int_equal(bloch_eigenbasis(1, (bloch_list){in->w, 1}, (bloch_list){in->R, 1}, &basis,
                                      &damping, NULL, NULL),
                     BLOCH_OK);
    return m;
}

static bool eigenbasis_reproduces_the_propagator(const field *in) {
    const modes m = find_modes(in);
    if (m.regime > BLOCH_OVERDAMPED || m.condition > 1e3) {
        return true;
    }
    const double turn = m.frequency * in->t;
    double motion[9] = {1, 0, 0, 0, cos(turn), -sin(turn), 0, sin(turn), cos(turn)};
    for (size_t i = 0; i < 9; i++) {
        motion[i] *= exp(-m.rates[i / 3] * in->t);
    }
    double moved[9];
    double E[9];
    multiply(m.P, motion, 3, moved);
    multiply(moved, m.inverse, 3, E);
    const solution s = solve(in, in->t);
    return all_near("P exp(-G t) P^-1", E, s.E, 9, allowed(in) * m.condition * m.condition);
}

static bool G_has_the_form_of_its_regime(const field *in) {
    const modes m = find_modes(in);
    double expected[9] = {m.rates[0],   0,         0, 0, m.rates[1], m.frequency, 0,
                          -m.frequency, m.rates[2]};
    if (m.regime >= BLOCH_CRITICAL) {
        expected[3] = m.G[3];
        expected[6] = m.G[6];
        expected[7] = m.G[7];
    }
    const double lengths[3] = {length(m.P), length(m.P + 3), length(m.P + 6)};
    const bool turns = m.regime == BLOCH_UNDERDAMPED;
    return all_near("G", m.G, expected, 9, 0) && turns == (m.frequency > 0) &&
           (turns ? m.rates[1] == m.rates[2]
                  : m.rates[0] <= m.rates[1] && m.rates[1] <= m.rates[2]) &&
           all_near("column lengths", lengths, (double[]){1, 1, 1}, turns ? 2 : 3, 1e-15);
}

static bool inverse_condition_and_normal_describe_P(const field *in) {
    const modes m = find_modes(in);
    long double P[9];
    for (size_t i = 0; i < 9; i++) {
        P[i] = m.P[i];
    }
    long double largest;
    long double smallest;
    singular_range(P, &largest, &smallest);
    const double condition = (double)(largest / smallest);
    const double error = 2e-15 * condition;
    double product[9];
    multiply(m.inverse, m.P, 3, product);
    double along_normal[3];
    for (size_t k = 0; k < 3; k++) {
        along_normal[k] =
            m.normal[0] * m.P[3 * k] + m.normal[1] * m.P[3 * k + 1] + m.normal[2] * m.P[3 * k + 2];
    }
    return all_near("condition", &condition, &(double){1}, 1, measures[BASIS_CONDITION].limit) &&
           all_near("condition", &m.condition, &condition, 1, error * condition) &&
           all_near("P^-1 P", product, (double[]){1, 0, 0, 0, 1, 0, 0, 0, 1}, 9, error) &&
           all_near("normal' P", along_normal, (double[]){cos(m.obliquity), 0, 0}, 3, error);
}

static bool rates_lie_between_the_extremes_of_R(const field *in) {
    const modes m = find_modes(in);
    const double *R = in->R;
    bool good = true;
    for (size_t i = 0; i < 3; i++) {
        good = good && m.rates[i] >= fmin(fmin(R[0], R[1]), R[2]) &&
               m.rates[i] <= fmax(fmax(R[0], R[1]), R[2]);
    }
    return good;
}

static bool the_unit_of_time_does_not_matter(const field *in) {
    const double unit = in->t > 1 ? 0x1p200 : 0x1p-200;
    field other = {.t = in->t / unit};
    for (size_t i = 0; i < 3; i++) {
        other.w[i] = in->w[i] * unit;
        other.R[i] = in->R[i] * unit;
    }
    const solution s = solve(in, in->t);
    const solution same = solve(&other, other.t);
    return all_near("E", same.E, s.E, 9, 0) && all_near("c", same.c, s.c, 3, 0) &&
           find_modes(in).regime == find_modes(&other).regime;
}

static bool is_finite(const char *what, const double *values, size_t count) {
    static const double zeros[63];
    return all_near(what, values, zeros, count, DBL_MAX);
}

static bool stays_in_range(const field *in) {
    const bloch_list w = {in->w, 1};
    const bloch_list R = {in->R, 1};
    const bloch_list t = {&in->t, 1};
    const solution s = solve(in, in->t);
    const modes m = find_modes(in);
    const double longest = fmax(length(s.E), fmax(length(s.E + 3), length(s.E + 6)));
    double dE[63];
    double dc[21];
    bloch_jacobian(1, w, R, t, dE, dc, NULL, NULL);
    const bloch_sequence seq = {sizeof seq, .dt = t, .rf = {in->w, in->w + 1, 1, 1},
                                .offset = {in->w + 2, 1}};
    const bloch_spins spins = {sizeof spins, .R = R};
    double M[3];
    double J[15];
    bloch_sensitivity(&seq, &spins, M, J, NULL, NULL);
    return is_finite("E", s.E, 9) &&
           all_near("a column of E", &longest, &(double){0}, 1, 1 + 1e-14) &&
           all_near("condition", &m.condition, &(double){1}, 1, measures[BASIS_CONDITION].limit) &&
           is_finite("c", s.c, 3) && is_finite("dE", dE, 63) && is_finite("dc", dc, 21) &&
           is_finite("M", M, 3) && is_finite("J", J, 15);
}

/* Each input is zero or anywhere in the accepted range. */
static void extreme_inputs_stay_in_range(void **state) {
    (void)state;
    rng r = rng_stream(test_seed(), 0);
    for (size_t k = scaled(30000); k > 0; k--) {
        field in = {.t = log_uniform(&r, 1e-3, 1)};
        const double least = chance(&r, 0.5) ? 1e-320 : 1e-20;
        for (size_t i = 0; i < 3; i++) {
            in.w[i] = chance(&r, 0.3) ? 0 : log_uniform(&r, least, BLOCH_MAX_PRODUCT / 2);
            in.R[i] = chance(&r, 0.3) ? 0 : log_uniform(&r, least, BLOCH_MAX_PRODUCT);
        }
        if (!stays_in_range(&in)) {
            field_print(stderr, &in);
            fail();
        }
    }
}

#define IDENTITY(holds)                                                                            \
    {                                                                                              \
#holds, check_families, .initial_state = (bool (*[])(const field *)) {                     \
            holds                                                                                  \
        }                                                                                          \
    }

int main(void) {
    const struct CMUnitTest tests[] = {
        IDENTITY(times_compose),
        IDENTITY(determinant_is_exponential_of_trace),
        IDENTITY(reversing_the_field_transposes),
        IDENTITY(steady_state_is_a_fixed_point),
        IDENTITY(eigenbasis_reproduces_the_propagator),
        IDENTITY(G_has_the_form_of_its_regime),
        IDENTITY(inverse_condition_and_normal_describe_P),
        IDENTITY(rates_lie_between_the_extremes_of_R),
        IDENTITY(the_unit_of_time_does_not_matter),
        cmocka_unit_test(extreme_inputs_stay_in_range),
    };
    return run_on_every_set(tests, COUNT(tests));
}
