/* Maps as plain numbers, in a table that outlives a task: those that equal spins share, and those
 * of the planner's trials. The layout is in plan/plan.h. */
#ifndef BLOCH_KERNEL_MAP_TABLE_H
#define BLOCH_KERNEL_MAP_TABLE_H

#include "tile.h"

#define fetch_shared_maps KERNEL_SYMBOL(fetch_shared_maps)

/* Gives each spin of the tile the shared maps of its kind. */
void fetch_shared_maps(const chunk *c, const tile *t);

#endif
