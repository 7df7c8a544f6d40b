/* Masked spins, absent outputs, and sequences of no steps or of very many. */
#include <math.h>

#include "inputs.h"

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
        scenario s = small_scenario(features[f]);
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
    scenario s = small_scenario(EVERY_FIELD);
    for (sequence_call call = 0; call < SEQUENCE_CALLS; call++) {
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
        for (sequence_call call = 0; call < SEQUENCE_CALLS; call++) {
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
    scenario s = small_scenario(STILL_FIELDS & ~USE_ADC);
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
        cmocka_unit_test(a_nan_masks_its_spin_in_every_field),
        cmocka_unit_test(each_output_may_be_asked_for_alone),
        cmocka_unit_test(no_steps_or_no_spins_are_ordinary),
        cmocka_unit_test(countless_repeats_reach_the_steady_state),
        cmocka_unit_test(a_million_tiny_steps_do_not_drift),
    };
    return run_on_every_set(tests, COUNT(tests));
}
