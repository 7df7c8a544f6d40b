/* Chooses the few voxels of a batch on which its resolution is tried. */
#ifndef BLOCH_PLAN_PROBES_H
#define BLOCH_PLAN_PROBES_H

#include "resolution.h"

/* The batch with which `members` begin. */
bloch_batch_of_voxels bloch_first_batch(const bloch_spins *spins, const bloch_survey *survey,
                                        const bloch_member *members, size_t count);

#endif
