/* core/simulate/voxels drives a call on voxels: for each batch it finds a resolution on the probes
 * (refinement.h), estimates what no resolution cures (model_error.h), and then runs the batch
 * (voxel_jobs.h). This file is what those stages share. */
#ifndef BLOCH_SIMULATE_VOXEL_CONTEXT_H
#define BLOCH_SIMULATE_VOXEL_CONTEXT_H

#include "kernel/kernel.h"
#include "plan/draft.h"
#include "plan/voxels/resolution.h"

typedef struct bloch_voxel_call {
    const bloch_experiment *experiment;
    const bloch_kernel *kernel;
    const bloch_machine *machine;
    bloch_error *error;
    bloch_voxel_outputs out;
    bloch_script script;
    bloch_survey survey;
    double aim; /* of the present batch: the tolerance, unless that is past the budget */
    /* The call runs many jobs. These two hand their progress to the caller's callback as the part
     * from `done` to `done + share` of the whole. */
    bloch_options options;
    bloch_reporter reporter;
    double done, share;
} bloch_voxel_call;

static inline bloch_status bloch_no_memory_for_voxels(const bloch_voxel_call *call) {
    (void)bloch_fail(call->error, BLOCH_ERROR_LIMIT, 0, "out of memory while simulating voxels");
    return BLOCH_ERROR_LIMIT;
}

#endif
