/* Finds the resolution of a batch by trials on its probes. Each of the things that can be refined
 * is refined on its own, to see how far the probes move. The one that moves them most is then kept,
 * until all the moves together are small enough, or the budget is spent. */
#ifndef BLOCH_SIMULATE_REFINEMENT_H
#define BLOCH_SIMULATE_REFINEMENT_H

#include "voxel_jobs.h"

/* Zero is the empty one. */
typedef struct bloch_search {
    bloch_trial best;
    bloch_trial finer[BLOCH_REFINEMENTS];
    double moves[BLOCH_REFINEMENTS];
    bool is_current[BLOCH_REFINEMENTS]; /* its move was measured from the present best */
    bool is_spent[BLOCH_REFINEMENTS]; /* it is past the budget; its move is from a coarser trial */
    double least_error;               /* if even the first resolution had to be loosened */
} bloch_search;

/* Starts a search, and chooses whether irregular axes keep their keys. */
bloch_status bloch_find_resolution(bloch_voxel_call *call, bloch_batch_of_voxels *batch,
                                   bloch_search *search);

/* Goes on with it, until its error is at most `aim` if the budget allows. */
bloch_status bloch_refine_to(bloch_voxel_call *call, bloch_batch_of_voxels *batch, double aim,
                             bloch_search *search);

/* Ends it by dropping more of the states that are far out, as far as that adds at most `allowed` to
 * the error. */
bloch_status bloch_economise(bloch_voxel_call *call, bloch_batch_of_voxels *batch, double allowed,
                             bloch_search *search);

/* The estimated error of its best resolution. */
double bloch_search_error(const bloch_search *search);

void bloch_free_search(bloch_search *search);

#endif
