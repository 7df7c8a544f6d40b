/* The 4x4 matrix that takes (M, M0) through one step. */
#ifndef TESTS_STEP_H
#define TESTS_STEP_H

#include "equation.h"

/* A step's inputs are w and R at its start, its length, and the frequency at which wx + i wy
 * turns. */
enum { LENGTH = FIELD_INPUTS, FREQUENCY, STEP_INPUTS };

/* Balls widen exponentially along a sequence though errors do not, so steps keep midpoints only.
 * 192 bits leave 128 to a central difference of width 2^-64. */
enum { STEP_PRECISION = 192 };

void step_matrix(arb_mat_t X, arb_srcptr inputs);

#endif
