/* Bad input to the three calls on sequences. */
#include <math.h>
#include <string.h>

#include "inputs.h"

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
    scenario s = small_scenario(EVERY_FIELD | USE_RF_FREQUENCY);
    for (sequence_call call = 0; call < SEQUENCE_CALLS; call++) {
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
    scenario s = small_scenario(EVERY_FIELD | USE_RF_FREQUENCY);
    for (sequence_call call = 0; call < SEQUENCE_CALLS; call++) {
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

static void check_impossible_inputs(const scenario *good, outcome *o) {
    scenario s = *good;
    s.seq.dt.data = NULL;
    check_refused(&s, o, BLOCH_ERROR_TYPE, 0, "seq.dt");
    s = *good;
    s.spins.R.data = NULL;
    check_refused(&s, o, BLOCH_ERROR_TYPE, 0, "spins.R");
    s = *good;
    s.seq.rf_frequency = s.seq.offset;
    check_refused(&s, o, BLOCH_ERROR_VALUE, 1, "Rx = Ry");
    s = *good;
    s.seq.dt = (bloch_list){&(double){1e60}, 1};
    assert_int_equal(outcome_fill(o, &s), BLOCH_ERROR_VALUE);
    assert_non_null(strstr(o->error.message, "1e+50"));
}

static void check_impossible_options(const scenario *good, outcome *o) {
    scenario s = *good;
    s.options.record = (bloch_record)4;
    check_refused(&s, o, BLOCH_ERROR_VALUE, 0, "record");
    s.options =
        (bloch_options){sizeof s.options, .repeats = SIZE_MAX / 2, .record = BLOCH_RECORD_ALL};
    check_refused(&s, o, BLOCH_ERROR_LIMIT, 0, "");
    s.options = (bloch_options){sizeof s.options, .steady = 1};
    s.spins.velocity.data = NULL;
    check_refused(&s, o, BLOCH_ERROR_VALUE, 0, "spins.M");
    s.spins = good->spins;
    s.spins.M.data = NULL;
    assert_int_equal(outcome_fill(o, &s), BLOCH_ERROR_VALUE);
    assert_non_null(strstr(o->error.message, "velocity"));
}

static void impossible_requests_are_refused(void **state) {
    (void)state;
    scenario s = small_scenario(EVERY_FIELD);
    for (sequence_call call = 0; call < SEQUENCE_CALLS; call++) {
        outcome o = outcome_new(&s, call);
        check_impossible_inputs(&s, &o);
        if (call != GRADIENT) {
            check_impossible_options(&s, &o);
        }
        outcome_free(&o);
    }
    scenario_free(&s);
}

static void a_bad_objective_is_refused(void **state) {
    (void)state;
    scenario s = small_scenario(EVERY_FIELD);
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
    scenario s = small_scenario(STILL_FIELDS & ~USE_SPOIL);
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

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(bad_values_are_refused_by_field_and_index),
        cmocka_unit_test(lengths_that_disagree_are_refused),
        cmocka_unit_test(impossible_requests_are_refused),
        cmocka_unit_test(a_bad_objective_is_refused),
        cmocka_unit_test(a_missing_steady_state_names_its_spin),
    };
    return run_on_every_set(tests, COUNT(tests));
}
