/* Where the search for a batch's resolution starts, and its steps from there. */
#ifndef BLOCH_PLAN_RESOLUTION_H
#define BLOCH_PLAN_RESOLUTION_H

#include "batches.h"

/* What can be refined: the nodes of each axis, and these two. */
enum { BLOCH_BY_THRESHOLD = 3, BLOCH_BY_CELL, BLOCH_REFINEMENTS };

bloch_resolution bloch_first_resolution(const bloch_script *script, const bloch_survey *survey,
                                        const bloch_batch_of_voxels *batch, double tolerance,
                                        unsigned unkeyed);

/* Whether a refinement could move the result of a run by a noticeable part of the tolerance. */
bool bloch_can_matter(const bloch_survey *survey, const bloch_batch_of_voxels *batch,
                      const bloch_resolution *r, const bloch_graph_report *report,
                      size_t refinement, double tolerance);

/* Changes `r` by one step. Refining returns false if the nodes would be past the budget. */
bool bloch_refine(const bloch_script *script, const bloch_survey *survey,
                  const bloch_graph_report *report, size_t refinement, double tolerance,
                  bloch_resolution *r);
void bloch_coarsen(size_t refinement, bloch_resolution *r);

/* Whether the budget has room for the nodes, and for their maps on all companions. */
bool bloch_is_affordable(const bloch_script *script, const bloch_survey *survey,
                         const bloch_resolution *r);

/* The most states that the budget allows with the resolution's nodes and companions. */
size_t bloch_affordable_states(const bloch_survey *survey, const bloch_resolution *r);

#endif
