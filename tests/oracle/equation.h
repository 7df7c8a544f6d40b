/* The Bloch equation as a matrix of Arb's balls. */
#ifndef TESTS_EQUATION_H
#define TESTS_EQUATION_H

#include <arb.h>
#include <arb_mat.h>
#include <stdbool.h>

/* The inputs, in the order of bloch_jacobian. */
enum { WX, WY, WZ, RX, RY, RZ, FIELD_INPUTS };

/* A (4x4), with d(M, M0)/dt = A (M, M0), from the six numbers w and R. It is linear in them. */
void equation_matrix(arb_mat_t A, arb_srcptr inputs);

double nearest_double(const arb_t x);

#endif
