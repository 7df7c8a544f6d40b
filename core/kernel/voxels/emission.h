/* Adds up the terms of emitters.h, for each vector of voxels and each sample of a readout. */
#ifndef BLOCH_KERNEL_EMISSION_H
#define BLOCH_KERNEL_EMISSION_H

#include "emitters.h"

enum {
    SAMPLE_ROOM = READOUT_SAMPLES + SAMPLE_BLOCK + 1
}; /* samples are computed in whole blocks */

/* Working memory. */
typedef struct antenna {
    bundle bundle;
    complex_vec *terms; /* of the present vector */
    size_t *active;     /* those of them that are strong enough */
    /* [companion of the line]: the present vector's sums over the nodes of one slot. */
    complex_vec *along_line;
    bloch_phasor *roots; /* exp(-2 pi i j / N) / N, for the N nodes of the line */
    /* At the first sample of the last readout, and over the last gap that recurred in one. */
    centres first, step;
    size_t terms_summed; /* a count for the budget */
} antenna;

#define open_antenna KERNEL_SYMBOL(open_antenna)
#define close_antenna KERNEL_SYMBOL(close_antenna)
#define emit_samples KERNEL_SYMBOL(emit_samples)

/* False if memory runs out. Close it either way. */
bool open_antenna(const ensemble *e, antenna *n);
void close_antenna(antenna *n);

/* Writes Mx + i My to out[vector SAMPLE_ROOM + sample], or else Mz to its real part. */
void emit_samples(const ensemble *e, const amplitudes *a, antenna *n, const readout *r,
                  bool longitudinal, complex_vec *out);

#endif
