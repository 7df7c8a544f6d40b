/* M = evolve(w, R, t, M_start, M0, pools) */
#include "calls.h"
#include "pools.h"

static void run(gw_call *call) {
    const bloch_list w = gw_get_vectors(call, gw_argument(call, 0));
    const bloch_list R = gw_get_rates(call, gw_argument(call, 1));
    const bloch_list t = gw_get_scalars(call, gw_argument(call, 2));
    const gw_pools pools = gw_get_pools(call, gw_argument(call, 5));
    const bloch_list M_start = gw_get_start(call, gw_argument(call, 3), &pools);
    const bloch_list M0 = gw_get_scalars(call, gw_argument(call, 4));
    double *M = gw_put_states(call, gw_output(call, 0, "M"), &pools);
    gw_check(call, bloch_pool_evolve(call->items, w, R, t, M_start, M0, pools.each, pools.count, M,
                                     &call->options, call->error));
}

const gw_command gw_evolve = {"evolve", run, .arguments = {"w", "R", "t", "M_start", "M0", "pools"},
                              .required = 3, .outputs = 1};
