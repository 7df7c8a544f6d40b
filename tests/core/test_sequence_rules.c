/* What the three calls on sequences promise about masks, absent outputs, edges and bad input. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "outcome.h"

enum { STEPS = 9, SPINS = 21 };

#define EACH_CALL(call) for (sequence_call call = 0; call < SEQUENCE_CALLS; call++)

static scenario full_scenario(unsigned features) {
    return scenario_make((recipe){test_seed(), STEPS, SPINS, MIXED_STEPS, features});
}

/* One array of a scenario. The scenario owns it, so it may be written. */
typedef struct input {
    const char *name;
    double *values;
    size_t *count;
    size_t width;
    bool of_steps;
} input;

enum { INPUTS = 19 };

static input list_input(const char *name, bloch_list *list, size_t width) {
    return (input){name, (double *)list->data, &list->count, width, strncmp(name, "seq.", 4) == 0};
}

static input complex_input(const char *name, bloch_complex_list *list, const double *part) {
    return (input){name, (double *)part, &list->count, list->rows, strncmp(name, "seq.", 4) == 0};
}

static input find_input(scenario *s, size_t index) {
    bloch_sequence *seq = &s->seq;
    bloch_spins *spins = &s->spins;
    const input inputs[INPUTS] = {
        list_input("seq.dt", &seq->dt, 1),
        complex_input("seq.rf", &seq->rf, seq->rf.re),
        complex_input("seq.rf", &seq->rf, seq->rf.im),
        list_input("seq.rf_frequency", &seq->rf_frequency, 1),
        list_input("seq.grad", &seq->grad, 3),
        list_input("seq.offset", &seq->offset, 1),
        list_input("seq.adc", &seq->adc, 1),
        list_input("seq.adc_phase", &seq->adc_phase, 1),
        list_input("seq.spoil", &seq->spoil, 1),
        list_input("spins.R", &spins->R, 3),
        list_input("spins.offset", &spins->offset, 1),
        list_input("spins.position", &spins->position, 3),
        list_input("spins.velocity", &spins->velocity, 3),
        complex_input("spins.b1", &spins->b1, spins->b1.re),
        complex_input("spins.b1", &spins->b1, spins->b1.im),
        complex_input("spins.receive", &spins->receive, spins->receive.re),
        complex_input("spins.receive", &spins->receive, spins->receive.im),
        list_input("spins.M0", &spins->M0, 1),
        list_input("spins.M", &spins->M, 3),
    };
    return inputs[index];
}

/* `o` was sized before the scenario was spoilt. */
static void check_refused(const scenario *s, outcome *o, bloch_status status, size_t item,
                          const char *text) {
    assert_true(is_refusal(outcome_fill(o, s), &o->error, status, item, text));
    for (output i = 0; i < OUTPUTS; i++) {
        assert_true(is_unwritten(o->values[i], o->counts[i]));
    }
}

static void check_value_refused(const scenario *s, outcome *o, input in, size_t item, double bad) {
    double *entry = in.values + item * in.width - 1;
    const double good = *entry;
    *entry = bad;
    check_refused(s, o, BLOCH_ERROR_VALUE, item, in.name);
    *entry = good;
}

static void bad_values_are_refused_by_field_and_index(void **state) {
    (void)state;
    scenario s = full_scenario(EVERY_FIELD | USE_RF_FREQUENCY);
    EACH_CALL(call) {
        outcome o = outcome_new(&s, call);
        for (size_t i = 0; i < INPUTS; i++) {
            const input in = find_input(&s, i);
            check_value_refused(&s, &o, in, 1, INFINITY);
            check_value_refused(&s, &o, in, *in.count, -INFINITY);
            if (in.of_steps) {
                check_value_refused(&s, &o, in, 4, NAN);
            }
        }
        check_value_refused(&s, &o, list_input("seq.dt", &s.seq.dt, 1), 3, -1e-9);
        check_value_refused(&s, &o, list_input("spins.R", &s.spins.R, 3), 20, -1);
        check_value_refused(&s, &o, list_input("seq.adc", &s.seq.adc, 1), 2, 2);
        check_value_refused(&s, &o, list_input("seq.spoil", &s.seq.spoil, 1), 5, 0.5);
        outcome_free(&o);
    }
    scenario_free(&s);
}

static void lengths_that_disagree_are_refused(void **state) {
    (void)state;
    scenario s = full_scenario(EVERY_FIELD | USE_RF_FREQUENCY);
    EACH_CALL(call) {
        outcome o = outcome_new(&s, call);
        for (size_t i = 0; i < INPUTS; i++) {
            const input in = find_input(&s, i);
            --*in.count;
            check_refused(&s, &o, BLOCH_ERROR_SIZE, 0, in.name);
            ++*in.count;
        }
        s.seq.rf.rows--;
        check_refused(&s, &o, BLOCH_ERROR_SIZE, 0, "seq.rf");
        s.seq.rf.rows++;
        outcome_free(&o);
    }
    scenario_free(&s);
}

static void impossible_requests_are_refused(void **state) {
    (void)state;
    scenario good = full_scenario(EVERY_FIELD);
    EACH_CALL(call) {
        outcome o = outcome_new(&good, call);
        scenario s = good;
        s.seq.dt.data = NULL;
        check_refused(&s, &o, BLOCH_ERROR_TYPE, 0, "seq.dt");
        s = good;
        s.spins.R.data = NULL;
        check_refused(&s, &o, BLOCH_ERROR_TYPE, 0, "spins.R");
        s = good;
        s.seq.rf_frequency = s.seq.offset;
        check_refused(&s, &o, BLOCH_ERROR_VALUE, 1, "Rx = Ry");
        s = good;
        s.seq.dt = (bloch_list){&(double){1e60}, 1};
        assert_int_equal(outcome_fill(&o, &s), BLOCH_ERROR_VALUE);
        assert_non_null(strstr(o.error.message, "1e+50"));
        outcome_free(&o);
    }
    scenario_free(&good);
}

static void impossible_options_are_refused(void **state) {
    (void)state;
    scenario good = full_scenario(EVERY_FIELD);
    for (sequence_call call = SIMULATE; call <= SENSITIVITY; call++) {
        outcome o = outcome_new(&good, call);
        scenario s = good;
        s.options.record = (bloch_record)4;
        check_refused(&s, &o, BLOCH_ERROR_VALUE, 0, "record");
        s.options =
            (bloch_options){sizeof s.options, .repeats = SIZE_MAX / 2, .record = BLOCH_RECORD_ALL};
        check_refused(&s, &o, BLOCH_ERROR_LIMIT, 0, "");
        s.options = (bloch_options){sizeof s.options, .steady = 1};
        s.spins.velocity.data = NULL;
        check_refused(&s, &o, BLOCH_ERROR_VALUE, 0, "spins.M");
        s.spins = good.spins;
        s.spins.M.data = NULL;
        assert_int_equal(outcome_fill(&o, &s), BLOCH_ERROR_VALUE);
        assert_non_null(strstr(o.error.message, "velocity"));
        outcome_free(&o);
    }
    scenario_free(&good);
}

static void a_bad_objective_is_refused(void **state) {
    (void)state;
    scenario s = full_scenario(EVERY_FIELD);
    s.objective.weight = (bloch_list){scenario_array(&s, SPINS), SPINS};
    s.objective.weight_rows = 1;
    outcome o = outcome_new(&s, GRADIENT);
    const input inputs[] = {list_input("target", &s.objective.target, 3),
                            list_input("weight", &s.objective.weight, 1)};
    for (size_t i = 0; i < COUNT(inputs); i++) {
        check_value_refused(&s, &o, inputs[i], 7, NAN);
        check_value_refused(&s, &o, inputs[i], 8, INFINITY);
        --*inputs[i].count;
        check_refused(&s, &o, BLOCH_ERROR_SIZE, 0, inputs[i].name);
        ++*inputs[i].count;
    }
    check_value_refused(&s, &o, inputs[1], SPINS, -1);
    s.objective.weight_rows = 2;
    check_refused(&s, &o, BLOCH_ERROR_SIZE, 0, "weight");
    s.objective = (bloch_objective){.struct_size = sizeof s.objective};
    check_refused(&s, &o, BLOCH_ERROR_TYPE, 0, "target");
    outcome_free(&o);
    scenario_free(&s);
}

static void a_missing_steady_state_names_its_spin(void **state) {
    (void)state;
    scenario s = full_scenario(STILL_FIELDS & ~USE_SPOIL);
    s.options.steady = 1;
    memset((double *)s.spins.R.data + (size_t)3 * 17, 0, 3 * sizeof(double));
    for (sequence_call call = SIMULATE; call <= SENSITIVITY; call++) {
        outcome o = outcome_new(&s, call);
        assert_true(
            is_refusal(outcome_fill(&o, &s), &o.error, BLOCH_ERROR_SINGULAR, 18, "spin 18"));
        outcome_free(&o);
    }
    scenario_free(&s);
}

/* The results of all spins but one, which is NaN. */
static outcome outcome_without(const scenario *s, sequence_call call, size_t masked) {
    outcome whole = outcome_new(s, call);
    for (size_t spin = 0; spin < SPINS; spin++) {
        const scenario lone = scenario_slice(s, spin, 1);
        outcome part = outcome_of(&lone, call);
        for (output i = 0; spin == masked && i < OUTPUTS; i++) {
            for (size_t k = 0; k < part.counts[i]; k++) {
                part.values[i][k] = i < OUT_SIGNAL_RE ? NAN : 0;
            }
        }
        outcome_merge(&whole, &part, spin);
        outcome_free(&part);
    }
    return whole;
}

static void check_masks(scenario *s, sequence_call call) {
    for (size_t i = 0; i < INPUTS; i++) {
        const input in = find_input(s, i);
        if (in.of_steps || !in.values) {
            continue;
        }
        const size_t masked = i * 10 % SPINS;
        outcome expected = outcome_without(s, call, masked);
        double *entry = in.values + masked * in.width + i % in.width;
        const double good = *entry;
        *entry = NAN;
        outcome got = outcome_of(s, call);
        *entry = good;
        if (!outcome_agrees(s, &got, &expected, 1)) {
            fail_msg("with NaN in %s of spin %zu", in.name, masked);
        }
        outcome_free(&got);
        outcome_free(&expected);
    }
}

static void a_nan_masks_its_spin_in_every_field(void **state) {
    (void)state;
    /* Without RF or gradients, some fields reach no result through the arithmetic. */
    const unsigned features[] = {EVERY_FIELD, EVERY_FIELD & ~(USE_RF | USE_GRADIENT), STILL_FIELDS};
    for (size_t f = 0; f < COUNT(features); f++) {
        scenario s = full_scenario(features[f]);
        check_masks(&s, GRADIENT);
        s.options.record = (bloch_record)f;
        s.options.repeats = 1 + 6 * f;
        s.options.steady = features[f] == STILL_FIELDS;
        check_masks(&s, SIMULATE);
        check_masks(&s, SENSITIVITY);
        scenario_free(&s);
    }
}

static void each_output_may_be_asked_for_alone(void **state) {
    (void)state;
    scenario s = full_scenario(EVERY_FIELD);
    EACH_CALL(call) {
        outcome all = outcome_of(&s, call);
        for (output kept = 0; kept < OUTPUTS; kept++) {
            outcome o = outcome_new(&s, call);
            outcome some = o;
            for (output i = 0; i < OUTPUTS; i++) {
                const bool is_signal = i == OUT_SIGNAL_RE || i == OUT_SIGNAL_IM;
                some.values[i] =
                    (is_signal ? kept == OUT_SIGNAL_RE : kept == i) ? o.values[i] : NULL;
            }
            assert_int_equal(outcome_fill(&some, &s), BLOCH_OK);
            assert_true(outcome_agrees(&s, &some, &all, 1));
            outcome_free(&o);
        }
        outcome_free(&all);
    }
    scenario_free(&s);
}

static void no_steps_or_no_spins_are_ordinary(void **state) {
    (void)state;
    for (size_t empty = 1; empty < 4; empty++) {
        scenario s = scenario_make((recipe){test_seed(), empty & 1U ? 0 : STEPS,
                                            empty & 2U ? 0 : SPINS, MIXED_STEPS, EVERY_FIELD});
        EACH_CALL(call) {
            outcome got = outcome_of(&s, call);
            outcome exact = outcome_exact(&s, call, NULL, s.recipe.steps);
            assert_true(outcome_agrees(&s, &got, &exact, 1));
            outcome_free(&got);
            outcome_free(&exact);
        }
        scenario_free(&s);
    }
}

static void countless_repeats_reach_the_steady_state(void **state) {
    (void)state;
    scenario s = full_scenario(STILL_FIELDS & ~USE_ADC);
    /* A pass of 18 ms forgets the start to rounding in 3,000 passes, since no rate is below 1. */
    s.seq.dt = (bloch_list){&(double){2e-3}, 1};
    const size_t repeats[] = {[SIMULATE] = 1000000007, [SENSITIVITY] = 3000};
    for (sequence_call call = SIMULATE; call <= SENSITIVITY; call++) {
        s.options = (bloch_options){sizeof s.options, .steady = 1};
        outcome exact = outcome_exact(&s, call, NULL, 0);
        s.options = (bloch_options){sizeof s.options, .repeats = repeats[call]};
        outcome got = outcome_of(&s, call);
        assert_true(outcome_agrees(&s, &got, &exact, 1));
        outcome_free(&got);
        outcome_free(&exact);
    }
    scenario_free(&s);
}

/* A stored E would drift by its rounding at every step, however little the step does. */
static void a_million_tiny_steps_do_not_drift(void **state) {
    (void)state;
    enum { CUTS = 1 << 20 };
    scenario s = scenario_make(
        (recipe){test_seed(), 1, SPINS, LONG_STEPS, STILL_FIELDS & ~(USE_ADC | USE_SPOIL)});
    const double dt = s.seq.dt.data[0] / CUTS;
    outcome exact = outcome_exact(&s, SIMULATE, NULL, 0);
    scenario cut = s;
    cut.seq.dt.data = &dt;
    cut.options.repeats = CUTS;
    outcome repeated = outcome_of(&cut, SIMULATE);
    cut.options.repeats = 1;
    cut.seq.spoil = (bloch_list){scenario_array(&s, CUTS), CUTS};
    outcome written_out = outcome_of(&cut, SIMULATE);
    /* Roundings of M that do not conspire add up to about sqrt(CUTS) of them. */
    assert_near(repeated.values[OUT_M], exact.values[OUT_M], exact.counts[OUT_M], 1e-12);
    assert_near(written_out.values[OUT_M], exact.values[OUT_M], exact.counts[OUT_M], 1e-12);
    outcome_free(&exact);
    outcome_free(&repeated);
    outcome_free(&written_out);
    scenario_free(&s);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(bad_values_are_refused_by_field_and_index),
        cmocka_unit_test(lengths_that_disagree_are_refused),
        cmocka_unit_test(impossible_requests_are_refused),
        cmocka_unit_test(impossible_options_are_refused),
        cmocka_unit_test(a_bad_objective_is_refused),
        cmocka_unit_test(a_missing_steady_state_names_its_spin),
        cmocka_unit_test(a_nan_masks_its_spin_in_every_field),
        cmocka_unit_test(each_output_may_be_asked_for_alone),
        cmocka_unit_test(no_steps_or_no_spins_are_ordinary),
        cmocka_unit_test(countless_repeats_reach_the_steady_state),
        cmocka_unit_test(a_million_tiny_steps_do_not_drift),
    };
    return run_on_every_set(tests, COUNT(tests));
}
