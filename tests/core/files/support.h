/* What the tests of the file readers share. */
#ifndef TESTS_FILES_SUPPORT_H
#define TESTS_FILES_SUPPORT_H

#include "bloch.h"
#include "skip.h"

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

#define COUNT(array) (sizeof(array) / sizeof *(array))
#define TWO_PI (2 * M_PI)

/* The first nine lines of a Pulseq file. */
#define HEAD(minor)                                                                                \
    "[VERSION]\nmajor 1\nminor " #minor "\nrevision 0\n[DEFINITIONS]\nAdcRasterTime 1e-07\n"       \
    "BlockDurationRaster 1e-05\nGradientRasterTime 1e-05\nRadiofrequencyRasterTime 1e-06\n"

/* Shapes 1 to 3: the magnitude, phase and times of a block pulse of 100 us. */
#define BLOCK_SHAPES                                                                               \
    "[SHAPES]\nshape_id 1\nnum_samples 2\n1\n1\nshape_id 2\nnum_samples 2\n0\n0\n"                 \
    "shape_id 3\nnum_samples 2\n0\n100\n"

#define assert_near(actual, expected, tolerance)                                                   \
    check_near(actual, expected, tolerance, __FILE__, __LINE__)
void check_near(double actual, double expected, double tolerance, const char *file, int line);

/* Each returns a static buffer, which its next call overwrites. */
const char *scratch_path(const char *name);
const char *data_path(const char *name);
const char *fixture(const char *name);
const char *edited(const char *text, const char *old, const char *replacement);

/* Write one scratch file, and return its path. */
const char *save_bytes(const void *bytes, size_t size);
const char *save(const char *text);

/* Sets LC_NUMERIC to a locale with a decimal comma. Where there is none it skips the test. */
void use_decimal_comma(void);

/* Closes a stream from tmpfile, and returns its bytes and a zero, for free(). */
char *close_and_take(FILE *stream, size_t *size);

/* Each must succeed. An option that is 0 or NULL is left out. */
bloch_pulseq *load_pulseq(const char *path, double larmor, double max_step);
bloch_pulseq *pulseq_of(const char *text);
bloch_shape *shape_of(const char *text, const char *columns, const char *phase_unit);

/* Each must fail with `status` on `line`, with the path and `cause` in its message. */
void refuse_pulseq(const char *path, bloch_status status, size_t line, const char *cause);
void refuse_shape(const char *path, const char *columns, const char *phase_unit,
                  bloch_status status, size_t line, const char *cause);

/* The area of a gradient axis over the first `steps` steps, in 1/m. */
double area_of(const bloch_sequence *seq, size_t axis, size_t steps);

bool same_sequence(const bloch_sequence *a, const bloch_sequence *b);
const bloch_entry *entry_named(const bloch_entry *entries, size_t count, const char *key);

#endif
