/* The periodic steady state: the M that the map of a pass leaves as it is, (I - E) M = c.
 *
 * Rounding makes E lose or gain about 1e-16 of M in a pass, which acts as relaxation does. Where
 * the true relaxation is not far above that, as when a huge T1 stands for none, the pass is
 * composed again in twice the precision (precise_steady.h). */
#ifndef BLOCH_KERNEL_PERIODIC_STATE_H
#define BLOCH_KERNEL_PERIODIC_STATE_H

#include "tile.h"

#define start_steady KERNEL_SYMBOL(start_steady)

/* Sets M and its tangents from the plan's steady map. Returns false if the task is to stop, as it
 * is when a spin has no steady state. */
bool start_steady(const chunk *c);

#endif
