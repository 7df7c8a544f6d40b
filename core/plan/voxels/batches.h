/* Sorts voxels into batches.
 *
 * A batch has sizes within a factor of two, and lies in one layer along the gradients of the pulses
 * and in frequency, since a probe outside a slice says nothing of a voxel inside it. Fluid is
 * apart, because it needs many more states than tissue, and so are wide lines, which may need
 * companions. */
#ifndef BLOCH_PLAN_BATCHES_H
#define BLOCH_PLAN_BATCHES_H

#include "survey.h"
#include "voxel_run.h"

/* A spin that is not masked. They are sorted by each member in turn, so that neighbours are alike.
 */
typedef struct bloch_member {
    int16_t batch[9];
    double traits[6]; /* the size, diffusion, line and R2 */
    size_t spin;
} bloch_member;

typedef struct bloch_batch_of_voxels {
    const bloch_member *members;
    size_t count;
    /* A small batch is its own probes. Otherwise they are unlike members, and the hardest corners:
     * the least R2, line and diffusion, with both extremes of R1 and of b1. */
    bloch_voxel probes[BLOCH_PROBES];
    size_t probe_count;
    double most_size[3], most_line, most_diffusion, least_R1;
} bloch_batch_of_voxels;

bloch_voxel bloch_voxel_of(const bloch_spins *spins, size_t spin);

/* Whether it has no size, line or diffusion. */
bool bloch_is_point(const bloch_voxel *voxel);

/* Fills `members`, which has room for all spins, and returns how many there are. */
size_t bloch_sort_voxels(const bloch_experiment *experiment, const bloch_survey *survey,
                         bloch_member *members);

#endif
