/* Lists the steps of a pulse for composing. Where hundreds of fine steps share a gradient, one
 * smooth block takes their place. No block is trusted: each is composed beside its steps, on the
 * extreme spins of the experiment, and is kept only if the two agree to rounding. */
#ifndef BLOCH_PLAN_SMOOTH_H
#define BLOCH_PLAN_SMOOTH_H

#include "draft.h"

/* Appends operations for `count` steps of one block from `place`, and describes them in `program`.
 */
bloch_status bloch_list_pulse(bloch_draft *draft, bloch_place place, size_t count,
                              bloch_program *program);

#endif
