/* Composes the plan's maps for each spin, with their slopes if the plan wishes them. */
#ifndef BLOCH_KERNEL_COMPOSE_H
#define BLOCH_KERNEL_COMPOSE_H

#include "stepper.h"

#define compose_maps KERNEL_SYMBOL(compose_maps)
#define repeat_map KERNEL_SYMBOL(repeat_map)

/* Fills the tiles' kept gaps, and their maps from `first` on. Returns false if the task is to stop.
 */
bool compose_maps(const chunk *c, stepper *st, size_t first);

/* Applies a map `times` times to the tile's M and tangents, by squaring it in its place. */
void repeat_map(tile *t, size_t map, size_t times);

#endif
