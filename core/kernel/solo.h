/* The simulation of so few spins that they would leave a tile nearly empty. */
#ifndef BLOCH_KERNEL_SOLO_H
#define BLOCH_KERNEL_SOLO_H

#include "tile.h"

/* Measured: beyond this many, a tile is faster. */
enum { MOST_SOLO_SPINS = 2 };

#define solo_job KERNEL_SYMBOL(solo_job)

/* Plays every pass from the given start; it knows nothing of the steady state. */
bloch_job solo_job(const bloch_simulation *sim);

#endif
