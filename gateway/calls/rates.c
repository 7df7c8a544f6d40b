/* R = rates(T1, T2) */
#include "calls.h"

static bloch_status compute(size_t items, const gw_batch *batch, bloch_error *error) {
    return bloch_rates(items, batch->in[0], batch->in[1], batch->out[0], error);
}

static void run(gw_call *call) {
    const bloch_list T1 = gw_get_scalars(call, gw_argument(call, 0));
    const bloch_list T2 = gw_get_scalars(call, gw_argument(call, 1));
    double *R = gw_put_vectors(call, gw_output(call, 0, "R"));
    const gw_batch batch = {.in = {T1, T2}, .in_width = {1, 1}, .out = {R}, .out_width = {3}};
    gw_run_in_slices(call, compute, &batch);
}

const gw_command gw_rates = {"rates", run, .arguments = {"T1", "T2"}, .required = 2, .outputs = 1};
