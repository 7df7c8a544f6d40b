/* The real basis of one item, from its roots. */
#ifndef BLOCH_EIGENVECTORS_H
#define BLOCH_EIGENVECTORS_H

#include "bloch.h"
#include "space.h"

typedef struct bloch_modes {
    triple w, R;
    bloch_regime regime;
    triple rates;  /* in the order of bloch_damping_result */
    triple excess; /* the rates less the smallest R, to full precision */
    double frequency;
} bloch_modes;

/* The columns of P and of G, with Gamma P = P G. */
void bloch_find_basis(const bloch_modes *modes, frame *P, frame *G);

#endif
