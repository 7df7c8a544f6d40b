/* One spin through a whole sequence, step by step, in multiple precision. */
#ifndef TESTS_PLAY_H
#define TESTS_PLAY_H

#include <arb.h>
#include <arb_mat.h>

#include "bloch.h"
#include "lists.h"

/* An input that can be moved a little, for a central difference. */
typedef enum knob {
    NO_KNOB,
    /* Of the spin, in the order of bloch_sensitivity. */
    TRANSVERSE_RATE,
    LONGITUDINAL_RATE,
    SPIN_OFFSET,
    TRANSMIT_SCALE,
    EQUILIBRIUM,
    /* Of one step. */
    RF_REAL,
    RF_IMAGINARY,
    GRADIENT,
    STEP_OFFSET,
    STEP_LENGTH
} knob;

/* A knob moves by 2^-NUDGE_BITS: the difference is then good to about twice as many bits. */
enum { NUDGE_BITS = 64 };

typedef struct nudge {
    knob knob;
    size_t step;
    size_t row; /* the channel or the axis */
    int sign;
} nudge;

typedef struct experiment {
    const bloch_sequence *seq;
    const bloch_spins *spins;
    bloch_options options;
    bloch_sizes sizes;
    nudge nudge;
    size_t kept; /* step matrices, with the inputs that gave them */
    arb_ptr kept_inputs;
    arb_mat_struct *kept_matrices;
} experiment;

experiment experiment_open(const bloch_sequence *seq, const bloch_spins *spins,
                           const bloch_options *options, bloch_sizes sizes);
void experiment_close(experiment *ex);

/* Writes the spin's M at each record (3 x records) and adds its part to the signal (2 x K x S),
 * if that is not NULL. */
void play_spin(const experiment *ex, size_t spin, arb_ptr records, arb_ptr signal);

#endif
