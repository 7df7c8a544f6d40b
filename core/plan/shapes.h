/* Finds which pulses are the same but for one complex factor on the RF of all their channels.
 *
 * Two pulses match if their step lengths, gradients, offsets and frequencies have equal bits, and
 *
 *     sum of |rf - factor reference| dt  <=  4 eps area (1 + |frequency| duration / 4).
 *
 * That sum, times |b1| |M|, bounds the error of using one for the other. The right side is what
 * rounding does to the RF of a pulse that was scaled, turned and moved in frequency. */
#ifndef BLOCH_PLAN_SHAPES_H
#define BLOCH_PLAN_SHAPES_H

#include "dictionary.h"
#include "draft.h"

typedef struct bloch_pulse_shape {
    size_t first, count;       /* the stored steps of its first pulse, the reference */
    size_t peak, peak_channel; /* where the factor is read; `peak` counts from `first` */
    size_t earlier;            /* the last shape before it with the same key, or BLOCH_NONE */
    double area;               /* the sum of |rf| dt, of the largest channel in each step */
    double tolerance;          /* the right side above */
    unsigned axes;             /* that have a gradient; bit 0 is x */
} bloch_pulse_shape;

/* Start it by bloch_no_shapes. */
typedef struct bloch_shapes {
    bloch_array all;       /* of bloch_pulse_shape */
    bloch_dictionary keys; /* a few of a pulse's numbers that must be equal to the bit */
    bloch_array latest;    /* of size_t: the last shape with each key */
} bloch_shapes;

bloch_shapes bloch_no_shapes(void);
void bloch_free_shapes(bloch_shapes *shapes);

/* The shape of `count` stored steps from `first`, which is added if it is new, and the factor that
 * makes those steps of its reference. */
bloch_status bloch_match_pulse(bloch_draft *draft, bloch_shapes *shapes, size_t first, size_t count,
                               size_t *shape, bloch_phasor *factor);

#endif
