/* Finds the terms of a bundle that can be summed at the knots of emitters.h. */
#ifndef BLOCH_KERNEL_KNOTS_H
#define BLOCH_KERNEL_KNOTS_H

#include "emitters.h"

#define find_knots KERNEL_SYMBOL(find_knots)

/* Sets `has_knots`, and if that is true all that goes with it. */
void find_knots(const search *s, bundle *b);

#endif
