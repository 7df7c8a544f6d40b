/* Random sequences against the oracle: every call, kind of step and way to play, each with random
 * fields, records and sizes.
 *
 * The oracle is slow, so it answers for one spin of a scenario. That spin must be right alone and
 * in its crowd, and the crowd must give what its spins give alone. */
#include <stdio.h>

#include "oracle.h"
#include "outcome.h"
#include "random.h"
#include "simd.h"

typedef enum play { ONCE, LONG, FEW_REPEATS, MANY_REPEATS, STEADY, PLAYS } play;

typedef struct plan {
    sequence_call call;
    step_kind kind;
    play play;
    char name[64];
} plan;

static unsigned draw_features(rng *r, play how) {
    /* Nearly all, about half, or only a few. */
    const double density = (double[]){0.95, 0.6, 0.3}[below(r, 3)];
    unsigned features = chance(r, 0.8) ? USE_RF : 0;
    for (unsigned bit = 1; bit < FEATURE_BITS; bit++) {
        const unsigned feature = 1U << bit;
        features |= chance(r, feature & EVERY_FIELD ? density : 0.3) ? feature : 0;
    }
    if (how == STEADY) {
        features &= ~(unsigned)(USE_VELOCITY | USE_START | USE_WILD_SPINS);
    }
    if (how == MANY_REPEATS) {
        features &= chance(r, 0.7) ? ~(unsigned)USE_VELOCITY : ~0U;
        features &= chance(r, 0.5) ? ~(unsigned)USE_ADC : ~0U;
    }
    return features;
}

static scenario draw_scenario(const plan *p, rng *r) {
    static const size_t crowds[] = {1, 2, 3, 5, 8, 9, 17, 31, 33, 67, 131};
    recipe how = {.seed = below(r, SIZE_MAX), .kind = p->kind};
    how.features = draw_features(r, p->play);
    how.spins = crowds[below(r, COUNT(crowds))];
    how.steps = 1 + below(r, p->play == MANY_REPEATS ? 4 : 24);
    if (p->play == LONG) {
        how.steps = 250 + below(r, p->call == SENSITIVITY ? 300 : 900);
    }
    scenario s = scenario_make(how);
    if (p->call != GRADIENT) {
        s.options.record = chance(r, 0.3) ? BLOCH_RECORD_FINAL : (bloch_record)below(r, 4);
    }
    s.options.steady = p->play == STEADY;
    if (p->play == FEW_REPEATS || (p->play == STEADY && chance(r, 0.5))) {
        s.options.repeats = 2 + below(r, 7);
    } else if (p->play == MANY_REPEATS) {
        s.options.repeats = (size_t)log_uniform(r, 8, how.features & USE_VELOCITY ? 60 : 600);
    } else if (p->play == LONG && p->call != GRADIENT) {
        s.options.repeats = chance(r, 0.5) || (how.features & USE_VELOCITY) ? 1 + below(r, 2) : 7;
        s.options.steady = !(how.features & (USE_VELOCITY | USE_START | USE_WILD_SPINS));
    }
    return s;
}

static void check_sizes(const scenario *s) {
    bloch_sizes sizes = {.struct_size = sizeof sizes};
    const bloch_sizes expected = oracle_sizes(&s->seq, &s->spins, &s->options);
    assert_int_equal(bloch_measure(&s->seq, &s->spins, &s->options, &sizes, NULL), BLOCH_OK);
    assert_memory_equal(&sizes, &expected, sizeof sizes);
}

static bool crowd_agrees(const scenario *s, size_t probe, const outcome *exact) {
    outcome crowd = outcome_of(s, exact->call);
    outcome gathered = outcome_new(s, exact->call);
    bool good = true;
    for (size_t spin = 0; good && spin < crowd.sizes.spins; spin++) {
        const scenario lone = scenario_slice(s, spin, 1);
        outcome alone = outcome_of(&lone, exact->call);
        good = spin != probe || outcome_agrees(&lone, &alone, exact, 1);
        const bool is_exact = spin == probe && exact->call != GRADIENT;
        outcome_merge(&gathered, is_exact ? exact : &alone, spin);
        outcome_free(&alone);
    }
    good = good && outcome_agrees(s, &crowd, &gathered, 1);
    outcome_free(&crowd);
    outcome_free(&gathered);
    return good;
}

static void check_plan(void **state) {
    const plan *p = *state;
    rng r = rng_stream(test_seed(), (p->call * STEP_KINDS + p->kind) * PLAYS + p->play);
    const size_t usual = p->play == LONG ? 1 : p->play == MANY_REPEATS ? 3 : 5;
    for (size_t left = scaled(p->call == SIMULATE ? 3 * usual : usual); left > 0; left--) {
        scenario s = draw_scenario(p, &r);
        const size_t T = s.recipe.steps;
        const size_t probe = below(&r, s.recipe.spins);
        const size_t steps[] = {below(&r, T), 0, T - 1};
        const scenario lone = scenario_slice(&s, probe, 1);
        outcome exact = outcome_exact(&lone, p->call, steps, COUNT(steps));
        check_sizes(&s);
        bool good = true;
        for (size_t set = 0; good && use_instruction_set(set); set++) {
            good = crowd_agrees(&s, probe, &exact);
        }
        outcome_free(&exact);
        scenario_free(&s);
        if (!good) {
            fail_msg("the oracle answered for spin %zu", probe);
        }
    }
}

int main(void) {
    static const char *const call_names[] = {"simulate", "sensitivity", "gradient"};
    static const char *const kind_names[] = {"short", "long", "free", "held", "mixed", "wide"};
    static const char *const play_names[] = {"once", "hundreds", "few repeats", "many repeats",
                                             "steady"};
    static plan plans[SEQUENCE_CALLS * STEP_KINDS * PLAYS];
    static struct CMUnitTest tests[COUNT(plans)];
    size_t count = 0;
    for (size_t i = 0; i < COUNT(plans); i++) {
        plan *p = &plans[i];
        *p = (plan){(sequence_call)(i / PLAYS / STEP_KINDS), (step_kind)(i / PLAYS % STEP_KINDS),
                    (play)(i % PLAYS), ""};
        snprintf(p->name, sizeof p->name, "%s, %s steps, %s", call_names[p->call],
                 kind_names[p->kind], play_names[p->play]);
        /* A low effort keeps the costly long sequences only where they mix every kind of step. */
        const bool too_costly = p->play == LONG && p->kind != MIXED_STEPS && scaled(10) < 5;
        /* The least effort, for emulators, also spares the oracle most of its sensitivities. */
        const bool spared = p->call == SENSITIVITY && scaled(100) < 5 &&
                            (p->kind != MIXED_STEPS || p->play == LONG);
        if (!too_costly && !spared && (p->call != GRADIENT || p->play <= LONG)) {
            tests[count++] = (struct CMUnitTest){p->name, check_plan, .initial_state = p};
        }
    }
    return run_once(tests, count);
}
