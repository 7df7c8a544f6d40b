/* Measures the errors that no resolution cures, since the keys let the line and diffusion see each
 * pulse as an instant. The probes are run with more and more companions (plan/voxels/companions.h)
 * until they settle. The batch then gets the fewest companions that come near enough to that, and
 * most need none. If the error is too large for a correction of first order, it gets none, and the
 * call warns. */
#ifndef BLOCH_SIMULATE_MODEL_ERROR_H
#define BLOCH_SIMULATE_MODEL_ERROR_H

#include "voxel_jobs.h"

typedef struct bloch_model_error {
    bloch_companions companions;
    double remaining;       /* with those */
    double line, diffusion; /* each without them */
    double unkeyed;         /* of diffusion along axes that have left the keys */
} bloch_model_error;

/* `best` is the trial of the batch's probes at its resolution. */
bloch_status bloch_estimate_model_error(bloch_voxel_call *call, bloch_batch_of_voxels *batch,
                                        const bloch_trial *best, bloch_model_error *estimate);

#endif
