/* The inside of the stand-in for MATLAB, as bridge.c sees it. It has none of the API's names, which
 * in that file are Octave's. */
#ifndef BLOCH_TESTS_MATLAB_STAND_IN_H
#define BLOCH_TESTS_MATLAB_STAND_IN_H

#include <stdbool.h>
#include <stddef.h>

enum { STAND_IN_MAX_RANK = 16, STAND_IN_NAME_BYTES = 64, STAND_IN_MESSAGE_BYTES = 4096 };

typedef struct stand_in_array {
    char class_name[STAND_IN_NAME_BYTES];
    size_t rank;
    size_t lengths[STAND_IN_MAX_RANK];
    /* Doubles for every numeric class, though the API shows those of a full double array alone.
     * UTF-16 for char. For a cell or a struct, pointers to arrays; for a string, to its char. */
    void *data;
    double *imaginary;
    bool is_complex;
    bool is_sparse;
    bool has_owner; /* it is an argument, or lies within another array */
    size_t field_count;
    char (*field_names)[STAND_IN_NAME_BYTES];
} stand_in_array;

typedef struct stand_in_outcome {
    bool failed;
    char identifier[STAND_IN_NAME_BYTES]; /* of the error, or else of a warning; or empty */
    char message[STAND_IN_MESSAGE_BYTES];
} stand_in_outcome;

typedef void stand_in_function(int nlhs, stand_in_array *plhs[], int nrhs,
                               const stand_in_array *prhs[]);

/* An array of zeros, or of no values. It lasts until stand_in_clear. */
stand_in_array *stand_in_create(const char *class_name, size_t rank, const size_t *lengths,
                                bool is_complex, size_t field_count);
size_t stand_in_count(const stand_in_array *array);

/* Between UTF-8 and a row of char. The text may hold zeros. */
stand_in_array *stand_in_from_utf8(const char *text, size_t length);
char *stand_in_to_utf8(const stand_in_array *array, size_t *length);

/* A breach of the documented API is the error stand_in:misuse. */
const stand_in_outcome *stand_in_call(const char *name, stand_in_function *function, int nlhs,
                                      stand_in_array *plhs[], int nrhs, stand_in_array *prhs[],
                                      bool warnings_are_errors);

/* Frees every array. */
void stand_in_clear(void);

#endif
