/* M, J, signal, D = sensitivity(seq, spins, opts) */
#include "calls.h"
#include "experiment.h"

enum { POOL_PARAMETERS = 5 };

static void run(gw_call *call) {
    /* A host that returns every result has to be told whether the costly ones are wanted. */
    bool wants_signal = false;
    gw_get_simulation_options(call, gw_argument(call, 2), &wants_signal);
    const gw_experiment experiment = gw_get_experiment(call);
    const size_t parameters = POOL_PARAMETERS * experiment.sizes.pools;
    bloch_sensitivity_result result = {.struct_size = sizeof result};
    result.M = gw_put_records(call, gw_output(call, 0, "M"), &experiment.sizes, GW_IMPLIED);
    result.J = gw_put_records(call, gw_output(call, 1, "J"), &experiment.sizes, parameters);
    if (wants_signal || !gw_host_nests) {
        const gw_buffer signal =
            gw_put_signal(call, gw_output(call, 2, "signal"), &experiment, GW_IMPLIED);
        const gw_buffer D = gw_put_signal(call, gw_output(call, 3, "D"), &experiment, parameters);
        result.signal_re = signal.re;
        result.signal_im = signal.im;
        result.D_re = D.re;
        result.D_im = D.im;
    }
    gw_check(call, bloch_signal_sensitivity(&experiment.seq, &experiment.spins, &result,
                                            &call->options, call->error));
}

const gw_command gw_sensitivity = {"sensitivity", run, .arguments = {"seq", "spins", "opts"},
                                   .required = 2, .outputs = 4};
