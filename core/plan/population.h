/* What the planner learns from the spins: their bounds, their order, and which are alike. */
#ifndef BLOCH_PLAN_POPULATION_H
#define BLOCH_PLAN_POPULATION_H

#include "draft.h"

/* Sets draft->bounds. */
bloch_status bloch_find_bounds(bloch_draft *draft);

/* Sets plan->order so that each group is in one piece, unless that is so already. */
bloch_status bloch_order_by_group(bloch_draft *draft);

/* Sets the plan's kinds, for pulses with gradients on `axes` (bit 0 is x), unless there would be
 * more than `most`. */
bloch_status bloch_find_kinds(bloch_draft *draft, unsigned axes, size_t most);

#endif
