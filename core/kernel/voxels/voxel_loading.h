/* Moves the voxels of a chunk, and their maps, into vectors. */
#ifndef BLOCH_KERNEL_VOXEL_LOADING_H
#define BLOCH_KERNEL_VOXEL_LOADING_H

#include "ensemble.h"

#define load_ensemble KERNEL_SYMBOL(load_ensemble)
#define free_ensemble KERNEL_SYMBOL(free_ensemble)

/* False if memory runs out. Free it either way. */
bool load_ensemble(const bloch_voxel_run *run, size_t chunk, ensemble *e);
void free_ensemble(ensemble *e);

#endif
