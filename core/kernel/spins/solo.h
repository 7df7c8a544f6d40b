/* The simulation of so few spins that they would leave a tile nearly empty. */
#ifndef BLOCH_KERNEL_SOLO_H
#define BLOCH_KERNEL_SOLO_H

#include "tile.h"

/* Measured: a lone spin costs a sixth of a tile with AVX-512, and up to half of a narrower one. */
enum { MOST_SOLO_SPINS = LANES == 8 ? 4 : 2 };

#define solo_job KERNEL_SYMBOL(solo_job)

/* Plays every pass from the given start; it knows nothing of the steady state. */
bloch_job solo_job(const bloch_simulation *sim);

#endif
