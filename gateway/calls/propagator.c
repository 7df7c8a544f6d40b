/* E, c = propagator(w, R, t) */
#include "calls.h"

static void run(gw_call *call) {
    const bloch_list w = gw_get_vectors(call, gw_argument(call, 0));
    const bloch_list R = gw_get_rates(call, gw_argument(call, 1));
    const bloch_list t = gw_get_scalars(call, gw_argument(call, 2));
    double *E = gw_put_matrices(call, gw_output(call, 0, "E"));
    double *c = gw_put_vectors(call, gw_output(call, 1, "c"));
    gw_check(call, bloch_propagator(call->items, w, R, t, E, c, &call->options, call->error));
}

const gw_command gw_propagator = {"propagator", run, .arguments = {"w", "R", "t"}, .required = 3,
                                  .outputs = 2};
