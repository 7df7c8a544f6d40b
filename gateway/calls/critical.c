/* w12 = critical(w3, R) */
#include "calls.h"

static bloch_status compute(size_t items, const gw_batch *batch, bloch_error *error) {
    return bloch_critical(items, batch->in[0], batch->in[1], batch->out[0], error);
}

static void run(gw_call *call) {
    const bloch_list w3 = gw_get_scalars(call, gw_argument(call, 0));
    const bloch_list R = gw_get_rates(call, gw_argument(call, 1));
    double *w12 =
        gw_put_real(call, gw_output(call, 0, "w12"), gw_columns_shape(2, gw_item_length(call)));
    const gw_batch batch = {.in = {w3, R}, .in_width = {1, 3}, .out = {w12}, .out_width = {2}};
    gw_run_in_slices(call, compute, &batch);
}

const gw_command gw_critical = {"critical", run, .arguments = {"w3", "R"}, .required = 2,
                                .outputs = 1};
