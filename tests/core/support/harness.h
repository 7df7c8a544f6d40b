/* What the C tests share. Three environment variables steer them:
 *
 *     BLOCH_TEST_SEED       draws other random cases (1)
 *     BLOCH_TEST_EFFORT     scales their number and size (1)
 *     BLOCH_TEST_REFERENCE  names a file of further cases, in the format of reference.h */
#ifndef TESTS_HARNESS_H
#define TESTS_HARNESS_H

#include <setjmp.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "bloch.h"
#include "skip.h"

#define COUNT(array) (sizeof(array) / sizeof((array)[0]))

uint64_t test_seed(void);

/* `count` times the effort, and at least 1. */
size_t scaled(size_t count);

/* Runs the tests on each instruction set in turn, and gives main its status. */
int run_on_every_set(const struct CMUnitTest *tests, size_t count);

/* Runs tests that visit the instruction sets themselves, to ask the oracle only once. */
int run_once(const struct CMUnitTest *tests, size_t count);

/* Prints the first entry that is too far off. A NaN matches a NaN and nothing else. */
bool all_near(const char *what, const double *got, const double *expected, size_t count,
              double tolerance);

#define assert_near(got, expected, count, tolerance)                                               \
    assert_true(all_near(#got, got, expected, count, tolerance))

/* Whether a call gave this status, for this item, with `text` in its message; prints if not. */
bool is_refusal(bloch_status got, const bloch_error *error, bloch_status expected, size_t item,
                const char *text);

/* No call computes this value, so it shows what was never written. */
#define UNWRITTEN (-7.25e77)

void mark_unwritten(double *values, size_t count);
bool is_unwritten(const double *values, size_t count);

/* Filled with UNWRITTEN, for free(). */
double *new_output(size_t count);

#endif
