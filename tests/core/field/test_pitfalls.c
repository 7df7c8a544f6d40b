/* Inputs of the kinds that other solvers have got wrong, with twelve-digit answers from a 40-digit
 * matrix exponential. They check the oracle as well as the library. */
#include <math.h>

#include "harness.h"
#include "oracle.h"

#define TURN (2 * M_PI)
#define DIGITS 1e-12

typedef struct pitfall {
    field in;
    double start[3];
    double answer[3];
} pitfall;

static void check_sequence(const bloch_sequence *seq, const bloch_spins *spins,
                           const double *answer) {
    double M[3];
    double exact[3];
    assert_int_equal(bloch_simulate(seq, spins, M, NULL, NULL, NULL, NULL), BLOCH_OK);
    oracle_simulate(seq, spins, NULL, exact, NULL, NULL);
    assert_near(M, answer, 3, DIGITS);
    assert_near(exact, answer, 3, DIGITS);
}

static void constant_fields(void **state) {
    (void)state;
    const pitfall pitfalls[] = {
        {{{250 * TURN, 0, 0}, {1000, 1000, 1}, 0.001},
         {0, 0, 1},
         {0, -0.637768881004, 0.252736117653}},
        {{{49.5, 0, 0}, {100, 100, 1}, 0.02}, {0, 0, 1}, {0, -0.365777077053, 0.742585779801}},
        {{{99 * sqrt(8.0 / 27), 0, 99 * sqrt(1.0 / 27)}, {100, 100, 1}, 0.02},
         {0, 0, 1},
         {0.0542879410537, -0.380889480969, 0.700967964536}},
        {{{250 * TURN, 0, 250 * TURN}, {0, 0, 0}, 0.001},
         {0, 0, 1},
         {0.802849933539, -0.562640058572, 0.197150066461}},
        {{{0, 0, 100 * TURN}, {10, 10, 1}, 0.0025},
         {1, 0, 0},
         {0, 0.975309912028, 0.00249687760254}},
        {{{0, 0, 0}, {0, 0, 2}, 1}, {1, 0, 0}, {1, 0, 0.864664716763}},
        {{{3, 0, 0}, {1000, 1000, 1}, 10000}, {0, 0, 1}, {0, -0.00297324083251, 0.991080277502}},
        {{{0, 0, 0}, {0.5, 0.5, 1}, 1}, {1, 0, 0}, {0.606530659713, 0, 0.632120558829}},
        {{{0, 0, 0}, {2, 2, 2}, 0.5}, {0, 0, -1}, {0, 0, 0.264241117657}},
    };
    for (const pitfall *p = pitfalls; p < pitfalls + COUNT(pitfalls); p++) {
        const double *w = p->in.w;
        const bloch_sequence seq = {sizeof seq, .dt = {&p->in.t, 1}, .rf = {w, w + 1, 1, 1},
                                    .offset = {w + 2, 1}};
        const bloch_spins spins = {sizeof spins, .R = {p->in.R, 1}, .M = {p->start, 1}};
        check_sequence(&seq, &spins, p->answer);
        double M[3];
        assert_int_equal(bloch_evolve(1, (bloch_list){w, 1}, spins.R, seq.dt, spins.M,
                                      (bloch_list){0}, M, NULL, NULL),
                         BLOCH_OK);
        assert_near(M, p->answer, 3, DIGITS);
    }
}

static const double millisecond = 1e-3;
static const double no_rates[3] = {0, 0, 0};

static void an_rf_offset_is_no_staircase(void **state) {
    (void)state;
    const double f = 250 * TURN;
    const bloch_spins spins = {sizeof spins, .R = {no_rates, 1}, .offset = {&f, 1}};
    bloch_sequence seq = {sizeof seq, .dt = {&millisecond, 1}, .rf = {&f, NULL, 1, 1},
                          .rf_frequency = {&f, 1}};
    check_sequence(&seq, &spins, (double[]){1, 0, 0});
    seq.rf = (bloch_complex_list){(double[]){f / 2, 0}, (double[]){0, f / 2}, 1, 2};
    check_sequence(&seq, &spins, (double[]){0, 1, 0});
    seq.rf = (bloch_complex_list){(double[]){f / 2, f / 2}, NULL, 1, 2};
    check_sequence(&seq, &spins, (double[]){0.5, M_SQRT1_2, 0.5});
}

static void transmit_channels_add_as_fields(void **state) {
    (void)state;
    double gains[] = {1, 1};
    const double rf[] = {125 * TURN, 125 * TURN};
    const bloch_sequence seq = {sizeof seq, .dt = {&millisecond, 1}, .rf = {rf, NULL, 2, 1}};
    const bloch_spins spins = {sizeof spins, .R = {no_rates, 1}, .b1 = {gains, NULL, 2, 1}};
    check_sequence(&seq, &spins, (double[]){0, -1, 0});
    gains[1] = -1;
    check_sequence(&seq, &spins, (double[]){0, 0, 1});
}

static void derivatives_exist_at_zero_field(void **state) {
    (void)state;
    const double slope = -0.000995016625083;
    reference ref = {.in = {{0, 0, 0}, {10, 10, 1}, 0.001}};
    oracle_solve(&ref);
    double dE[63];
    double dc[21];
    assert_int_equal(bloch_jacobian(1, (bloch_list){ref.in.w, 1}, (bloch_list){ref.in.R, 1},
                                    (bloch_list){&ref.in.t, 1}, dE, dc, NULL, NULL),
                     BLOCH_OK);
    const double slopes[] = {dE[7] + dc[1], ref.dE[7] + ref.dc[1]};
    assert_near(slopes, ((double[]){slope, slope}), 2, 1e-15);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(constant_fields),
        cmocka_unit_test(an_rf_offset_is_no_staircase),
        cmocka_unit_test(transmit_channels_add_as_fields),
        cmocka_unit_test(derivatives_exist_at_zero_field),
    };
    return run_on_every_set(tests, COUNT(tests));
}
