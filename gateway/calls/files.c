/* seq, info = read_pulseq(file, opts)
 * shape, info = read_shape(file, opts) */
#include "calls.h"

#include <string.h>

static const char *get_path(const gw_call *call) {
    return gw_host_path(call->host, gw_get_text(call, gw_argument(call, 0)));
}

/* A list that the core left out is all zeros. */
static void copy(double *to, const double *from, const gw_shape *shape) {
    const size_t bytes = (size_t)gw_shape_size(shape) * sizeof *to;
    if (to != NULL && from != NULL) {
        memcpy(to, from, bytes);
    } else if (to != NULL) {
        memset(to, 0, bytes);
    }
}

static void put_copy(gw_call *call, gw_slot slot, const double *numbers, gw_shape shape) {
    copy(gw_put_real(call, slot, shape), numbers, &shape);
}

static void put_complex_copy(gw_call *call, gw_slot slot, bloch_complex_list list, size_t count) {
    const gw_shape shape = gw_columns_shape(gw_channel_length(list.rows), count);
    const gw_buffer buffer = gw_put_complex(call, slot, shape);
    copy(buffer.re, list.re, &shape);
    copy(buffer.im, list.im, &shape);
}

/* Both hosts take any text as a field's name, so the keys stay as the file spells them. */
static void put_entries(gw_call *call, gw_slot slot, const bloch_entry *entries, size_t count) {
    if (slot.parent == GW_ABSENT) {
        return;
    }
    const char **keys = gw_host_scratch(call->host, (count + 1) * sizeof *keys);
    for (size_t i = 0; i < count; i++) {
        keys[i] = entries[i].key;
    }
    gw_slot fields = {gw_host_put_struct(call->host, slot, count, keys), 0, NULL};
    for (size_t i = 0; i < count; i++) {
        const bloch_entry *entry = &entries[i];
        const gw_slot field = gw_field(&fields, entry->key);
        if (entry->numbers == NULL) {
            gw_put_text(call, field, entry->text);
        } else if (entry->number_count == 1) {
            gw_put_number(call, field, entry->numbers[0]);
        } else {
            put_copy(call, field, entry->numbers, gw_integers_shape(entry->number_count));
        }
    }
}

/* The fields that scripts look at are always there; the rare ones only if the file uses them. */
static void put_sequence(gw_call *call, gw_slot slot, const bloch_sequence *seq) {
    const size_t steps = seq->dt.count;
    const gw_shape list = gw_list_shape(steps);
    gw_slot fields = gw_put_struct(call, slot);
    put_copy(call, gw_field(&fields, "dt"), seq->dt.data, list);
    put_complex_copy(call, gw_field(&fields, "rf"), seq->rf, steps);
    put_copy(call, gw_field(&fields, "grad"), seq->grad.data, gw_columns_shape(3, steps));
    put_copy(call, gw_field(&fields, "adc"), seq->adc.data, list);
    put_copy(call, gw_field(&fields, "adc_phase"), seq->adc_phase.data, list);
    if (seq->rf_frequency.data != NULL) {
        put_copy(call, gw_field(&fields, "rf_frequency"), seq->rf_frequency.data, list);
    }
    if (seq->offset.data != NULL) {
        put_copy(call, gw_field(&fields, "offset"), seq->offset.data, list);
    }
    if (seq->spoil.data != NULL) {
        put_copy(call, gw_field(&fields, "spoil"), seq->spoil.data, list);
    }
}

static void release_pulseq(void *pulseq) {
    bloch_free_pulseq(pulseq);
}

static void run_read_pulseq(gw_call *call) {
    enum { LARMOR, MAX_STEP, ARRAYS, COUNT };
    static const char *const names[COUNT] = {"opts.larmor", "opts.max_step", "opts.arrays"};
    const char *path = get_path(call);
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
    put_entries(call, gw_field(&info, "definitions"), pulseq->definitions,
                pulseq->definition_count);
    gw_put_number(call, gw_field(&info, "duration"), pulseq->duration);
    put_copy(call, gw_field(&info, "adc_times"), pulseq->adc_times.data,
             gw_list_shape(pulseq->adc_times.count));
}

static void release_shape(void *shape) {
    bloch_free_shape(shape);
}

static void run_read_shape(gw_call *call) {
    static const char *const names[] = {"opts.columns", "opts.phase_unit"};
    const char *path = get_path(call);
    gw_input opts[GW_COUNT(names)];
    gw_get_fields(call, gw_argument(call, 1), names, GW_COUNT(names), opts);
    bloch_shape_options options = {.struct_size = sizeof options, GW_CALLBACKS(call)};
    options.columns = gw_get_text(call, opts[0]);
    options.phase_unit = gw_get_text(call, opts[1]);

    bloch_shape *shape = NULL;
    gw_check(call, bloch_read_shape(path, &options, &shape, call->error));
    gw_host_hold(call->host, shape, release_shape);
    put_complex_copy(call, gw_output(call, 0, "shape"), shape->values, shape->values.count);
    gw_slot info = gw_put_struct(call, gw_output(call, 1, "info"));
    gw_put_text(call, gw_field(&info, "format"), shape->format);
    put_entries(call, gw_field(&info, "header"), shape->header, shape->header_count);
    put_copy(call, gw_field(&info, "weights"), shape->weights.data,
             gw_list_shape(shape->weights.count));
}

const gw_command gw_read_pulseq = {"read_pulseq", run_read_pulseq, .arguments = {"file", "opts"},
                                   .required = 1, .outputs = 2};
const gw_command gw_read_shape = {"read_shape", run_read_shape, .arguments = {"file", "opts"},
                                  .required = 1, .outputs = 2};
