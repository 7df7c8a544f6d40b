/* Every constant-field call behind one signature, so that one test can cover them all. */
#ifndef TESTS_CALLS_H
#define TESTS_CALLS_H

#include "harness.h"

enum { MOST_ARGUMENTS = 5, MOST_OUTPUTS = 14 };

typedef enum sign_rule { ANY_SIGN, NOT_NEGATIVE, POSITIVE_OR_INFINITE } sign_rule;

typedef struct argument {
    const char *name;
    size_t width;
    sign_rule rule;
    bool optional;
} argument;

typedef struct batch batch;

typedef struct call {
    const char *name;
    bloch_status (*run)(batch *b);
    argument arguments[MOST_ARGUMENTS + 1]; /* up to one without a name */
    size_t widths[MOST_OUTPUTS + 1];        /* of an item of each output, up to a zero */
} call;

/* Each output is followed by GUARD doubles, as many as the widest vector holds. */
enum { GUARD = 8 };

struct batch {
    const call *call;
    size_t n;
    double *values[MOST_ARGUMENTS];
    bloch_list in[MOST_ARGUMENTS];
    double *out[MOST_OUTPUTS];
    bloch_options options;
    bloch_error error;
};

extern const call calls[];
extern const size_t call_count;

/* n valid items of every regime, for which no output is NaN. Item k does not depend on n. */
batch batch_make(const call *which, size_t n);
void batch_free(batch *b);

/* Fails the test unless the call succeeds and keeps within its outputs. */
void batch_run(batch *b);

/* Whether `count` items of two batches have equal outputs, to the bit. */
bool same_items(const batch *a, size_t first_a, const batch *b, size_t first_b, size_t count);

bool outputs_unwritten(const batch *b);

#endif
