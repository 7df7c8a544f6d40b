/* Three ways to the mean over a voxel, which share nothing with the library's voxels. Free the
 * values of each trace. */
#ifndef TESTS_VOXEL_ORACLES_H
#define TESTS_VOXEL_ORACLES_H

#include "voxel_trace.h"

/* How many point spins stand for a voxel. */
typedef struct grid {
    size_t nodes[3]; /* Gauss nodes along each edge; above 32, a multiple of 32 */
    /* The line takes 2 ticks + 1 offsets. They are exact for instant pulses, if every time is a
     * multiple of `tick` and all passes last at most `ticks` of them. Other pulses must be much
     * longer than a tick. */
    double tick;
    size_t ticks;
} grid;

/* The mean of a dense grid of point spins, which do not diffuse. */
trace grid_mean(const bloch_sequence *seq, size_t repeats, const voxel *v, grid g);

/* The nodes with which the mean along each edge of the box has converged to `accuracy`. */
grid converged_grid(const bloch_sequence *seq, size_t repeats, const voxel *v, double accuracy);

/* The next two take a flat sequence with every list in full, one channel and no RF frequency. */

/* The sum over all coherence pathways, for a few instant pulses. It is exact. */
trace pathway_sum(const bloch_sequence *seq, const voxel *v);

/* The textbook phase graph, without a line, where the gradient is along z and each step's moment is
 * a multiple of `quantum`. A step with RF is cut into equal gaps, each with an instant pulse in its
 * middle, so its moment must be a multiple of 2 `cuts` quanta. */
trace textbook_graph(const bloch_sequence *seq, const voxel *v, double quantum, size_t cuts);

#endif
