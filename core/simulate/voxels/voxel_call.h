/* bloch_simulate, where some spins stand for voxels. */
#ifndef BLOCH_SIMULATE_VOXEL_CALL_H
#define BLOCH_SIMULATE_VOXEL_CALL_H

#include "kernel/kernel.h"
#include "plan/draft.h"

/* Takes the place of kernel->simulate. Of the plan it reads only the experiment and the wishes. */
bloch_status bloch_simulate_voxels(const bloch_kernel *kernel, const bloch_machine *machine,
                                   const bloch_performance *performance, bloch_reporter *reporter,
                                   bloch_error *error);

#endif
