/* The library as a guest: its settings, structs of other versions, and the floating-point mode. */
#include <fenv.h>
#include <float.h>
#include <stdlib.h>
#include <string.h>

#include "calls.h"
#include "outcome.h"
#include "simd.h"

static bloch_status info_with(const char *variable, const char *value, bloch_info_result *info,
                              bloch_error *error) {
    const char *before = getenv(variable);
    char *saved = before ? strdup(before) : NULL;
    setenv(variable, value, 1);
    *info = (bloch_info_result){.struct_size = sizeof *info};
    const bloch_status status = bloch_info(info, error);
    if (saved) {
        setenv(variable, saved, 1);
    } else {
        unsetenv(variable);
    }
    free(saved);
    return status;
}

static void the_environment_overrides_the_defaults(void **state) {
    (void)state;
    bloch_info_result info;
    assert_int_equal(info_with("BLOCH_SIMD", "baseline", &info, NULL), BLOCH_OK);
    assert_string_equal(info.simd, "baseline");
    assert_string_equal(info.version, BLOCH_VERSION);
    assert_int_equal(info_with("BLOCH_THREADS", "5", &info, NULL), BLOCH_OK);
    assert_int_equal(info.threads, 5);
}

/* Otherwise the other tests could pass without ever leaving the baseline. */
static void the_widest_instruction_set_is_the_default(void **state) {
    (void)state;
    const char *widest = "baseline";
#if defined(__x86_64__)
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
        const bool wide = __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq");
        widest = wide ? "avx512" : "avx2";
    }
#endif
    bloch_info_result info;
    assert_int_equal(info_with("BLOCH_SIMD", "", &info, NULL), BLOCH_OK);
    assert_string_equal(info.simd, widest);
    assert_int_equal(info_with("BLOCH_SIMD", "avx512", &info, NULL), BLOCH_OK);
    assert_string_equal(info.simd, widest);
}

static void a_setting_that_makes_no_sense_is_refused(void **state) {
    (void)state;
    static const char *const settings[][2] = {{"BLOCH_SIMD", "sse9"},
                                              {"BLOCH_THREADS", "0"},
                                              {"BLOCH_THREADS", "-2"},
                                              {"BLOCH_THREADS", "2.5"},
                                              {"BLOCH_THREADS", "%s%n"}};
    for (size_t i = 0; i < COUNT(settings); i++) {
        bloch_info_result info;
        bloch_error error;
        const bloch_status status = info_with(settings[i][0], settings[i][1], &info, &error);
        assert_true(is_refusal(status, &error, BLOCH_ERROR_VALUE, 0, settings[i][0]));
        assert_non_null(strstr(error.message, settings[i][1]));
    }
}

static void statuses_keep_their_numbers_and_names(void **state) {
    (void)state;
    static const char *const names[] = {"ok",       "type", "size",  "value",
                                        "singular", "file", "limit", "cancelled"};
    for (size_t i = 0; i < COUNT(names); i++) {
        assert_string_equal(bloch_status_name((bloch_status)i), names[i]);
    }
    assert_non_null(bloch_status_name((bloch_status)COUNT(names)));
}

static const double quarter_turn[3] = {1.5707963267948966, 0, 0};
static const double no_rates[3] = {0, 0, 0};
static const double second = 1;

static void check_turn(const bloch_sequence *seq, const bloch_spins *spins,
                       const bloch_options *options) {
    double M[3];
    assert_int_equal(bloch_simulate(seq, spins, M, NULL, NULL, options, NULL), BLOCH_OK);
    assert_near(M, ((double[]){0, -1, 0}), 3, 1e-15);
}

static void an_older_struct_is_read_only_to_its_size(void **state) {
    (void)state;
    const bloch_sequence seq = {offsetof(bloch_sequence, rf_frequency), .dt = {&second, 1},
                                .rf = {quarter_turn, NULL, 1, 1}, .offset = {&second, 1}};
    const bloch_spins spins = {offsetof(bloch_spins, offset), .R = {no_rates, 1},
                               .M = {no_rates, 1}};
    const bloch_options options = {offsetof(bloch_options, repeats), .repeats = 2};
    check_turn(&seq, &spins, &options);

    bloch_sizes sizes = {offsetof(bloch_sizes, channels), .channels = 99};
    assert_int_equal(bloch_measure(&seq, &spins, NULL, &sizes, NULL), BLOCH_OK);
    assert_true(sizes.struct_size == offsetof(bloch_sizes, channels) && sizes.spins == 1 &&
                sizes.channels == 99);

    double roots[3];
    double regime = UNWRITTEN;
    const bloch_damping_result damping = {offsetof(bloch_damping_result, rates), .roots_im = roots,
                                          .regime = &regime};
    assert_int_equal(bloch_damping(1, (bloch_list){quarter_turn, 1}, spins.R, &damping, NULL, NULL),
                     BLOCH_OK);
    assert_true(roots[1] > 1.57 && regime == UNWRITTEN);
}

static void a_newer_struct_serves_while_its_new_fields_are_zero(void **state) {
    (void)state;
    const bloch_sequence seq = {sizeof seq, .dt = {&second, 1}, .rf = {quarter_turn, NULL, 1, 1}};
    struct {
        bloch_spins known;
        bloch_list diffusion;
    } spins = {{sizeof spins, .R = {no_rates, 1}}, {0}};
    check_turn(&seq, &spins.known, NULL);
    spins.diffusion = (bloch_list){&second, 1};
    bloch_error error;
    const bloch_status status = bloch_simulate(&seq, &spins.known, NULL, NULL, NULL, NULL, &error);
    assert_true(is_refusal(status, &error, BLOCH_ERROR_VALUE, 0, "spins"));
}

static void a_size_that_was_never_set_is_refused(void **state) {
    (void)state;
    scenario s = scenario_make((recipe){test_seed(), 3, 2, SHORT_STEPS, EVERY_FIELD});
    size_t *const sizes[] = {&s.seq.struct_size, &s.spins.struct_size, &s.options.struct_size,
                             &s.objective.struct_size};
    outcome o = outcome_new(&s, GRADIENT);
    for (size_t i = 0; i < COUNT(sizes); i++) {
        const size_t size = *sizes[i];
        *sizes[i] = 0;
        assert_true(is_refusal(outcome_fill(&o, &s), &o.error, BLOCH_ERROR_SIZE, 0, "struct_size"));
        *sizes[i] = size;
    }
    outcome_free(&o);
    scenario_free(&s);
}

static void a_missing_struct_is_refused(void **state) {
    (void)state;
    scenario s = scenario_make((recipe){test_seed(), 3, 1, SHORT_STEPS, EVERY_FIELD});
    const bloch_gradient_result result = {.struct_size = sizeof result};
    const bloch_list R = s.spins.R;
    double part[64];
    const bloch_status statuses[] = {
        bloch_info(NULL, NULL),
        bloch_damping(1, R, R, NULL, NULL, NULL),
        bloch_eigenbasis(1, R, R, NULL, NULL, NULL, NULL),
        bloch_measure(&s.seq, &s.spins, NULL, NULL, NULL),
        bloch_simulate(NULL, &s.spins, NULL, NULL, NULL, NULL, NULL),
        bloch_simulate(&s.seq, &s.spins, NULL, part, NULL, NULL, NULL),
        bloch_sensitivity(&s.seq, NULL, NULL, NULL, NULL, NULL),
        bloch_gradient(&s.seq, &s.spins, NULL, &result, NULL, NULL),
        bloch_gradient(&s.seq, &s.spins, &s.objective, NULL, NULL, NULL),
    };
    for (size_t i = 0; i < COUNT(statuses); i++) {
        assert_int_equal(statuses[i], BLOCH_ERROR_TYPE);
    }
    scenario_free(&s);
}

static bool keeps_subnormals(void) {
    volatile double least = DBL_MIN;
    volatile double half = least / 2;
    return half * 2 == least;
}

static int note_mode(double fraction, void *user) {
    (void)fraction;
    *(bool *)user = keeps_subnormals();
    return 1;
}

static void the_floating_point_mode_is_left_alone(void **state) {
    (void)state;
    scenario s = scenario_make((recipe){test_seed(), 40, 600, WIDE_STEPS, EVERY_FIELD});
    for (size_t set = 0; use_instruction_set(set); set++) {
        for (const call *c = calls; c < calls + call_count; c++) {
            batch b = batch_make(c, 5000);
            batch_run(&b);
            assert_true(keeps_subnormals() && fegetround() == FE_TONEAREST);
            batch_free(&b);
        }
        for (sequence_call call = 0; call < SEQUENCE_CALLS; call++) {
            fesetround(FE_UPWARD);
            outcome o = outcome_of(&s, call);
            const int rounding = fegetround();
            fesetround(FE_TONEAREST);
            assert_true(keeps_subnormals() && rounding == FE_UPWARD);
            outcome_free(&o);
        }
    }
    scenario_free(&s);
}

static void the_callback_runs_in_the_mode_of_the_host(void **state) {
    (void)state;
    scenario s = scenario_make(
        (recipe){test_seed(), 3, 40, SHORT_STEPS, USE_RF | USE_GRADIENT | USE_VELOCITY});
    bool kept = false;
    s.options = (bloch_options){sizeof s.options, .progress = note_mode, .user = &kept,
                                .repeats = 1000000000};
    outcome o = outcome_new(&s, SIMULATE);
    assert_int_equal(outcome_fill(&o, &s), BLOCH_CANCELLED);
    assert_true(kept && keeps_subnormals());
    outcome_free(&o);
    scenario_free(&s);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_environment_overrides_the_defaults),
        cmocka_unit_test(the_widest_instruction_set_is_the_default),
        cmocka_unit_test(a_setting_that_makes_no_sense_is_refused),
        cmocka_unit_test(statuses_keep_their_numbers_and_names),
        cmocka_unit_test(an_older_struct_is_read_only_to_its_size),
        cmocka_unit_test(a_newer_struct_serves_while_its_new_fields_are_zero),
        cmocka_unit_test(a_size_that_was_never_set_is_refused),
        cmocka_unit_test(a_missing_struct_is_refused),
        cmocka_unit_test(the_floating_point_mode_is_left_alone),
        cmocka_unit_test(the_callback_runs_in_the_mode_of_the_host),
    };
    return run_once(tests, COUNT(tests));
}
