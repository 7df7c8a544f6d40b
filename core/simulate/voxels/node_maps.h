/* The exact maps of a script's pulses at the nodes of some voxels. Each node is a point spin here,
 * so the plan and kernel of point spins compose them. */
#ifndef BLOCH_SIMULATE_NODE_MAPS_H
#define BLOCH_SIMULATE_NODE_MAPS_H

#include "plan/dictionary.h"
#include "voxel_context.h"

/* An empty dictionary for the next two. */
bloch_dictionary bloch_no_kinds(const bloch_voxel_call *call);

/* Sets the kinds of some voxels: those that every pulse treats alike get one number. */
bloch_status bloch_find_voxel_kinds(const bloch_voxel_call *call, const bloch_voxel_run *run,
                                    bloch_voxel *voxels, size_t count, bloch_dictionary *kinds);

/* Fills a table as bloch_voxel_run has it, and counts the call's share as done. */
bloch_status bloch_compose_node_maps(bloch_voxel_call *call, const bloch_voxel_run *run,
                                     const bloch_dictionary *kinds, double *table);

#endif
