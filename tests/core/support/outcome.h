/* The results of the three calls on sequences behind one signature. */
#ifndef TESTS_OUTCOME_H
#define TESTS_OUTCOME_H

#include "harness.h"
#include "scenario.h"

typedef enum sequence_call { SIMULATE, SENSITIVITY, GRADIENT, SEQUENCE_CALLS } sequence_call;

/* Those from OUT_SIGNAL_RE on are sums over the spins. */
typedef enum output {
    OUT_M,
    OUT_J,
    OUT_SIGNAL_RE,
    OUT_SIGNAL_IM,
    OUT_COST,
    OUT_RF_RE,
    OUT_RF_IM,
    OUT_GRAD,
    OUT_OFFSET,
    OUT_DT,
    OUTPUTS
} output;

extern const char *const output_names[OUTPUTS];

typedef struct outcome {
    sequence_call call;
    bloch_sizes sizes;
    double *values[OUTPUTS]; /* NULL where the call has no such output */
    size_t counts[OUTPUTS];
    bloch_error error;
} outcome;

/* Room for the results, all UNWRITTEN. */
outcome outcome_new(const scenario *s, sequence_call call);
void outcome_free(outcome *o);

bloch_gradient_result gradient_outputs(const outcome *o);

bloch_status outcome_fill(outcome *o, const scenario *s);

/* A new outcome from the library; fails the test if the call is refused. */
outcome outcome_of(const scenario *s, sequence_call call);

/* A new outcome from the oracle. Of the gradient only the listed steps are filled. */
outcome outcome_exact(const scenario *s, sequence_call call, const size_t *steps, size_t count);

/* Puts the results of `part`, whose spins start at `first`, into `whole`, adding to its sums. */
void outcome_merge(outcome *whole, const outcome *part, size_t first);

/* Whether they agree, wherever `expected` is written, to `factor` times the scenario's
 * tolerances. Prints the first difference and the scenario. */
bool outcome_agrees(const scenario *s, const outcome *got, const outcome *expected, double factor);

#endif
