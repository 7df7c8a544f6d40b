/* Fits a staircase of RF with a polynomial that has the same effect (docs/method.md, "Smooth
 * blocks").
 *
 * The polynomial, with a tiny kick at each end, has the same first Legendre coefficients as the
 * staircase. (The kicks stand for the stairs' sawtooth, which a polynomial alone would need high
 * degrees to mimic.) What is left over, r, is then orthogonal to every slow function, so to first
 * order it does nothing. To second order it rocks M by the small angle rho = the integral of r,
 * which shrinks wz by the factor 1 - |b1 rho|^2 / 2. That is fitted too. */
#ifndef BLOCH_PLAN_FIT_H
#define BLOCH_PLAN_FIT_H

#include "plan.h"

typedef struct bloch_stair {
    double dt;
    bloch_phasor rf; /* in the frame that turns with it */
} bloch_stair;

/* Sets the polynomials of `smooth` and their counts of terms, given its `half_time`. `rate` bounds
 * |wz| plus the relaxation rates, and `gain` bounds |b1|. False if no fit is likely to serve. */
bool bloch_fit_stairs(const bloch_stair *stairs, size_t count, double rate, double gain,
                      bloch_smooth *smooth);

#endif
