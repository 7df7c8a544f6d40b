/* Lists one pass as operations. Gaps are merged, also across blocks. Each pulse is listed as its
 * steps, and as a use of its class, for pulse_maps.h to replace. */
#ifndef BLOCH_PLAN_LISTING_H
#define BLOCH_PLAN_LISTING_H

#include "dictionary.h"
#include "draft.h"

/* Pulses of one shape under one gradient and at one frequency. One map can serve them all. */
typedef struct bloch_pulse_class {
    bloch_place place;   /* of the strongest, which is the reference */
    bloch_phasor factor; /* of that one, on the shape */
    size_t steps;
    double area;   /* of the shape */
    unsigned axes; /* that have a gradient; bit 0 is x */
    size_t uses;
    size_t last_use;
} bloch_pulse_class;

typedef struct bloch_pulse_use {
    size_t operation;
    size_t earlier;      /* the use of its class before it, or BLOCH_NONE */
    bloch_phasor factor; /* on the shape */
} bloch_pulse_use;

/* Zero is the empty one; free the items of both. */
typedef struct bloch_pulses {
    bloch_array classes; /* of bloch_pulse_class */
    bloch_array uses;    /* of bloch_pulse_use */
} bloch_pulses;

/* Appends the operations to the plan's, and describes them in `pass`. */
bloch_status bloch_list_pass(bloch_draft *draft, bloch_pulses *pulses, bloch_program *pass);

#endif
