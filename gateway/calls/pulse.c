/* seq = pulse(shape, duration, opts) */
#include "building.h"
#include "calls.h"

static void run(gw_call *call) {
    const gw_input input = gw_argument(call, 0);
    const char *name = NULL;
    gw_array shape = {0};
    if (input.value != GW_ABSENT && gw_host_text(call->host, input.value, &(size_t){0}) != NULL) {
        name = gw_get_text(call, input);
    } else {
        shape = gw_get_complex(call, input);
        gw_require_list(call, input, &shape);
    }
    const double duration = *gw_get_number(call, gw_argument(call, 1)).data;

    enum { FLIP, PEAK, WEIGHTS, PHASE, FREQUENCY, TBW, THICKNESS, REWIND, STEPS, COMPACT, COUNT };
    static const char *const names[COUNT] = {
        "opts.flip", "opts.peak",      "opts.weights", "opts.phase", "opts.frequency",
        "opts.tbw",  "opts.thickness", "opts.rewind",  "opts.steps", "opts.compact"};
    gw_input opts[COUNT];
    gw_get_fields(call, gw_argument(call, 2), names, COUNT, opts);
    const bloch_form form = gw_get_form(call, opts[COMPACT]);
    bloch_pulse_options options = {
        .struct_size = sizeof options, GW_CALLBACKS(call), .form = gw_form_to_build(form)};
    options.flip = gw_get_number(call, opts[FLIP]);
    options.peak = gw_get_number(call, opts[PEAK]);
    options.weights = gw_get_scalars(call, opts[WEIGHTS]);
    options.phase = gw_get_number(call, opts[PHASE]);
    options.frequency = gw_get_number(call, opts[FREQUENCY]);
    options.tbw = gw_get_number(call, opts[TBW]);
    options.thickness = gw_get_number(call, opts[THICKNESS]);
    options.rewind = gw_get_number(call, opts[REWIND]);
    options.steps = gw_get_positive_count(call, opts[STEPS]);

    const bloch_complex_list values = {shape.re, shape.im, 1, shape.size};
    bloch_sequence *seq = NULL;
    const bloch_status status =
        bloch_build_pulse(name, values, duration, &options, &seq, call->error);
    gw_put_built(call, status, seq, form, false);
}

const gw_command gw_pulse = {"pulse", run, .arguments = {"shape", "duration", "opts"},
                             .required = 2, .outputs = 1};
