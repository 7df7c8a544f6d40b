/* Prepares the stepper for any action of a segment: a step, or one of the plan's operations. */
#ifndef BLOCH_KERNEL_OPERATIONS_H
#define BLOCH_KERNEL_OPERATIONS_H

#include "stepper.h"

#define prepare_gap KERNEL_SYMBOL(prepare_gap)
#define prepare_operation KERNEL_SYMBOL(prepare_operation)

void prepare_gap(stepper *st, const tile *t, const bloch_gap *gap);

/* With slopes, if the tile has tangents. */
void prepare_operation(stepper *st, const chunk *c, const tile *t, const bloch_action *action);

INLINE void use_kept_map(stepper *st, const tile *t, size_t map) {
    st->form = MAPPED;
    st->map = t->maps + map * INTERLEAVE;
    st->slopes = t->slopes == NULL ? NULL : t->slopes + map * INTERLEAVE;
}

INLINE void prepare_any_operation(stepper *st, const chunk *c, const tile *t,
                                  const bloch_action *action) {
    const bloch_operation *operation = action->operation;
    if (operation->kind == BLOCH_PLAY_GAP && operation->gap.kept != BLOCH_NONE) {
        st->form = FREE;
        st->free = t->gaps + operation->gap.kept * INTERLEAVE;
    } else if (operation->kind == BLOCH_PLAY_MAP && operation->map.weights == BLOCH_NONE &&
               operation->map.phase.re == 1.0 && operation->map.phase.im == 0.0) {
        use_kept_map(st, t, operation->map.first);
    } else {
        prepare_operation(st, c, t, action);
    }
}

INLINE void prepare_action(stepper *st, const chunk *c, const tile *t, const bloch_action *action,
                           purpose use) {
    if (action->operation == NULL) {
        prepare_step(st, c->plan, t, action, action->like, use);
    } else {
        prepare_any_operation(st, c, t, action);
    }
}

#endif
