/* R = rates(T1, T2) */
#include "calls.h"

static void run(gw_call *call) {
    const bloch_list T1 = gw_get_scalars(call, gw_argument(call, 0));
    const bloch_list T2 = gw_get_scalars(call, gw_argument(call, 1));
    double *R = gw_put_vectors(call, gw_output(call, 0, "R"));
    gw_check(call, bloch_rates(call->items, T1, T2, R, call->error));
}

const gw_command gw_rates = {"rates", run, .arguments = {"T1", "T2"}, .required = 2, .outputs = 1};
