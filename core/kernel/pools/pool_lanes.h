/* Short steps for several spins at once, with a spin in each lane. The series of the exponential is
 * summed on M itself, which takes work in proportion to the pools and links, and needs no matrix.
 */
#ifndef BLOCH_KERNEL_POOLS_POOL_LANES_H
#define BLOCH_KERNEL_POOLS_POOL_LANES_H

#include "pool_player.h"

typedef struct lane_pool {
    vec R2, R1, offset;
    vec source;      /* R1 times its M0 */
    vec k_out, k_in; /* to and from pool 0 */
    vec loss;        /* of a semisolid: pi g */
    bool is_full;
} lane_pool;

/* Between two further pools. */
typedef struct lane_link {
    vec forth, back;
    size_t from, to;
} lane_link;

/* Lanes past the last player copy the first. */
typedef struct pool_lanes {
    player *const *players;
    size_t count, pools, links;
    lane_pool pool[BLOCH_MAX_POOLS];
    lane_link link[(BLOCH_MAX_POOLS - 1) * (BLOCH_MAX_POOLS - 2) / 2];
    vec offset, position[3], gain[2]; /* the gain is that of the first channel */
    vec rates;                        /* a bound on the norm of A without a field */
    vec absorbing_wz;                 /* where `loss` was found, or NaN */
    vec highest_loss;
    vec M[3 * BLOCH_MAX_POOLS], carry[3 * BLOCH_MAX_POOLS];
} pool_lanes;

#define load_lanes KERNEL_SYMBOL(load_lanes)
#define play_in_lanes KERNEL_SYMBOL(play_in_lanes)

/* The players have begun their spins, and carry no derivatives. */
void load_lanes(pool_lanes *l, player *const *players, size_t count);

/* Takes their states through an operation of steps, or a pulse. False if the try is over. */
bool play_in_lanes(pool_lanes *l, size_t index);

#endif
