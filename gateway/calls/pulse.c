/* seq = pulse(shape, duration, opts) */
#include "calls.h"

static void run(gw_call *call) {
    const gw_input input = gw_argument(call, 0);
    const gw_array shape = gw_get_complex(call, input);
    gw_require_list(call, input, &shape);
    const double duration = *gw_get_number(call, gw_argument(call, 1)).data;

    enum { FLIP, PEAK, WEIGHTS, COUNT };
    static const char *const names[COUNT] = {"opts.flip", "opts.peak", "opts.weights"};
    gw_input opts[COUNT];
    gw_get_fields(call, gw_argument(call, 2), names, COUNT, opts);
    bloch_pulse_options options = {.struct_size = sizeof options, GW_CALLBACKS(call)};
    options.flip = gw_get_number(call, opts[FLIP]);
    options.peak = gw_get_number(call, opts[PEAK]);
    options.weights = gw_get_scalars(call, opts[WEIGHTS]);

    gw_slot seq = gw_put_struct(call, gw_output(call, 0, "seq"));
    double *dt = gw_put_real(call, gw_field(&seq, "dt"), gw_list_shape(shape.size));
    const gw_buffer rf = gw_put_complex(call, gw_field(&seq, "rf"), gw_list_shape(shape.size));
    const bloch_complex_list values = {shape.re, shape.im, 1, shape.size};
    gw_check(call, bloch_pulse(values, duration, &options, dt, rf.re, rf.im, call->error));
}

const gw_command gw_pulse = {"pulse", run, .arguments = {"shape", "duration", "opts"},
                             .required = 2, .outputs = 1};
