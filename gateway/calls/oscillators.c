/* K, kappa, sigma = oscillators(w, R) */
#include "calls.h"

static bloch_status compute(size_t items, const gw_batch *batch, bloch_error *error) {
    return bloch_oscillators(items, batch->in[0], batch->in[1], batch->out[0], batch->out[1],
                             batch->out[2], error);
}

static void run(gw_call *call) {
    const bloch_list w = gw_get_vectors(call, gw_argument(call, 0));
    const bloch_list R = gw_get_rates(call, gw_argument(call, 1));
    double *K = gw_put_matrices(call, gw_output(call, 0, "K"));
    double *kappa = gw_put_matrices(call, gw_output(call, 1, "kappa"));
    double *sigma = gw_put_matrices(call, gw_output(call, 2, "sigma"));
    const gw_batch batch = {
        .in = {w, R}, .in_width = {3, 3}, .out = {K, kappa, sigma}, .out_width = {9, 9, 9}};
    gw_run_in_slices(call, compute, &batch);
}

const gw_command gw_oscillators = {"oscillators", run, .arguments = {"w", "R"}, .required = 2,
                                   .outputs = 3};
