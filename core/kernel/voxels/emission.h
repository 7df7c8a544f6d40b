/* The mean of M over each voxel's box and line, at the samples of a readout.
 *
 * Each amplitude that is strong enough emits. Its nodes are summed once along the axes on which
 * its key stays put. What remains are a few terms, each with a real weight for every sample. */
#ifndef BLOCH_KERNEL_EMISSION_H
#define BLOCH_KERNEL_EMISSION_H

#include "ensemble.h"

enum {
    READOUT_SAMPLES = 64,
    SAMPLE_ROOM = READOUT_SAMPLES + 8, /* samples are computed in whole blocks */
    BUNDLE_TERMS = 64
};

/* Samples with no pulse, spoiler or reset between them. */
typedef struct readout {
    size_t count;
    bloch_path dephasing[READOUT_SAMPLES], precession[READOUT_SAMPLES];
    const bloch_path *step[READOUT_SAMPLES]; /* from the sample before, if that gap recurs */
} readout;

typedef struct emitter {
    size_t slot;
    /* Unless the chunk damps alike: |tau| and the b-value at each sample. */
    double tau[READOUT_SAMPLES], b[READOUT_SAMPLES];
} emitter;

/* Working memory for a bundle of emitters, which all vectors take in turn. */
typedef struct antenna {
    emitter *emitters;
    bloch_phasor *node_weights; /* [emitter][node], along the axes that stay put */
    size_t *point_of;           /* each node's place among those of the other axes */
    double *weights;            /* [term][sample] */
    double *largest;            /* weight of each term */
    complex_vec *terms;         /* of the present vector */
    size_t *active;             /* those of them that are strong enough */
} antenna;

#define open_antenna KERNEL_SYMBOL(open_antenna)
#define close_antenna KERNEL_SYMBOL(close_antenna)
#define emit_samples KERNEL_SYMBOL(emit_samples)

/* False if memory runs out. Close it either way. */
bool open_antenna(const ensemble *e, antenna *n);
void close_antenna(antenna *n);

/* Writes Mx + i My to out[vector SAMPLE_ROOM + sample], or else Mz to its real part. */
void emit_samples(const ensemble *e, const amplitudes *a, const antenna *n, const readout *r,
                  bool longitudinal, complex_vec *out);

#endif
