/* M = steady(w, R, M0, pools) */
#include "calls.h"
#include "pools.h"

static void run(gw_call *call) {
    const bloch_list w = gw_get_vectors(call, gw_argument(call, 0));
    const bloch_list R = gw_get_rates(call, gw_argument(call, 1));
    const bloch_list M0 = gw_get_scalars(call, gw_argument(call, 2));
    const gw_pools pools = gw_get_pools(call, gw_argument(call, 3));
    double *M = gw_put_states(call, gw_output(call, 0, "M"), &pools);
    gw_check(call, bloch_pool_steady(call->items, w, R, M0, pools.each, pools.count, M,
                                     &call->options, call->error));
}

const gw_command gw_steady = {"steady", run, .arguments = {"w", "R", "M0", "pools"}, .required = 2,
                              .outputs = 1};
