/* M, signal = simulate(seq, spins, opts) */
#include "calls.h"
#include "experiment.h"

static void run(gw_call *call) {
    gw_get_simulation_options(call, gw_argument(call, 2), NULL);
    const gw_experiment experiment = gw_get_experiment(call);
    const bloch_sizes *sizes = &experiment.sizes;
    double *M = gw_put_records(call, gw_output(call, 0, "M"), sizes, GW_IMPLIED);
    const gw_buffer signal =
        gw_put_signal(call, gw_output(call, 1, "signal"), &experiment, GW_IMPLIED);
    gw_check(call, bloch_simulate(&experiment.seq, &experiment.spins, M, signal.re, signal.im,
                                  &call->options, call->error));
}

const gw_command gw_simulate = {"simulate", run, .arguments = {"seq", "spins", "opts"},
                                .required = 2, .outputs = 2};
