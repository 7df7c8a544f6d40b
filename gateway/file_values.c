#include "file_values.h"

#include "gateway.h"

#include <string.h>

const char *gw_get_path(const gw_call *call) {
    return gw_host_path(call->host, gw_get_text(call, gw_argument(call, 0)));
}

static void copy(double *to, const double *from, const gw_shape *shape) {
    const size_t bytes = (size_t)gw_shape_size(shape) * sizeof *to;
    if (to != NULL && from != NULL) {
        memcpy(to, from, bytes);
    } else if (to != NULL) {
        memset(to, 0, bytes);
    }
}

void gw_put_copy(gw_call *call, gw_slot slot, const double *numbers, gw_shape shape) {
    copy(gw_put_real(call, slot, shape), numbers, &shape);
}

void gw_put_complex_copy(gw_call *call, gw_slot slot, bloch_complex_list list, size_t count) {
    const gw_shape shape = gw_columns_shape(gw_channel_length(list.rows), count);
    const gw_buffer buffer = gw_put_complex(call, slot, shape);
    copy(buffer.re, list.re, &shape);
    copy(buffer.im, list.im, &shape);
}

/* Both hosts take any text as a field's name, so the keys stay as the file spells them. */
void gw_put_entries(gw_call *call, gw_slot slot, const bloch_entry *entries, size_t count) {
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
            gw_put_copy(call, field, entry->numbers, gw_integers_shape(entry->number_count));
        }
    }
}
