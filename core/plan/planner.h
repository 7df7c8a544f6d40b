/* Makes the plan of a call. */
#ifndef BLOCH_PLAN_PLANNER_H
#define BLOCH_PLAN_PLANNER_H

#include "draft.h"

/* The plan borrows the experiment. Free it whether this succeeds or not. */
bloch_status bloch_make_plan(const bloch_experiment *experiment, bloch_wishes wishes,
                             const bloch_machine *machine, bloch_reporter *reporter,
                             bloch_plan *plan, bloch_error *error);

void bloch_free_plan(bloch_plan *plan);

#endif
