/* M = evolve(w, R, t, M_start, M0) */
#include "calls.h"

static void run(gw_call *call) {
    const bloch_list w = gw_get_vectors(call, gw_argument(call, 0));
    const bloch_list R = gw_get_rates(call, gw_argument(call, 1));
    const bloch_list t = gw_get_scalars(call, gw_argument(call, 2));
    const bloch_list M_start = gw_get_vectors(call, gw_argument(call, 3));
    const bloch_list M0 = gw_get_scalars(call, gw_argument(call, 4));
    double *M = gw_put_vectors(call, gw_output(call, 0, "M"));
    gw_check(call, bloch_evolve(call->items, w, R, t, M_start, M0, M, &call->options, call->error));
}

const gw_command gw_evolve = {"evolve", run, .arguments = {"w", "R", "t", "M_start", "M0"},
                              .required = 3, .outputs = 1};
