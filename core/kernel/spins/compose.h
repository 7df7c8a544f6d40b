/* Many steps as one affine map per spin, for the periodic steady state and for repeats. The maps
 * here hold E - I in place of E, which keeps the digits of a pass that changes little. */
#ifndef BLOCH_KERNEL_COMPOSE_H
#define BLOCH_KERNEL_COMPOSE_H

#include "stepper.h"

/* M -> M + map.E M + map.c; c includes M0. */
typedef struct tile_map {
    affine of[INTERLEAVE];
} tile_map;

/* The angles turned in a pass, which say how much rounding its map holds. */
typedef struct tile_angles {
    vec tipped[INTERLEAVE], precessed[INTERLEAVE];
} tile_angles;

/* Measured: composing a step takes about as long as playing it this many times. */
#define COMPOSING_WORK 3.0

typedef struct composer {
    stepper *stepper;
    tile_map *maps; /* [tile][span] */
    tile_angles *angles;
} composer;

#define allocate_composer KERNEL_SYMBOL(allocate_composer)
#define compose_pass KERNEL_SYMBOL(compose_pass)
#define solve_steady KERNEL_SYMBOL(solve_steady)
#define repeat_map KERNEL_SYMBOL(repeat_map)

/* With room for `spans` maps a tile; for 0, only the stepper. */
composer allocate_composer(const chunk *c, size_t spans, arena *a);

/* A map for each span of steps that ends at one of `ends`, without the spoiling of that last step.
 * If `ends` is NULL, one map of the whole pass. Returns false if the task is to stop. */
bool compose_pass(const chunk *c, const composer *k, const size_t *ends, size_t spans);

/* Sets each M to the periodic steady state, and leaves (I - E)^-1 as the E of the tile's one map.
 * Returns false if the task is to stop, as it is when a spin has no steady state. */
bool solve_steady(const chunk *c, const composer *k);

/* Applies the map `times` times, by squaring. */
vec3 repeat_map(affine map, size_t times, vec3 M);

INLINE vec3 apply_map(const affine *map, vec3 M) {
    return add3(M, apply_add(map->E, M, map->c));
}

#endif
