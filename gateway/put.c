#include "put.h"

#include "capacity.h"
#include "platform/pages.h"
#include "words.h"

void gw_reserve(gw_call *call, const char *name, const gw_shape *shape, double bytes) {
    call->bytes += bytes;
    if (bytes < GW_LARGE_BYTES) {
        return;
    }
    gw_phrase why;
    if (!gw_could_hold(call->bytes, &why) || !gw_can_allocate(bytes, &why)) {
        gw_fail(call, BLOCH_ERROR_LIMIT, "%s: %s (%s) is too large: the call %s%s%s", name,
                gw_shape_phrase(shape).text,
                gw_bytes_phrase(gw_shape_size(shape) * sizeof(double)).text, why.text,
                call->advice == NULL ? "" : "; ", call->advice == NULL ? "" : call->advice);
    }
}

double *gw_scratch(gw_call *call, const char *name, gw_shape shape) {
    /* One more, so that an empty list is not NULL. */
    const double bytes = (gw_shape_size(&shape) + 1) * sizeof(double);
    gw_reserve(call, name, &shape, bytes);
    double *numbers = gw_host_scratch(call->host, (size_t)bytes);
    (void)bloch_prefer_huge_pages(numbers, (size_t)bytes);
    return numbers;
}

gw_slot gw_output(const gw_call *call, size_t index, const char *name) {
    return (gw_slot){index < call->outputs ? GW_RESULTS : GW_ABSENT, index, name};
}

gw_slot gw_put_struct(const gw_call *call, gw_slot slot) {
    if (slot.parent == GW_ABSENT) {
        return slot;
    }
    return (gw_slot){gw_host_put_struct(call->host, slot, 0, NULL), 0, NULL};
}

gw_slot gw_field(gw_slot *cursor, const char *name) {
    return (gw_slot){cursor->parent, cursor->index++, name};
}

static gw_buffer put_numbers(gw_call *call, gw_slot slot, const gw_shape *shape, bool is_complex) {
    if (slot.parent == GW_ABSENT) {
        return (gw_buffer){NULL, NULL};
    }
    gw_reserve(call, slot.name, shape, gw_host_footprint(call->host, shape, is_complex));
    return gw_host_put_numbers(call->host, slot, shape, is_complex);
}

double *gw_put_real(gw_call *call, gw_slot slot, gw_shape shape) {
    return put_numbers(call, slot, &shape, false).re;
}

gw_buffer gw_put_complex(gw_call *call, gw_slot slot, gw_shape shape) {
    return put_numbers(call, slot, &shape, true);
}

void gw_put_text(const gw_call *call, gw_slot slot, const char *text) {
    if (slot.parent != GW_ABSENT) {
        gw_host_put_text(call->host, slot, text);
    }
}

void gw_put_number(gw_call *call, gw_slot slot, double number) {
    double *result = gw_put_real(call, slot, gw_integers_shape(GW_IMPLIED));
    if (result != NULL) {
        *result = number;
    }
}

size_t gw_item_length(const gw_call *call) {
    return call->batch ? call->items : GW_IMPLIED;
}

size_t gw_channel_length(size_t channels) {
    return channels <= 1 ? GW_IMPLIED : channels;
}

gw_shape gw_columns_shape(size_t rows, size_t count) {
    return (gw_shape){.rank = 2, .length = {rows, count}};
}

gw_shape gw_list_shape(size_t count) {
    return gw_columns_shape(GW_IMPLIED, count);
}

gw_shape gw_integers_shape(size_t count) {
    gw_shape shape = gw_list_shape(count);
    shape.integers = true;
    return shape;
}

double *gw_put_scalars(gw_call *call, gw_slot slot) {
    return gw_put_real(call, slot, gw_list_shape(gw_item_length(call)));
}

double *gw_put_vectors(gw_call *call, gw_slot slot) {
    return gw_put_real(call, slot, gw_columns_shape(3, gw_item_length(call)));
}

double *gw_put_matrices(gw_call *call, gw_slot slot) {
    return gw_put_real(
        call, slot,
        (gw_shape){.rank = 3, .length = {3, 3, gw_item_length(call)}, .matrices = true});
}
