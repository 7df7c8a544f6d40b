/* Corrects the amplitudes for spins that diffuse across the profiles of pulses; see companions.h.
 */
#ifndef BLOCH_KERNEL_WANDERING_H
#define BLOCH_KERNEL_WANDERING_H

#include "ensemble.h"

#define let_spins_wander KERNEL_SYMBOL(let_spins_wander)

/* Brings the correction from a->wandered up to `until`. Both are paths from the last pulse's
 * instant. */
void let_spins_wander(const ensemble *e, amplitudes *a, const bloch_path *until);

#endif
