/* Keeps each distinct pulse of a script once, and chooses the maps that serve all its uses. */
#ifndef BLOCH_PLAN_PULSE_STORE_H
#define BLOCH_PLAN_PULSE_STORE_H

#include "plan/shapes.h"
#include "script.h"

/* Start it with `draft`, `script`, and `shapes` from bloch_no_shapes. */
typedef struct bloch_pulse_store {
    bloch_draft *draft; /* its plan serves only to show the script's steps to shapes.h */
    bloch_script *script;
    bloch_shapes shapes;
    bloch_array families; /* see pulse_store.c */
    bloch_array latest;   /* of size_t: the last family of each shape */
    size_t open;          /* how many of the last steps belong to the pulse that is being read */
    bloch_array cuts;     /* of size_t: how many of those come before each of its samples */
} bloch_pulse_store;

void bloch_free_pulse_store(bloch_pulse_store *store);

/* Adds a step to the open pulse. `rf` is NULL for none. */
bloch_status bloch_store_step(bloch_pulse_store *store, const bloch_step *step,
                              const bloch_phasor *rf);

/* Appends the acts of the open pulse: a glimpse for each cut, and then the pulse. */
bloch_status bloch_close_pulse(bloch_pulse_store *store);

/* Lists the script's maps, and points its acts at them. `gain` bounds |b1|, and `error` is what
 * blending maps may add to each pulse. */
bloch_status bloch_choose_maps(bloch_pulse_store *store, double gain, double error);

/* Refuses a sequence with more than `most` of something. */
bloch_status bloch_too_much_for_voxels(const bloch_draft *draft, double most, const char *what);

#endif
