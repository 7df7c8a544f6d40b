/* Plans opts.repeats and opts.steady. Still spins see every pass alike, so a pass can be composed:
 * into one map that is squared, if nothing is wanted before the end; or else into a map for each
 * span between outputs, which is replayed. */
#ifndef BLOCH_PLAN_REPEATS_H
#define BLOCH_PLAN_REPEATS_H

#include "draft.h"

/* Sets the plan's `play`, `squared_map` and `steady_map`, given the program of one pass. */
bloch_status bloch_plan_repeats(bloch_draft *draft, bloch_program pass);

#endif
