/* The samples' places in k-space, as a grid sees them, and what is doubtful about those. */
#ifndef BLOCH_IMAGING_TRAJECTORY_H
#define BLOCH_IMAGING_TRAJECTORY_H

#include "base/pace.h"
#include "grid.h"

typedef struct bloch_trajectory {
    bloch_grid grid;
    const double *k; /* 3 x samples */
    size_t samples;
    double cycles_per_k[3]; /* 0 on an axis of one cell, which lies at 0 and so sees no k */
} bloch_trajectory;

static inline double bloch_cycles(const bloch_trajectory *path, size_t sample, size_t axis) {
    return path->k[3 * sample + axis] * path->cycles_per_k[axis];
}

/* Warns of readouts that recur, and of samples that reach much further than the grid resolves. */
bloch_status bloch_doubt_trajectory(const bloch_trajectory *path, bloch_pace *pace);

/* Refuses samples on three axes, unless they take few enough values on each to be Cartesian. */
bloch_status bloch_require_cartesian_volume(const bloch_trajectory *path, bloch_pace *pace);

#endif
