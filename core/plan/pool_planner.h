/* Makes the plan of a call with pools: names its pieces, chooses their ways, and cuts it into
 * tasks. */
#ifndef BLOCH_PLAN_POOL_PLANNER_H
#define BLOCH_PLAN_POOL_PLANNER_H

#include "pool_plan.h"

/* `plan` gives the wishes and the order of the spins. Free the result even after a failure. */
bloch_status bloch_plan_pools(const bloch_plan *plan, size_t lanes, bloch_reporter *reporter,
                              bloch_pool_plan *pool_plan, bloch_error *error);
void bloch_free_pool_plan(bloch_pool_plan *pool_plan);

#endif
