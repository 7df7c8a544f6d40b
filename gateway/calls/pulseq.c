/* seq, info = read_pulseq(file, opts) */
#include "calls.h"
#include "file_values.h"
#include "sequence.h"

#include <string.h>

static const char *keep_text(const gw_call *call, const char *text) {
    const size_t size = strlen(text) + 1;
    return memcpy(gw_host_scratch(call->host, size), text, size);
}

/* A struct with a time for each name. The core knows which names the file has. */
static void get_delays(gw_call *call, gw_input input, bloch_pulseq_options *options) {
    if (input.value == GW_ABSENT || !gw_host_is_struct(call->host, input.value)) {
        gw_get_fields(call, input, NULL, 0, NULL); /* refuses all but what is left out */
        return;
    }
    size_t count = 0;
    while (gw_host_field_name(call->host, input.value, count) != NULL) {
        count++;
    }
    bloch_delay *delays = gw_host_scratch(call->host, (count + 1) * sizeof *delays);
    for (size_t i = 0; i < count; i++) {
        const char *name = keep_text(call, gw_host_field_name(call->host, input.value, i));
        const gw_phrase label = gw_format("opts.delays: %s", gw_quote(name).text);
        const gw_input field = {label.text, gw_host_field(call->host, input.value, name), false};
        delays[i] = (bloch_delay){name, gw_get_number(call, field).data[0]};
    }
    options->delays = delays;
    options->delay_count = count;
}

static void put_integers(gw_call *call, gw_slot slot, bloch_list list) {
    gw_put_copy(call, slot, list.data, gw_integers_shape(list.count));
}

static void put_times(gw_call *call, gw_slot slot, bloch_list list) {
    gw_put_copy(call, slot, list.data, gw_list_shape(list.count));
}

static void put_info(gw_call *call, gw_slot slot, const bloch_pulseq *pulseq) {
    gw_slot info = gw_put_struct(call, slot);
    gw_put_text(call, gw_field(&info, "version"), pulseq->version);
    gw_put_entries(call, gw_field(&info, "definitions"), pulseq->definitions,
                   pulseq->definition_count);
    gw_put_number(call, gw_field(&info, "duration"), pulseq->duration);
    put_times(call, gw_field(&info, "adc_times"), pulseq->adc_times);
    gw_slot pulses = gw_put_struct(call, gw_field(&info, "pulses"));
    put_times(call, gw_field(&pulses, "time"), pulseq->pulse_times);
    gw_put_text(call, gw_field(&pulses, "use"), pulseq->pulse_uses);
    gw_slot readouts = gw_put_struct(call, gw_field(&info, "readouts"));
    put_integers(call, gw_field(&readouts, "first"), pulseq->readout_first);
    put_integers(call, gw_field(&readouts, "count"), pulseq->readout_count);
    for (size_t i = 0; i < pulseq->label_count; i++) {
        put_integers(call, gw_field(&readouts, pulseq->labels[i].name), pulseq->labels[i].values);
    }
}

static void release_pulseq(void *pulseq) {
    bloch_free_pulseq(pulseq);
}

static void run_read_pulseq(gw_call *call) {
    enum { LARMOR, MAX_STEP, DELAYS, CEST, RESET, COMPACT, ARRAYS, COUNT };
    static const char *const names[COUNT] = {"opts.larmor", "opts.max_step", "opts.delays",
                                             "opts.cest",   "opts.reset",    "opts.compact",
                                             "opts.arrays"};
    const char *path = gw_get_path(call);
    gw_input opts[COUNT];
    gw_get_fields(call, gw_argument(call, 1), names, gw_host_nests ? COUNT : ARRAYS, opts);
    bloch_pulseq_options options = {.struct_size = sizeof options, GW_CALLBACKS(call)};
    options.larmor = gw_get_number(call, opts[LARMOR]);
    options.max_step = gw_get_number(call, opts[MAX_STEP]);
    get_delays(call, opts[DELAYS], &options);
    options.cest = gw_get_flag(call, opts[CEST]);
    const double reset = gw_get_flag(call, opts[RESET]);
    options.reset = (bloch_list){gw_is_left_out(call, opts[RESET]) ? NULL : &reset, 1};
    if (gw_host_nests && gw_get_flag(call, opts[ARRAYS])) {
        gw_host_pack_results(call->host);
    } else if (gw_host_nests) {
        call->advice = "opts.arrays = true or opts.compact = true takes far less";
    }
    /* A flat form is best expanded straight into the host's arrays. */
    const bloch_form asked = gw_get_form(call, opts[COMPACT]);
    const bloch_form form =
        options.cest && asked == BLOCH_FORM_AUTOMATIC ? BLOCH_FORM_COMPACT : asked;
    options.form = BLOCH_FORM_COMPACT;

    bloch_pulseq *pulseq = NULL;
    gw_check_part(call, bloch_read_pulseq(path, &options, &pulseq, call->error));
    gw_host_hold(call->host, pulseq, release_pulseq);
    /* The fields that scripts look at are always there; the rare ones only if the file uses them.
     */
    const bloch_field_set always =
        1U << BLOCH_RF | 1U << BLOCH_GRAD | 1U << BLOCH_ADC | 1U << BLOCH_ADC_PHASE;
    gw_put_sequence(call, gw_output(call, 0, "seq"), pulseq->seq, form, always);
    put_info(call, gw_output(call, 1, "info"), pulseq);
    gw_check(call, BLOCH_OK);
}

const gw_command gw_read_pulseq = {"read_pulseq", run_read_pulseq, .arguments = {"file", "opts"},
                                   .required = 1, .outputs = 2};
