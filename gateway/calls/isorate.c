/* w12 = isorate(w3, R, rate) */
#include "calls.h"

static void run(gw_call *call) {
    const bloch_list w3 = gw_get_scalars(call, gw_argument(call, 0));
    const bloch_list R = gw_get_rates(call, gw_argument(call, 1));
    const bloch_list rate = gw_get_scalars(call, gw_argument(call, 2));
    double *w12 = gw_put_scalars(call, gw_output(call, 0, "w12"));
    gw_check(call, bloch_isorate(call->items, w3, R, rate, w12, call->error));
}

const gw_command gw_isorate = {"isorate", run, .arguments = {"w3", "R", "rate"}, .required = 3,
                               .outputs = 1};
