/* What the core asks of the kernel, which is compiled once for each instruction set. The kernel
 * trusts its arguments: the core has checked them. */
#ifndef BLOCH_KERNEL_H
#define BLOCH_KERNEL_H

#include "base/check.h"
#include "base/team.h"
#include "bloch.h"

#include <stdbool.h>

/* The root finder scales the largest entry of Gamma less its smallest R to about this: fifth powers
 * fit, and small roots underflow last. */
#define BLOCH_WORKING_SIZE 0x1p150

/* An item as the root finder saw it. A rate here is x / BLOCH_WORKING_SIZE * size to the caller. */
typedef struct bloch_working_item {
    double w[3];
    double R[3], rates[3]; /* both less the smallest R, and not rounded by adding it back */
    double frequency;
    double floor; /* the smallest R */
    double size;
} bloch_working_item;

/* The arguments of a constant-field call; each call uses some of them. */
typedef struct bloch_batch {
    size_t count;
    bloch_list w, R, t, M, M0;
    double *matrices, *vectors; /* E and c, dE and dc, V and a, or M */
    bloch_damping_result damping;
    bloch_working_item *working; /* written with `damping`, unless NULL */
    bloch_eigenbasis_result basis;
} bloch_batch;

typedef enum bloch_batch_entry {
    BLOCH_RUN_PROPAGATOR,
    BLOCH_RUN_EVOLVE,
    BLOCH_RUN_STEADY,
    BLOCH_RUN_DAMPING,
    BLOCH_RUN_VECTORS,
    BLOCH_RUN_JACOBIAN,
    BLOCH_BATCH_ENTRIES
} bloch_batch_entry;

/* Computes the items from `first` up to `end`. Returns the first singular one, from 1, or 0. */
typedef size_t bloch_batch_kernel(const bloch_batch *batch, size_t first, size_t end);

/* A plan, and where the results of playing it go. Those that are sums start as zeros. */
typedef struct bloch_performance {
    const struct bloch_plan *plan;
    bloch_sensitivity_result results; /* the signal and D are without adc_phase */
    bloch_objective objective;        /* all zero unless the gradient is wanted */
    bloch_gradient_result gradient;
    double *map_table; /* [spin or kind][map][number]: `tabulate` writes it, `simulate` reads it */
} bloch_performance;

/* Divides the spins into tasks. */
typedef bloch_job bloch_player(const bloch_performance *call);

/* Both are in plan/pool_plan.h. */
struct bloch_pool_plan;
struct bloch_pool_batch;
typedef bloch_job bloch_pool_player(const struct bloch_pool_plan *plan);
typedef bloch_job bloch_pool_solver(const struct bloch_pool_batch *batch);
struct bloch_voxel_run;

typedef struct bloch_kernel {
    const char *name;
    bloch_extent_finder *extent;
    bloch_batch_kernel *batch[BLOCH_BATCH_ENTRIES];
    size_t tile_spins;
    bloch_player *simulate, *tabulate, *gradient;
    size_t lanes;
    bloch_pool_player *share_pools, *play_pools;
    bloch_pool_solver *solve_pools;
    bloch_job (*voxels)(const struct bloch_voxel_run *run); /* a task for each chunk */
} bloch_kernel;

/* The widest kernel that the processor has and BLOCH_SIMD allows. */
bloch_status bloch_choose_kernel(const bloch_kernel **kernel, bloch_error *error);

#endif
