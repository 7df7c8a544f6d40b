/* How strongly RF saturates a semisolid pool: g(d) of docs/exchange.md, "Semisolid pools". */
#ifndef BLOCH_PLAN_LINE_SHAPE_H
#define BLOCH_PLAN_LINE_SHAPE_H

#include "bloch.h"

/* On each side of the magic angle. Measured: 48 reach rounding, and the slopes need a few more. */
enum { BLOCH_LINE_POINTS = 56 };

/* The Gauss-Legendre rule on [0, 1]. */
typedef struct bloch_quadrature {
    double point[BLOCH_LINE_POINTS], weight[BLOCH_LINE_POINTS];
} bloch_quadrature;

typedef struct bloch_absorption {
    double g, by_detuning, by_R2;
} bloch_absorption;

/* Fills the rule if some pool of the spins is super-Lorentzian, the only line that reads it. */
void bloch_prepare_lines(const bloch_spins *spins, bloch_quadrature *rule);

bloch_absorption bloch_absorption_of(bloch_line line, double detuning, double R2,
                                     const bloch_quadrature *rule);

#endif
