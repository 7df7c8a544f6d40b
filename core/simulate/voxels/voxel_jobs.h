/* Runs voxels at a given resolution: cuts them into chunks, has their maps composed a slab at a
 * time, and hands them to the kernel. */
#ifndef BLOCH_SIMULATE_VOXEL_JOBS_H
#define BLOCH_SIMULATE_VOXEL_JOBS_H

#include "voxel_context.h"

/* `states` is how many are expected. What became of the graphs is added to `report`. */
bloch_status bloch_run_voxels(bloch_voxel_call *call, bloch_voxel *voxels, size_t count,
                              const bloch_resolution *resolution, size_t states,
                              bloch_graph_report *report);

/* The results of a few voxels, each apart and over its M0. Zero is the empty one. */
typedef struct bloch_trial {
    bloch_resolution resolution;
    bloch_graph_report report; /* with an overflow, the results are not complete */
    bloch_voxel_outputs out;   /* free out.signal_re to free the trial */
} bloch_trial;

/* Replaces the results of `trial` by those at its resolution. */
bloch_status bloch_try_voxels(bloch_voxel_call *call, bloch_voxel *voxels, size_t count,
                              size_t states, bloch_trial *trial);

/* The results of a voxel are its samples, its Mz at them if that is recorded, and last the final
 * Mx + i My and Mz. */
enum { BLOCH_FINAL_RESULTS = 2 };
size_t bloch_result_count(const bloch_trial *trial);
bloch_phasor bloch_trial_result(const bloch_trial *trial, size_t voxel, size_t result);

/* The largest difference between the results of two trials of the same voxels. */
double bloch_trial_distance(const bloch_trial *a, const bloch_trial *b);

#endif
