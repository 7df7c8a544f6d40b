/* The real basis of one item, from its roots. */
#ifndef BLOCH_EIGENVECTORS_H
#define BLOCH_EIGENVECTORS_H

#include "kernel/kernel.h"
#include "space.h"

/* The columns of P and of G, with Gamma P = P G. The diagonal of G is `rates`, or is within their
 * uncertainty if it takes that to make a basis near a triple root. */
void bloch_find_basis(const bloch_working_item *item, bloch_regime regime, const double *rates,
                      matrix3 *P, matrix3 *G);

#endif
