/* The functions that table.c hands to the core. */
#ifndef BLOCH_KERNEL_ENTRY_POINTS_H
#define BLOCH_KERNEL_ENTRY_POINTS_H

#include "kernel.h"
#include "kernel/simd/vector.h"

bloch_batch_kernel KERNEL_SYMBOL(propagator), KERNEL_SYMBOL(evolve), KERNEL_SYMBOL(steady),
    KERNEL_SYMBOL(damping), KERNEL_SYMBOL(vectors), KERNEL_SYMBOL(jacobian);

bloch_player KERNEL_SYMBOL(simulate), KERNEL_SYMBOL(tabulate), KERNEL_SYMBOL(gradient);

bloch_pool_player KERNEL_SYMBOL(share_pools), KERNEL_SYMBOL(play_pools);
bloch_pool_solver KERNEL_SYMBOL(solve_pools);
bloch_job KERNEL_SYMBOL(voxels)(const struct bloch_voxel_run *run);

#endif
