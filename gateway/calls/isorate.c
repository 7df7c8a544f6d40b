/* w12 = isorate(w3, R, rate) */
#include "calls.h"

static bloch_status compute(size_t items, const gw_batch *batch, bloch_error *error) {
    return bloch_isorate(items, batch->in[0], batch->in[1], batch->in[2], batch->out[0], error);
}

static void run(gw_call *call) {
    const bloch_list w3 = gw_get_scalars(call, gw_argument(call, 0));
    const bloch_list R = gw_get_rates(call, gw_argument(call, 1));
    const bloch_list rate = gw_get_scalars(call, gw_argument(call, 2));
    double *w12 = gw_put_scalars(call, gw_output(call, 0, "w12"));
    const gw_batch batch = {
        .in = {w3, R, rate}, .in_width = {1, 3, 1}, .out = {w12}, .out_width = {1}};
    gw_run_in_slices(call, compute, &batch);
}

const gw_command gw_isorate = {"isorate", run, .arguments = {"w3", "R", "rate"}, .required = 3,
                               .outputs = 1};
