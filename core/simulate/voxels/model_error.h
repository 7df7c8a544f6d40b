/* Estimates the errors that no resolution cures: the line and diffusion see each pulse as an
 * instant.
 *
 * A ghost is a copy of a probe on which the pulses act as they would a little way off, in frequency
 * or in space, while all between them stays as it is. How far it differs from the probe shows how
 * much that neglect matters to this sequence. */
#ifndef BLOCH_SIMULATE_MODEL_ERROR_H
#define BLOCH_SIMULATE_MODEL_ERROR_H

#include "voxel_jobs.h"

typedef struct bloch_model_error {
    double line, diffusion;
    double unkeyed; /* of diffusion along axes that have left the keys */
} bloch_model_error;

/* `best` is the trial of the batch's probes at its resolution. */
bloch_status bloch_estimate_model_error(bloch_voxel_call *call, bloch_batch_of_voxels *batch,
                                        const bloch_trial *best, bloch_model_error *estimate);

#endif
