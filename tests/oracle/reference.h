/* Inputs with their exact answers, and the text file that keeps them.
 *
 * A line holds the family's name, w, R, t, E (by columns), c, scale_E and scale_c. It may go on
 * with the roots (three real parts, three imaginary), dE and dc. '#' starts a comment. */
#ifndef TESTS_REFERENCE_H
#define TESTS_REFERENCE_H

#include <stdbool.h>
#include <stdio.h>

#include "families.h"

#define STEADY_M0 0.75

typedef struct reference {
    char family[32];
    field in;
    double E[9];
    double c[3];
    /* max |X| + the sum over the seven inputs p of max |p dX/dp|, and at least 1e-290 */
    double scale_E;
    double scale_c;
    bool complete; /* the members below are filled */
    double roots_re[3];
    double roots_im[3];
    double dE[63];
    double dc[21];
    /* For an M0 of STEADY_M0, and NaN where Gamma is singular. No file holds these. */
    double steady[3];
    double scale_steady; /* 0 until they are known */
} reference;

void reference_write(FILE *file, const reference *ref);

/* A list for free(), or NULL, with the reason on stderr, if the file is bad or holds no case. */
reference *reference_read(const char *path, size_t *count);

/* The inputs to 17 digits, as they would be typed in Octave. */
void field_print(FILE *file, const field *in);

#endif
