/* Apart from outcome.c, so that only the tests which call this need Arb. */
#include "oracle.h"
#include "outcome.h"

outcome outcome_exact(const scenario *s, sequence_call call, const size_t *steps, size_t count) {
    outcome o = outcome_new(s, call);
    double *const *v = o.values;
    if (call == GRADIENT) {
        const bloch_gradient_result result = gradient_outputs(&o);
        oracle_gradient(&s->seq, &s->spins, &s->objective, steps, count, &result);
    } else {
        oracle_simulate(&s->seq, &s->spins, &s->options, v[OUT_M], v[OUT_SIGNAL_RE],
                        v[OUT_SIGNAL_IM]);
    }
    if (call == SENSITIVITY) {
        oracle_sensitivity(&s->seq, &s->spins, &s->options, v[OUT_J]);
    }
    return o;
}
