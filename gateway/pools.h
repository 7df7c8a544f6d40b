/* The further pools of a spin: a struct array, or a list of tables. */
#ifndef BLOCH_GATEWAY_POOLS_H
#define BLOCH_GATEWAY_POOLS_H

#include "call.h"

typedef struct gw_pools {
    const bloch_pool *const *each; /* lasts until the call ends */
    size_t count;                  /* 0 if the input was left out */
    size_t rows;                   /* of M */
} gw_pools;

/* Their lists are counted as items. */
gw_pools gw_get_pools(gw_call *call, gw_input input);

/* A start M for each item, with three rows for each pool. */
bloch_list gw_get_start(gw_call *call, gw_input input, const gw_pools *pools);

/* Such an M for each item. */
double *gw_put_states(gw_call *call, gw_slot slot, const gw_pools *pools);

#endif
