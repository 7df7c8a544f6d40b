/* w12 = critical(w3, R) */
#include "calls.h"

static void run(gw_call *call) {
    const bloch_list w3 = gw_get_scalars(call, gw_argument(call, 0));
    const bloch_list R = gw_get_rates(call, gw_argument(call, 1));
    double *w12 =
        gw_put_real(call, gw_output(call, 0, "w12"), gw_columns_shape(2, gw_item_length(call)));
    gw_check(call, bloch_critical(call->items, w3, R, w12, call->error));
}

const gw_command gw_critical = {"critical", run, .arguments = {"w3", "R"}, .required = 2,
                                .outputs = 1};
