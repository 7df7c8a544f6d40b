#include "outcome.h"

#include <stdlib.h>

#include "oracle.h"

const char *const output_names[OUTPUTS] = {"M",     "J",     "signal_re", "signal_im", "cost",
                                           "rf_re", "rf_im", "grad",      "offset",    "dt"};

outcome outcome_new(const scenario *s, sequence_call call) {
    const bloch_sizes n = oracle_sizes(&s->seq, &s->spins, &s->options);
    const struct {
        bool present;
        size_t count;
    } outputs[OUTPUTS] = {
        [OUT_M] = {call != GRADIENT, 3 * n.spins * n.records},
        [OUT_J] = {call == SENSITIVITY, 15 * n.spins * n.records},
        [OUT_SIGNAL_RE] = {call == SIMULATE, n.coils * n.samples},
        [OUT_SIGNAL_IM] = {call == SIMULATE, n.coils * n.samples},
        [OUT_COST] = {call == GRADIENT, 1},
        [OUT_RF_RE] = {call == GRADIENT, n.channels * n.steps},
        [OUT_RF_IM] = {call == GRADIENT, n.channels * n.steps},
        [OUT_GRAD] = {call == GRADIENT, 3 * n.steps},
        [OUT_OFFSET] = {call == GRADIENT, n.steps},
        [OUT_DT] = {call == GRADIENT, n.steps},
    };
    outcome o = {.call = call, .sizes = n};
    for (output i = 0; i < OUTPUTS; i++) {
        if (outputs[i].present) {
            o.counts[i] = outputs[i].count;
            o.values[i] = new_output(o.counts[i]);
        }
    }
    return o;
}

void outcome_free(outcome *o) {
    for (output i = 0; i < OUTPUTS; i++) {
        free(o->values[i]);
    }
}

bloch_gradient_result gradient_outputs(const outcome *o) {
    double *const *v = o->values;
    return (bloch_gradient_result){sizeof(bloch_gradient_result),
                                   v[OUT_COST],
                                   v[OUT_RF_RE],
                                   v[OUT_RF_IM],
                                   v[OUT_GRAD],
                                   v[OUT_OFFSET],
                                   v[OUT_DT]};
}

bloch_status outcome_fill(outcome *o, const scenario *s) {
    double *const *v = o->values;
    if (o->call == SIMULATE) {
        return bloch_simulate(&s->seq, &s->spins, v[OUT_M], v[OUT_SIGNAL_RE], v[OUT_SIGNAL_IM],
                              &s->options, &o->error);
    }
    if (o->call == SENSITIVITY) {
        return bloch_sensitivity(&s->seq, &s->spins, v[OUT_M], v[OUT_J], &s->options, &o->error);
    }
    const bloch_gradient_result result = gradient_outputs(o);
    return bloch_gradient(&s->seq, &s->spins, &s->objective, &result, &s->options, &o->error);
}

outcome outcome_of(const scenario *s, sequence_call call) {
    outcome o = outcome_new(s, call);
    if (outcome_fill(&o, s) != BLOCH_OK) {
        scenario_print(stderr, s);
        fail_msg("refused: %s", o.error.message);
    }
    return o;
}

void outcome_merge(outcome *whole, const outcome *part, size_t first) {
    for (output i = 0; i < OUTPUTS; i++) {
        const size_t width = i == OUT_M ? 3 : 15;
        const size_t run = width * part->sizes.spins;
        for (size_t k = 0; k < part->counts[i]; k++) {
            if (i < OUT_SIGNAL_RE) {
                const size_t at = k % run + width * (first + k / run * whole->sizes.spins);
                whole->values[i][at] = part->values[i][k];
            } else {
                double *sum = &whole->values[i][k];
                *sum = (*sum == UNWRITTEN ? 0 : *sum) + part->values[i][k];
            }
        }
    }
}

static double entry_tolerance(const scenario *s, const tolerances *t, const outcome *o, output i,
                              size_t k) {
    switch (i) {
    case OUT_M:
        return t->M;
    case OUT_J:
        return t->J[k / 3 % 5];
    case OUT_SIGNAL_RE:
    case OUT_SIGNAL_IM:
        return t->signal;
    case OUT_COST:
        return t->cost;
    case OUT_DT:
        return t->by_dt;
    default:
        return t->by_field * s->seq.dt.data[k * o->sizes.steps / o->counts[i] % s->seq.dt.count];
    }
}

bool outcome_agrees(const scenario *s, const outcome *got, const outcome *expected, double factor) {
    const tolerances t = factor > 0 ? scenario_tolerances(s) : (tolerances){0};
    for (output i = 0; i < OUTPUTS; i++) {
        for (size_t k = 0; got->values[i] && k < expected->counts[i]; k++) {
            const double *exact = &expected->values[i][k];
            if (*exact != UNWRITTEN && !all_near(output_names[i], &got->values[i][k], exact, 1,
                                                 factor * entry_tolerance(s, &t, got, i, k))) {
                print_error("at entry %zu of %zu, with %zu spins, of\n", k, got->counts[i],
                            got->sizes.spins);
                scenario_print(stderr, s);
                return false;
            }
        }
    }
    return true;
}
