/* Sorts voxels into batches, and chooses the probes of each.
 *
 * A batch has sizes within a factor of two, and lies in one layer along the gradients of the
 * pulses, since a probe outside a slice says nothing of a voxel inside it. Fluid is apart, because
 * it needs many more states than tissue. */
#ifndef BLOCH_PLAN_BATCHES_H
#define BLOCH_PLAN_BATCHES_H

#include "voxel_run.h"

/* A spin that is not masked. They are sorted by each member in turn, so that neighbours are alike.
 */
typedef struct bloch_member {
    int16_t batch[8];
    double traits[6]; /* the size, diffusion, line and R2 */
    size_t spin;
} bloch_member;

typedef struct bloch_batch_of_voxels {
    const bloch_member *members;
    size_t count;
    /* A small batch is its own probes. Otherwise the first half are spread over it, and the rest
     * are its hardest corners: the least R2, line and diffusion, with both extremes of R1 and of
     * b1. */
    bloch_voxel probes[BLOCH_PROBES];
    size_t probe_count;
    double most_size[3], most_line, most_diffusion, least_R1;
} bloch_batch_of_voxels;

bloch_voxel bloch_voxel_of(const bloch_spins *spins, size_t spin);

/* Whether it has no size, line or diffusion. */
bool bloch_is_point(const bloch_voxel *voxel);

/* Fills `members`, which has room for all spins, and returns how many there are. */
size_t bloch_sort_voxels(const bloch_experiment *experiment, const bloch_script *script,
                         bloch_member *members);

/* The batch with which `members` begin. */
bloch_batch_of_voxels bloch_first_batch(const bloch_spins *spins, const bloch_member *members,
                                        size_t count);

#endif
