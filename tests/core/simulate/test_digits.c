/* The bounds of docs/accuracy.md on sequences, over the whole range that each claims. */
#include <complex.h>
#include <math.h>
#include <string.h>

#include "oracle.h"
#include "scan.h"
#include "simd.h"

static void count_warning(bloch_warning kind, const char *message, void *user) {
    assert_int_equal(kind, BLOCH_WARNING_ACCURACY);
    assert_non_null(strstr(message, "opts.steady"));
    ++*(int *)user;
}

/* A pass of a few random steps, each cut into many or left whole. */
static void draw_pass(scan *s, rng *r) {
    *s = (scan){.channels = 1};
    const double length = log_uniform(r, 1e-4, 1);
    const bool has_frequency = chance(r, 0.2);
    for (size_t k = 1 + below(r, 4); k > 0; k--) {
        const size_t cuts = chance(r, 0.5) ? 1 : 1 + below(r, 300);
        const scan_step step = {.dt = length * uniform(r, 0.1, 1) / (double)cuts,
                                .rf = chance(r, 0.7) ? log_uniform(r, 0.01, 3) / length *
                                                           cexp(I * uniform(r, 0, 6))
                                                     : 0,
                                .frequency = has_frequency ? 2 / length : 0,
                                .offset = uniform(r, -3, 3) / length};
        scan_play(s, scan_store(s, step, cuts));
        s->steps[s->step_count - 1].spoil = k == 1 && chance(r, 0.15);
    }
    scan_finish(s);
}

/* T1 and T2 from those of tissue to 1e18 s, beside an ordinary spin with unequal rates or alone. */
static void the_steady_state_is_right_however_little_relaxes(void **state) {
    (void)state;
    for (size_t i = 0; i < scaled(120); i++) {
        rng r = rng_stream(test_seed(), i);
        scan s;
        draw_pass(&s, &r);
        const double R1 = 1 / log_uniform(&r, 1, 1e18);
        const double R2 = chance(&r, 0.3) ? 10 : R1 * uniform(&r, 1, 20);
        const bool has_frequency = s.steps[0].frequency != 0;
        double R[3 * 5] = {R2, R2, R1, 10, has_frequency ? 10 : 11, 1};
        for (size_t k = 6; k < COUNT(R); k++) {
            R[k] = 2;
        }
        int warnings = 0;
        const bloch_options options = {sizeof options, .steady = 1, .warn = count_warning,
                                       .user = &warnings};
        bloch_spins spins = {sizeof spins, .R = {R, 1}};
        double exact[3];
        double M[3 * 5];
        oracle_simulate(&s.flat.seq, &spins, &options, exact, NULL, NULL);
        spins.R.count = i % 2 ? 5 : 1;
        for (size_t set = 0; use_instruction_set(set); set++) {
            assert_int_equal(bloch_simulate(&s.flat.seq, &spins, M, NULL, NULL, &options, NULL),
                             BLOCH_OK);
            assert_near(M, exact, 3, 1e-9);
            assert_int_equal(warnings, 0);
        }
        scan_free(&s);
    }
}

static void past_that_the_steady_state_warns_or_is_refused(void **state) {
    (void)state;
    const bloch_sequence seq = {sizeof seq, .dt = {&(double){0.01}, 1},
                                .rf = {&(double){1}, NULL, 1, 1}};
    int warnings = 0;
    const bloch_options options = {sizeof options, .steady = 1, .warn = count_warning,
                                   .user = &warnings};
    for (int digits = 0; digits < 300; digits += 2) {
        const double rate = pow(10, -digits);
        const bloch_spins spins = {sizeof spins, .R = {(double[]){rate, rate, rate}, 1},
                                   .offset = {&(double){300}, 1}};
        double M[3];
        double J[15];
        warnings = 0;
        const bloch_status status = bloch_simulate(&seq, &spins, M, NULL, NULL, &options, NULL);
        const double Mz = (rate * rate + 9e4) / (rate * rate + 9e4 + 1);
        assert_true(status == BLOCH_ERROR_SINGULAR ||
                    (status == BLOCH_OK && (warnings == 1 || fabs(M[2] - Mz) < 1e-9)));
        assert_true(digits > 18 || (status == BLOCH_OK && warnings == 0));
        warnings = 0;
        if (digits <= 18) {
            /* dMz / d offset, with equal rates */
            const double slope = 600 / pow(rate * rate + 9e4 + 1, 2);
            assert_int_equal(bloch_sensitivity(&seq, &spins, M, J, &options, NULL), BLOCH_OK);
            assert_near(&M[2], &Mz, 1, 1e-9);
            assert_true(warnings == 1 || fabs(J[3 * 2 + 2] - slope) < 1e-6 * 0.01);
            assert_true(digits > 4 || warnings == 0);
        }
    }
}

/* However a decay is composed, what is left of M keeps its relative precision. */
static void a_long_decay_keeps_its_digits(void **state) {
    (void)state;
    enum { MOST = 400 };
    static const size_t cuts[] = {1, 3, 50, MOST};
    double adc[MOST];
    double re[8];
    double im[8];
    double M[3 * 9];
    for (size_t i = 0; i < 4 * COUNT(cuts) * 2; i++) {
        const size_t count = cuts[i / 8];
        const size_t P = i % 2 ? 9 : 1;
        for (size_t k = 0; k < count; k++) {
            adc[k] = k + 1 == count;
        }
        /* RF along M, and rates that differ, take other paths and change nothing. Under RF no
         * other mode may outlast M, since a propagator is exact relative to its largest entry. */
        const bloch_sequence seq = {sizeof seq, .dt = {&(double){4.0 / (double)count}, 1},
                                    .rf = {&(double){i & 2U ? 3 : 0}, NULL, 1, 1},
                                    .adc = {adc, count}};
        const bloch_spins spins = {sizeof spins,
                                   .R = {(double[]){10, i & 4U ? 12 : 10, i & 2U ? 10 : 1}, 1},
                                   .M = {(double[]){1, 0, 0}, 1}, .offset = {(double[9]){0}, P}};
        const bloch_options options = {sizeof options, .repeats = 8};
        for (size_t set = 0; use_instruction_set(set); set++) {
            assert_int_equal(bloch_simulate(&seq, &spins, M, re, im, &options, NULL), BLOCH_OK);
            for (size_t pass = 0; pass < 8; pass++) {
                const double ratio = re[pass] / (double)P / exp(-40.0 * (double)(pass + 1));
                assert_true(fabs(ratio - 1) < 1e-11);
            }
            assert_int_equal(bloch_simulate(&seq, &spins, M, NULL, NULL, &options, NULL), BLOCH_OK);
            assert_true(fabs(M[0] / exp(-320) - 1) < 1e-11);
        }
    }
}

static void a_far_off_neighbour_costs_a_spin_no_digits(void **state) {
    (void)state;
    enum { STEPS = 2000, P = 6 };
    double rf[STEPS];
    double offset[P] = {0, 50, -70, 90, 20, 30};
    for (size_t i = 0; i < scaled(8); i++) {
        rng r = rng_stream(test_seed(), 500 + i);
        for (size_t k = 0; k < STEPS; k++) {
            rf[k] = i % 2 ? 300 : uniform(&r, -500, 900);
        }
        const double R2 = uniform(&r, 1, 20);
        const bloch_sequence seq = {sizeof seq, .dt = {&(double){log_uniform(&r, 1e-7, 1e-5)}, 1},
                                    .rf = {rf, NULL, 1, STEPS}};
        const bloch_spins spins = {sizeof spins, .R = {(double[]){R2, R2, 1}, 1},
                                   .offset = {offset, P}};
        for (size_t set = 0; use_instruction_set(set); set++) {
            double near[3 * P];
            double far[3 * P];
            offset[1] = 50;
            assert_int_equal(bloch_simulate(&seq, &spins, near, NULL, NULL, NULL, NULL), BLOCH_OK);
            offset[1] = log_uniform(&r, 1e8, 1e12);
            assert_int_equal(bloch_simulate(&seq, &spins, far, NULL, NULL, NULL, NULL), BLOCH_OK);
            /* Two random walks of half a unit in the last place at each step. */
            assert_near(far, near, 3, 0x1p-53 * sqrt(STEPS));
        }
    }
}

/* The phase of a spin that moves through a gradient is g v t^2 / 2, exactly so at midpoints. */
static void time_does_not_drift_over_a_million_steps(void **state) {
    (void)state;
    enum { STEPS = 1000000 };
    const double dt = 1e-6;
    const bloch_sequence seq = {sizeof seq, .dt = {&dt, 1}, .grad = {(double[]){0, 0, 1e4}, 1}};
    const bloch_options options = {sizeof options, .repeats = STEPS};
    const long double t = (long double)dt * STEPS;
    const double exact[3] = {(double)cosl(5e3L * t * t), (double)sinl(5e3L * t * t), 0};
    for (size_t P = 1; P <= 5; P += 4) {
        const bloch_spins spins = {sizeof spins, .R = {(double[15]){0}, P},
                                   .velocity = {(double[]){0, 0, 1}, 1},
                                   .M = {(double[]){1, 0, 0}, 1}};
        double M[15];
        assert_int_equal(bloch_simulate(&seq, &spins, M, NULL, NULL, &options, NULL), BLOCH_OK);
        assert_near(M, exact, 3, 5e-12);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_steady_state_is_right_however_little_relaxes),
        cmocka_unit_test(past_that_the_steady_state_warns_or_is_refused),
        cmocka_unit_test(a_long_decay_keeps_its_digits),
        cmocka_unit_test(a_far_off_neighbour_costs_a_spin_no_digits),
        cmocka_unit_test(time_does_not_drift_over_a_million_steps),
    };
    return run_once(tests, COUNT(tests));
}
