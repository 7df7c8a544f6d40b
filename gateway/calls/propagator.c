/* E, c = propagator(w, R, t, pools) */
#include "calls.h"
#include "pools.h"

static void run(gw_call *call) {
    const bloch_list w = gw_get_vectors(call, gw_argument(call, 0));
    const bloch_list R = gw_get_rates(call, gw_argument(call, 1));
    const bloch_list t = gw_get_scalars(call, gw_argument(call, 2));
    const gw_pools pools = gw_get_pools(call, gw_argument(call, 3));
    const gw_shape matrices = {
        .rank = 3, .length = {pools.rows, pools.rows, gw_item_length(call)}, .matrices = true};
    double *E = gw_put_real(call, gw_output(call, 0, "E"), matrices);
    double *c = gw_put_states(call, gw_output(call, 1, "c"), &pools);
    gw_check(call, bloch_pool_propagator(call->items, w, R, t, pools.each, pools.count, E, c,
                                         &call->options, call->error));
}

const gw_command gw_propagator = {"propagator", run, .arguments = {"w", "R", "t", "pools"},
                                  .required = 3, .outputs = 2};
