/* One voxel as a test describes it, and what a sequence makes of it. */
#ifndef TESTS_VOXEL_TRACE_H
#define TESTS_VOXEL_TRACE_H

#include "harness.h"

#include <complex.h>

/* M0 is 1. The voxel starts at equilibrium plus `start`, and its gain on each channel is 1 + `b1`.
 */
typedef struct voxel {
    double T1, T2, offset, position[3], size[3], line, diffusion, start[3];
    double complex b1;
} voxel;

/* Every sample, and then the final Mx + i My and Mz. */
typedef struct trace {
    double complex *values;
    size_t count;
} trace;

enum { FINAL_VALUES = 2 };

typedef struct warning_log {
    size_t count;
    bloch_warning kind;
    char message[1024];
} warning_log;

/* A bloch_warn whose `user` is a warning_log. */
void log_warning(bloch_warning kind, const char *message, void *user);

/* The lists of some voxels, each a group of its own. Free spins.R.data. */
bloch_spins spins_of_voxels(const voxel *voxels, size_t count, size_t channels);

/* What the library gives in one call. Free each trace's values. */
warning_log trace_voxels(const bloch_sequence *seq, size_t repeats, const voxel *voxels,
                         size_t count, double tolerance, trace *traces);

trace new_trace(const bloch_sequence *seq, size_t repeats);

/* The largest difference; NaN if there is one. */
double trace_distance(trace a, trace b);

/* Fails the test unless the library is silent and within the tolerance. Returns the error. */
double assert_meets(const bloch_sequence *seq, size_t repeats, const voxel *v, double tolerance,
                    trace expected);

#endif
