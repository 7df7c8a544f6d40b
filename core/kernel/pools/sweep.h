/* Derivatives in reverse: of one number, by every parameter, for about twice the work of the tape.
 */
#ifndef BLOCH_KERNEL_POOLS_SWEEP_H
#define BLOCH_KERNEL_POOLS_SWEEP_H

#include "calculus.h"

#define sweep_tape KERNEL_SYMBOL(sweep_tape)

/* The slopes of weights . state. The tape stays as it is; `weights` is used up. */
void sweep_tape(calculus *c, column *weights, double *slopes);

#endif
