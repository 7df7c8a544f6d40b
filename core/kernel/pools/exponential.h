/* The map of one step, exp(A time) - I, by scaling and squaring. */
#ifndef BLOCH_KERNEL_POOLS_EXPONENTIAL_H
#define BLOCH_KERNEL_POOLS_EXPONENTIAL_H

#include "generator.h"

/* The matrices that an exponential holds while it is found. */
enum { EXPONENTIAL_MATRICES = 11 };

#define exponential_of KERNEL_SYMBOL(exponential_of)
#define root_of_step KERNEL_SYMBOL(root_of_step)

matrix *exponential_of(calculus *c, equations *e, double time, double wz, double amplitude);

/* A map that makes the step if it is applied `*times` times. For a step that only one state takes,
 * that is cheaper than the last squarings. */
matrix *root_of_step(calculus *c, equations *e, double time, double wz, double amplitude,
                     size_t *times);

#endif
