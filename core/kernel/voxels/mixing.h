/* Applies a pulse to the amplitudes of a chunk. */
#ifndef BLOCH_KERNEL_MIXING_H
#define BLOCH_KERNEL_MIXING_H

#include "ensemble.h"

/* Working memory. The first five have an entry for each slot. */
typedef struct mixer {
    vec *peaks, *wing_peaks; /* the largest squares: of the voxels' own rows, and of their wings */
    vec *damping;            /* by diffusion, of the present vector */
    double *b, *left;        /* the b-value, and the damping by the chunk's least diffusion */
    size_t slots;
    centres centres;          /* over the gaps before the last pulse */
    vec *relaxed;             /* exp(-R1 t) of each vector, likewise */
    bloch_phasor *node_turns; /* by the moments along unkeyed axes */
} mixer;

#define open_mixer KERNEL_SYMBOL(open_mixer)
#define close_mixer KERNEL_SYMBOL(close_mixer)
#define reserve_slots KERNEL_SYMBOL(reserve_slots)
#define mix_states KERNEL_SYMBOL(mix_states)

/* Those that return a bool return false if memory runs out. Close a mixer either way. */
bool open_mixer(const ensemble *e, mixer *m);
void close_mixer(mixer *m);

/* Makes room in the rows, and keeps the first `kept` slots of each. */
bool reserve_slots(const ensemble *e, amplitudes *a, size_t slots, size_t kept);

/* Plays the gaps since the last pulse and then this one, and measures or bounds the states' sizes.
 */
bool mix_states(const ensemble *e, amplitudes *a, mixer *m, const bloch_act *pulse);

#endif
