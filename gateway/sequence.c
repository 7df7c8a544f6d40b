#include "sequence.h"

#include <string.h>

/* The fields of the steps or of the blocks, and the struct that holds them. */
typedef struct table {
    const bloch_field *fields;
    size_t count;
    size_t required; /* how many of the first must be given */
} table;

static const table step_table = {bloch_step_fields, BLOCH_STEP_FIELD_COUNT, 1};
static const table block_table = {bloch_block_fields, BLOCH_BLOCK_FIELD_COUNT, 2};

static bloch_complex_list get_values(gw_call *call, gw_input input, bloch_field_kind kind) {
    if (kind == BLOCH_CHANNELS) {
        return gw_get_channels(call, input);
    }
    const bloch_list list =
        kind == BLOCH_VECTOR ? gw_get_vectors(call, input) : gw_get_scalars(call, input);
    return (bloch_complex_list){.re = list.data, .count = list.count};
}

static void get_table(gw_call *call, gw_input input, const table *t, bool compact, void *owner) {
    const char *names[BLOCH_STEP_FIELD_COUNT];
    gw_input inputs[BLOCH_STEP_FIELD_COUNT];
    for (size_t i = 0; i < t->count; i++) {
        names[i] = compact ? t->fields[i].compact_name : t->fields[i].name;
    }
    gw_get_fields(call, input, names, t->count, inputs);
    for (size_t i = 0; i < t->count; i++) {
        if (i < t->required || inputs[i].value != GW_ABSENT) {
            const gw_input field = i < t->required ? gw_required(inputs[i]) : inputs[i];
            bloch_set_field(owner, &t->fields[i], get_values(call, field, t->fields[i].kind));
        }
    }
}

static bool is_compact(const gw_call *call, gw_input input) {
    return input.value != GW_ABSENT && gw_host_is_struct(call->host, input.value) &&
           (gw_host_field(call->host, input.value, "blocks") != GW_ABSENT ||
            (gw_host_field(call->host, input.value, "steps") != GW_ABSENT &&
             gw_host_field(call->host, input.value, "dt") == GW_ABSENT));
}

static void accept_column(bloch_complex_list *list) {
    if (!gw_host_nests && list->count == 1 && list->rows > 1) {
        *list = (bloch_complex_list){list->re, list->im, .rows = 1, .count = list->rows};
    }
}

bloch_sequence gw_get_sequence(gw_call *call, gw_input input) {
    bloch_sequence seq = {.struct_size = sizeof seq};
    if (!is_compact(call, input)) {
        get_table(call, input, &step_table, false, &seq);
        return seq;
    }
    static const char *const names[] = {"seq.steps", "seq.blocks"};
    gw_input parts[GW_COUNT(names)];
    gw_get_fields(call, input, names, GW_COUNT(names), parts);
    bloch_blocks *blocks = gw_host_scratch(call->host, sizeof *blocks);
    *blocks = (bloch_blocks){.struct_size = sizeof *blocks};
    get_table(call, gw_required(parts[0]), &step_table, true, &seq);
    get_table(call, gw_required(parts[1]), &block_table, true, blocks);
    accept_column(&blocks->rf);
    seq.blocks = blocks;
    return seq;
}

void gw_accept_column_of_steps(bloch_sequence *seq) {
    accept_column(&seq->rf);
}

bloch_form gw_get_form(const gw_call *call, gw_input input) {
    if (gw_is_left_out(call, input)) {
        return BLOCH_FORM_AUTOMATIC;
    }
    return gw_get_flag(call, input) ? BLOCH_FORM_COMPACT : BLOCH_FORM_FLAT;
}

static bloch_field_buffer put_field(gw_call *call, gw_slot *cursor, const bloch_field *field,
                                    size_t rows, size_t items) {
    const gw_slot slot = gw_field(cursor, field->key);
    gw_shape shape = gw_columns_shape(gw_channel_length(rows), items);
    if (field->kind == BLOCH_CHANNELS) {
        const gw_buffer buffer = gw_put_complex(call, slot, shape);
        return (bloch_field_buffer){buffer.re, buffer.im};
    }
    shape.integers = field->rule == BLOCH_WHOLE || field->rule == BLOCH_WHOLE_FROM_1;
    return (bloch_field_buffer){gw_put_real(call, slot, shape), NULL};
}

static void put_steps(gw_call *call, gw_slot slot, const bloch_view *view, bloch_field_set always) {
    const bloch_field_set fields = bloch_flat_fields(view) | always;
    bloch_field_buffer buffers[BLOCH_STEP_FIELD_COUNT] = {{NULL, NULL}};
    gw_slot cursor = gw_put_struct(call, slot);
    for (size_t i = 0; i < BLOCH_STEP_FIELD_COUNT; i++) {
        const bloch_field *field = &bloch_step_fields[i];
        if (fields & 1U << i) {
            buffers[i] = put_field(call, &cursor, field, bloch_get_field(&view->stored, field).rows,
                                   view->steps);
        }
    }
    bloch_reporter reporter = BLOCH_REPORTER(call->options);
    gw_check_part(call, bloch_flatten_into(view, buffers, &reporter, call->error));
}

static void put_blocks(gw_call *call, gw_slot slot, const bloch_view *view) {
    gw_slot cursor = gw_put_struct(call, slot);
    for (size_t i = 0; i < BLOCH_BLOCK_FIELD_COUNT; i++) {
        const bloch_complex_list list = bloch_get_field(&view->blocks, &bloch_block_fields[i]);
        if (list.re == NULL) {
            continue;
        }
        const bloch_field_buffer buffer =
            put_field(call, &cursor, &bloch_block_fields[i], list.rows, list.count);
        const size_t bytes = list.rows * list.count * sizeof(double);
        if (bytes > 0) {
            memcpy(buffer.re, list.re, bytes);
        }
        for (size_t k = 0; buffer.im != NULL && k < list.count; k++) {
            buffer.im[k] = list.im != NULL ? list.im[k] : 0.0;
        }
    }
}

/* Lua's tables take several times the bytes that the core reckons with. */
static bool outgrows_host(const gw_call *call, const bloch_view *view, bloch_field_set fields) {
    double bytes = 0.0;
    for (size_t i = 0; i < BLOCH_STEP_FIELD_COUNT; i++) {
        const bloch_field *field = &bloch_step_fields[i];
        const size_t rows = bloch_get_field(&view->stored, field).rows;
        const gw_shape shape = gw_columns_shape(gw_channel_length(rows), view->steps);
        bytes += fields & 1U << i
                     ? gw_host_footprint(call->host, &shape, field->kind == BLOCH_CHANNELS)
                     : 0.0;
    }
    return bytes > bloch_room_for_result(bytes);
}

void gw_put_sequence(gw_call *call, gw_slot slot, const bloch_sequence *seq, bloch_form form,
                     bloch_field_set always) {
    bloch_view view;
    bool compact = false;
    gw_check_part(call, bloch_view_sequence(seq, &view, call->error));
    if (view.compact) {
        const bloch_field_set fields = bloch_flat_fields(&view) | always;
        gw_check_part(call, bloch_choose_form(form, false, (double)view.steps, fields,
                                              view.stored.rf.rows, &compact, call->error));
        compact = compact || (form == BLOCH_FORM_AUTOMATIC && outgrows_host(call, &view, fields));
    }
    if (slot.parent == GW_ABSENT) {
        return;
    }
    if (!compact) {
        put_steps(call, slot, &view, always);
        return;
    }
    bloch_view stored;
    view.stored.struct_size = sizeof view.stored;
    view.stored.blocks = NULL;
    gw_check_part(call, bloch_view_sequence(&view.stored, &stored, call->error));
    gw_slot cursor = gw_put_struct(call, slot);
    put_steps(call, gw_field(&cursor, "steps"), &stored, always);
    put_blocks(call, gw_field(&cursor, "blocks"), &view);
}
