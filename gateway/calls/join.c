/* seq = join(a, b, ..., opts) */
#include "building.h"
#include "calls.h"

/* Every seq has dt or blocks, and none has this field. */
static bool is_options(const gw_call *call, gw_input input) {
    return input.value != GW_ABSENT && gw_host_is_struct(call->host, input.value) &&
           gw_host_field(call->host, input.value, "dt") == GW_ABSENT &&
           gw_host_field(call->host, input.value, "blocks") == GW_ABSENT &&
           (gw_host_field(call->host, input.value, "compact") != GW_ABSENT ||
            gw_host_field_name(call->host, input.value, 0) == NULL);
}

static void run(gw_call *call) {
    size_t count = call->arguments;
    bloch_form form = BLOCH_FORM_AUTOMATIC;
    if (count > 0 && is_options(call, gw_argument(call, count - 1))) {
        static const char *const names[] = {"opts.compact"};
        const gw_input opts = {"opts", gw_argument(call, --count).value, true};
        gw_input compact;
        gw_get_fields(call, opts, names, 1, &compact);
        form = gw_get_form(call, compact);
    }

    static const double no_steps[1] = {0};
    bloch_sequence *given = gw_host_scratch(call->host, (count + 1) * sizeof *given);
    const bloch_sequence **parts =
        gw_host_scratch(call->host, (count + 1) * sizeof(const bloch_sequence *));
    bool has_compact_input = false;
    for (size_t i = 0; i < count; i++) {
        gw_allow_interrupt(call, i);
        const gw_phrase name = gw_format("argument %zu", i + 1);
        const gw_input part = {name.text, gw_argument(call, i).value, false};
        given[i] = part.value != GW_ABSENT && gw_host_is_blank(call->host, part.value)
                       ? (bloch_sequence){.struct_size = sizeof *given, .dt = {no_steps, 0}}
                       : gw_get_part(call, part);
        parts[i] = &given[i];
        has_compact_input = has_compact_input || given[i].blocks != NULL;
    }

    const bloch_join_options options = {
        .struct_size = sizeof options, GW_CALLBACKS(call), .form = gw_form_to_build(form)};
    bloch_sequence *seq = NULL;
    const bloch_status status = bloch_join(count, parts, &options, &seq, call->error);
    gw_put_built(call, status, seq, form, has_compact_input);
}

const gw_command gw_join = {"join", run, .arguments = {"seq"}, .outputs = 1, .variadic = true};
