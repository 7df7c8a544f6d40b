/* V, a = vectors(w, R, t, m) */
#include "calls.h"

static void run(gw_call *call) {
    const bloch_list w = gw_get_vectors(call, gw_argument(call, 0));
    const bloch_list R = gw_get_rates(call, gw_argument(call, 1));
    const bloch_list t = gw_get_scalars(call, gw_argument(call, 2));
    const bloch_list m = gw_get_vectors(call, gw_argument(call, 3));
    double *V = gw_put_matrices(call, gw_output(call, 0, "V"));
    double *a = gw_put_vectors(call, gw_output(call, 1, "a"));
    gw_check(call, bloch_vectors(call->items, w, R, t, m, V, a, &call->options, call->error));
}

const gw_command gw_vectors = {"vectors", run, .arguments = {"w", "R", "t", "m"}, .required = 4,
                               .outputs = 2};
