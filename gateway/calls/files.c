/* seq, info = read_pulseq(file, opts) */
#include "calls.h"
#include "file_values.h"

/* The fields that scripts look at are always there; the rare ones only if the file uses them. */
static void put_sequence(gw_call *call, gw_slot slot, const bloch_sequence *seq) {
    const size_t steps = seq->dt.count;
    const gw_shape list = gw_list_shape(steps);
    gw_slot fields = gw_put_struct(call, slot);
    gw_put_copy(call, gw_field(&fields, "dt"), seq->dt.data, list);
    gw_put_complex_copy(call, gw_field(&fields, "rf"), seq->rf, steps);
    gw_put_copy(call, gw_field(&fields, "grad"), seq->grad.data, gw_columns_shape(3, steps));
    gw_put_copy(call, gw_field(&fields, "adc"), seq->adc.data, list);
    gw_put_copy(call, gw_field(&fields, "adc_phase"), seq->adc_phase.data, list);
    if (seq->rf_frequency.data != NULL) {
        gw_put_copy(call, gw_field(&fields, "rf_frequency"), seq->rf_frequency.data, list);
    }
    if (seq->offset.data != NULL) {
        gw_put_copy(call, gw_field(&fields, "offset"), seq->offset.data, list);
    }
    if (seq->spoil.data != NULL) {
        gw_put_copy(call, gw_field(&fields, "spoil"), seq->spoil.data, list);
    }
}

static void release_pulseq(void *pulseq) {
    bloch_free_pulseq(pulseq);
}

static void run_read_pulseq(gw_call *call) {
    enum { LARMOR, MAX_STEP, ARRAYS, COUNT };
    static const char *const names[COUNT] = {"opts.larmor", "opts.max_step", "opts.arrays"};
    const char *path = gw_get_path(call);
    gw_input opts[COUNT];
    gw_get_fields(call, gw_argument(call, 1), names, gw_host_nests ? COUNT : ARRAYS, opts);
    bloch_pulseq_options options = {.struct_size = sizeof options, GW_CALLBACKS(call)};
    options.larmor = gw_get_number(call, opts[LARMOR]);
    options.max_step = gw_get_number(call, opts[MAX_STEP]);
    if (gw_host_nests && gw_get_flag(call, opts[ARRAYS])) {
        gw_host_pack_results(call->host);
    } else if (gw_host_nests) {
        call->advice = "opts.arrays = true takes far less";
    }

    bloch_pulseq *pulseq = NULL;
    gw_check(call, bloch_read_pulseq(path, &options, &pulseq, call->error));
    gw_host_hold(call->host, pulseq, release_pulseq);
    put_sequence(call, gw_output(call, 0, "seq"), pulseq->seq);
    gw_slot info = gw_put_struct(call, gw_output(call, 1, "info"));
    gw_put_text(call, gw_field(&info, "version"), pulseq->version);
    gw_put_entries(call, gw_field(&info, "definitions"), pulseq->definitions,
                   pulseq->definition_count);
    gw_put_number(call, gw_field(&info, "duration"), pulseq->duration);
    gw_put_copy(call, gw_field(&info, "adc_times"), pulseq->adc_times.data,
                gw_list_shape(pulseq->adc_times.count));
}

const gw_command gw_read_pulseq = {"read_pulseq", run_read_pulseq, .arguments = {"file", "opts"},
                                   .required = 1, .outputs = 2};
