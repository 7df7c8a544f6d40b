/* Applies a pulse to the amplitudes of a chunk. */
#ifndef BLOCH_KERNEL_MIXING_H
#define BLOCH_KERNEL_MIXING_H

#include "ensemble.h"

/* Working memory. Zero is its start. */
typedef struct mixer {
    vec *peaks;   /* the largest square of each slot; free it to free the mixer */
    vec *damping; /* of each slot, by diffusion */
    double *b;    /* the b-value of each slot */
    size_t slots;
} mixer;

#define reserve_slots KERNEL_SYMBOL(reserve_slots)
#define mix_states KERNEL_SYMBOL(mix_states)

/* Both return false if memory runs out. The first makes room in the rows, and keeps the first
 * `kept` slots of each. */
bool reserve_slots(const ensemble *e, amplitudes *a, size_t slots, size_t kept);

/* Plays the gaps since the last pulse and then this one, and measures the states. */
bool mix_states(const ensemble *e, amplitudes *a, mixer *m, const bloch_act *pulse);

#endif
