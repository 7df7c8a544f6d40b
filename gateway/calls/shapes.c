/* shape, info = read_shape(file, opts)
 * write_shape(file, shape, opts) */
#include "calls.h"
#include "file_values.h"

#include <stdlib.h>
#include <string.h>

static void release_shape(void *shape) {
    bloch_free_shape(shape);
}

static void run_read_shape(gw_call *call) {
    enum { COLUMNS, PHASE_UNIT, COUNT };
    static const char *const names[COUNT] = {"opts.columns", "opts.phase_unit"};
    const char *path = gw_get_path(call);
    gw_input opts[COUNT];
    gw_get_fields(call, gw_argument(call, 1), names, COUNT, opts);
    bloch_shape_options options = {.struct_size = sizeof options, GW_CALLBACKS(call)};
    options.columns = gw_get_text(call, opts[COLUMNS]);
    options.phase_unit = gw_get_text(call, opts[PHASE_UNIT]);

    bloch_shape *shape = NULL;
    const bloch_status status = bloch_read_shape(path, &options, &shape, call->error);
    gw_host_hold(call->host, shape, release_shape);
    gw_check(call, status);
    const gw_shape list = gw_list_shape(shape->values.count);
    gw_put_complex_copy(call, gw_output(call, 0, "shape"), shape->values, shape->values.count);
    gw_slot info = gw_put_struct(call, gw_output(call, 1, "info"));
    gw_put_text(call, gw_field(&info, "format"), shape->format);
    gw_put_entries(call, gw_field(&info, "header"), shape->header, shape->header_count);
    gw_put_copy(call, gw_field(&info, "weights"), shape->weights.data, list);
    if (shape->gradient.data != NULL) {
        gw_put_copy(call, gw_field(&info, "gradient"), shape->gradient.data, list);
    }
}

static bloch_entry get_entry(gw_call *call, gw_value header, const char *key) {
    const gw_phrase name = gw_format("opts.header: the field %s", gw_quote(key).text);
    const gw_input input = {name.text, gw_host_field(call->host, header, key), false};
    bloch_entry entry = {.key = key};
    size_t length = 0;
    gw_shape shape;
    if (input.value == GW_ABSENT) {
        gw_fail(call, BLOCH_ERROR_TYPE, "opts.header: expected named fields, got %s", key);
    }
    if (gw_host_text(call->host, input.value, &length) != NULL) {
        entry.text = gw_get_text(call, input);
    } else if (gw_host_is_blank(call->host, input.value)) {
        entry.text = "";
    } else if (gw_host_shape(call->host, input.value, &shape)) {
        const gw_array numbers = gw_get_real(call, input);
        gw_require_list(call, input, &numbers);
        entry.numbers = numbers.re;
        entry.number_count = numbers.size;
    } else {
        gw_fail(call, BLOCH_ERROR_TYPE, "%s: expected text or numbers, got %s", input.name,
                gw_host_describe(call->host, input.value).text);
    }
    return entry;
}

static int by_key(const void *left, const void *right) {
    return strcmp(((const bloch_entry *)left)->key, ((const bloch_entry *)right)->key);
}

static void get_header(gw_call *call, gw_input header, bloch_write_shape_options *options) {
    if (gw_is_left_out(call, header)) {
        return;
    }
    if (!gw_host_is_struct(call->host, header.value)) {
        gw_fail(call, BLOCH_ERROR_TYPE, "opts.header: expected %s, got %s",
                gw_say("one struct", "a table of named fields"),
                gw_host_describe(call->host, header.value).text);
    }
    size_t count = 0;
    while (gw_host_field_name(call->host, header.value, count) != NULL) {
        count++;
    }
    bloch_entry *entries = gw_host_scratch(call->host, (count + 1) * sizeof *entries);
    for (size_t i = 0; i < count; i++) {
        entries[i] = get_entry(call, header.value, gw_host_field_name(call->host, header.value, i));
    }
    /* A Lua table has no order, and the same call should write the same file. */
    if (gw_host_nests) {
        qsort(entries, count, sizeof *entries, by_key);
    }
    options->header = entries;
    options->header_count = count;
}

static void run_write_shape(gw_call *call) {
    const char *path = gw_get_path(call);
    const gw_input input = gw_argument(call, 1);
    const gw_array shape = gw_get_complex(call, input);
    gw_require_list(call, input, &shape);

    enum { FORMAT, WEIGHTS, HEADER, COUNT };
    static const char *const names[COUNT] = {"opts.format", "opts.weights", "opts.header"};
    gw_input opts[COUNT];
    gw_get_fields(call, gw_argument(call, 2), names, COUNT, opts);
    bloch_write_shape_options options = {.struct_size = sizeof options, GW_CALLBACKS(call)};
    options.format = gw_get_text(call, opts[FORMAT]);
    options.weights = gw_get_scalars(call, opts[WEIGHTS]);
    get_header(call, opts[HEADER], &options);

    const bloch_complex_list values = {shape.re, shape.im, 1, shape.size};
    gw_check(call, bloch_write_shape(path, values, &options, call->error));
}

const gw_command gw_read_shape = {"read_shape", run_read_shape, .arguments = {"file", "opts"},
                                  .required = 1, .outputs = 2};
const gw_command gw_write_shape = {"write_shape", run_write_shape,
                                   .arguments = {"file", "shape", "opts"}, .required = 2};
