/* seq = repeat(seq, n, opts) */
#include "building.h"
#include "calls.h"

static void run(gw_call *call) {
    const bloch_sequence pass = gw_get_part(call, gw_argument(call, 0));
    const size_t n = gw_get_count(call, gw_argument(call, 1));

    enum { RF, GRAD, FREQUENCY, COMPACT, COUNT };
    static const char *const names[COUNT] = {"opts.rf", "opts.grad", "opts.frequency",
                                             "opts.compact"};
    gw_input opts[COUNT];
    gw_get_fields(call, gw_argument(call, 2), names, COUNT, opts);
    const bloch_form form = gw_get_form(call, opts[COMPACT]);
    bloch_repeat_options options = {
        .struct_size = sizeof options, GW_CALLBACKS(call), .form = gw_form_to_build(form)};
    const gw_array rf = gw_get_complex(call, opts[RF]);
    gw_require_list(call, opts[RF], &rf);
    options.rf = (bloch_complex_list){rf.re, rf.im, 1, rf.size};
    options.grad = gw_get_vectors(call, opts[GRAD]);
    options.frequency = gw_get_scalars(call, opts[FREQUENCY]);

    bloch_sequence *seq = NULL;
    const bloch_status status = bloch_repeat(&pass, n, &options, &seq, call->error);
    gw_put_built(call, status, seq, form, pass.blocks != NULL);
}

const gw_command gw_repeat = {"repeat", run, .arguments = {"seq", "n", "opts"}, .required = 2,
                              .outputs = 1};
