/* Prepares the stepper for any action of a segment: a step, or one of the plan's operations. */
#ifndef BLOCH_KERNEL_OPERATIONS_H
#define BLOCH_KERNEL_OPERATIONS_H

#include "stepper.h"

#define prepare_gap KERNEL_SYMBOL(prepare_gap)
#define prepare_operation KERNEL_SYMBOL(prepare_operation)

void prepare_gap(stepper *st, const tile *t, const bloch_gap *gap);

/* With slopes, if the tile has tangents. */
void prepare_operation(stepper *st, const chunk *c, const tile *t,
                       const bloch_operation *operation);

INLINE void prepare_action(stepper *st, const chunk *c, const tile *t, const bloch_action *action,
                           purpose use) {
    const bloch_operation *operation = action->operation;
    if (operation == NULL) {
        prepare_step(st, c->plan, t, action, action->like, use);
    } else if (operation->kind == BLOCH_PLAY_GAP && operation->gap.kept != BLOCH_NONE) {
        st->form = FREE;
        st->free = t->gaps + operation->gap.kept * INTERLEAVE;
    } else {
        prepare_operation(st, c, t, operation);
    }
}

#endif
