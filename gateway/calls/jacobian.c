/* dE, dc = jacobian(w, R, t) */
#include "calls.h"

static void run(gw_call *call) {
    const bloch_list w = gw_get_vectors(call, gw_argument(call, 0));
    const bloch_list R = gw_get_rates(call, gw_argument(call, 1));
    const bloch_list t = gw_get_scalars(call, gw_argument(call, 2));
    const size_t items = gw_item_length(call);
    double *dE = gw_put_real(call, gw_output(call, 0, "dE"),
                             (gw_shape){.rank = 4, .length = {3, 3, 7, items}, .matrices = true});
    double *dc = gw_put_real(call, gw_output(call, 1, "dc"),
                             (gw_shape){.rank = 3, .length = {3, 7, items}, .matrices = true});
    gw_check(call, bloch_jacobian(call->items, w, R, t, dE, dc, &call->options, call->error));
}

const gw_command gw_jacobian = {"jacobian", run, .arguments = {"w", "R", "t"}, .required = 3,
                                .outputs = 2};
