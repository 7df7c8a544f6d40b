/* M, J = sensitivity(seq, spins, opts) */
#include "calls.h"
#include "experiment.h"

static void run(gw_call *call) {
    gw_get_simulation_options(call, gw_argument(call, 2));
    const gw_experiment experiment = gw_get_experiment(call);
    const bloch_sizes *sizes = &experiment.sizes;
    double *M = gw_put_records(call, gw_output(call, 0, "M"), sizes, GW_IMPLIED);
    double *J = gw_put_records(call, gw_output(call, 1, "J"), sizes, 5);
    gw_check(call, bloch_sensitivity(&experiment.seq, &experiment.spins, M, J, &call->options,
                                     call->error));
}

const gw_command gw_sensitivity = {"sensitivity", run, .arguments = {"seq", "spins", "opts"},
                                   .required = 2, .outputs = 2};
