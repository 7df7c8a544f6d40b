/* K, kappa, sigma = oscillators(w, R) */
#include "calls.h"

static void run(gw_call *call) {
    const bloch_list w = gw_get_vectors(call, gw_argument(call, 0));
    const bloch_list R = gw_get_rates(call, gw_argument(call, 1));
    double *K = gw_put_matrices(call, gw_output(call, 0, "K"));
    double *kappa = gw_put_matrices(call, gw_output(call, 1, "kappa"));
    double *sigma = gw_put_matrices(call, gw_output(call, 2, "sigma"));
    gw_check(call, bloch_oscillators(call->items, w, R, K, kappa, sigma, call->error));
}

const gw_command gw_oscillators = {"oscillators", run, .arguments = {"w", "R"}, .required = 2,
                                   .outputs = 3};
