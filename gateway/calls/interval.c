/* seq = interval(duration, opts) */
#include "building.h"
#include "calls.h"

static void run(gw_call *call) {
    const double duration = *gw_get_number(call, gw_argument(call, 0)).data;

    enum { AREA, SAMPLES, SPOIL, RESET, COMPACT, COUNT };
    static const char *const names[COUNT] = {"opts.area", "opts.samples", "opts.spoil",
                                             "opts.reset", "opts.compact"};
    gw_input opts[COUNT];
    gw_get_fields(call, gw_argument(call, 1), names, COUNT, opts);
    const bloch_form form = gw_get_form(call, opts[COMPACT]);
    bloch_interval_options options = {
        .struct_size = sizeof options, GW_CALLBACKS(call), .form = gw_form_to_build(form)};
    options.area = gw_get_vectors(call, opts[AREA]);
    options.samples = gw_get_count(call, opts[SAMPLES]);
    options.spoil = gw_get_flag(call, opts[SPOIL]);
    options.reset = gw_get_flag(call, opts[RESET]);

    bloch_sequence *seq = NULL;
    const bloch_status status = bloch_interval(duration, &options, &seq, call->error);
    gw_put_built(call, status, seq, form, false);
}

const gw_command gw_interval = {"interval", run, .arguments = {"duration", "opts"}, .required = 1,
                                .outputs = 1};
