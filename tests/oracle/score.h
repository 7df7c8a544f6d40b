/* The library's errors on constant fields, measured against exact answers. */
#ifndef TESTS_SCORE_H
#define TESTS_SCORE_H

#include "reference.h"

typedef enum measure {
    SCORE_E,
    SCORE_C,
    SCORE_STEADY,
    VECTORS_ERROR,
    BASIS_RESIDUAL,
    BASIS_CONDITION,
    ROOT_ERROR,
    RATE_ERROR,
    JACOBIAN_ERROR,
    JACOBIAN_ERROR_LONG,
    MEASURE_COUNT
} measure;

typedef struct measure_info {
    const char *name;
    double limit; /* what docs/accuracy.md promises */
    const char *meaning;
} measure_info;

extern const measure_info measures[MEASURE_COUNT];

typedef struct worst_case {
    double value; /* infinite for a NaN or a refused call */
    const reference *ref;
} worst_case;

/* Raises each of `worst` to the worst over the cases, on the instruction set now in use. The cases
 * go through the library both as one batch and one at a time. */
void score_cases(const reference *refs, size_t count, worst_case worst[MEASURE_COUNT]);

/* Prints each measure that is past its limit, with its inputs, and returns how many are. */
size_t report_misses(FILE *file, const worst_case worst[MEASURE_COUNT]);

void print_worst(FILE *file, measure which, const worst_case *worst);

/* The factor by which the bound on the jacobian grows past |w t| or R t of 100. */
double jacobian_growth(const field *in);

/* The largest and the smallest singular value of a 3x3 matrix. */
void singular_range(const long double matrix[9], long double *largest, long double *smallest);

/* Gamma, by columns. */
void gamma_matrix(const field *in, long double Gamma[9]);

#endif
