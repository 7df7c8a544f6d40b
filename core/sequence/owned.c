#include "owned.h"

#include "base/error.h"
#include "platform/pages.h"

#include <stdlib.h>

/* The fields of the steps, or those of the blocks. */
typedef struct part {
    const bloch_field *fields;
    size_t field_count;
    bloch_field_set present;
    size_t items, channels;
    bool is_complex;
} part;

static size_t rows_of(const part *p, size_t field) {
    const size_t rows[] = {[BLOCH_SCALAR] = 1, [BLOCH_VECTOR] = 3, [BLOCH_CHANNELS] = p->channels};
    return p->present & 1U << field ? rows[p->fields[field].kind] : 0;
}

static bool has_imaginary(const part *p, size_t field) {
    return p->is_complex && p->fields[field].kind == BLOCH_CHANNELS;
}

static double numbers_in(const part *p) {
    double numbers = 0.0;
    for (size_t i = 0; i < p->field_count; i++) {
        numbers += (double)p->items * (double)rows_of(p, i) * (has_imaginary(p, i) ? 2.0 : 1.0);
    }
    return numbers;
}

/* Returns the first number that it left unused. */
static double *share_out(const part *p, double *next, void *owner, bloch_field_buffer *buffers) {
    for (size_t i = 0; i < p->field_count; i++) {
        const size_t rows = rows_of(p, i);
        if (rows > 0) {
            buffers[i].re = next;
            buffers[i].im = has_imaginary(p, i) ? next + rows * p->items : NULL;
            next += rows * p->items * (has_imaginary(p, i) ? 2 : 1);
            bloch_set_field(owner, &p->fields[i],
                            (bloch_complex_list){buffers[i].re, buffers[i].im, rows, p->items});
        }
    }
    return next;
}

bloch_status bloch_allocate_sequence(const bloch_layout *layout, bloch_owned **owned,
                                     bloch_error *error) {
    const part steps = {.fields = bloch_step_fields,
                        .field_count = BLOCH_STEP_FIELD_COUNT,
                        .present = layout->step_fields,
                        .items = layout->steps,
                        .channels = layout->channels > 0 ? layout->channels : 1,
                        .is_complex = layout->complex_rf};
    const part blocks = {.fields = bloch_block_fields,
                         .field_count = BLOCH_BLOCK_FIELD_COUNT,
                         .present = layout->block_fields,
                         .items = layout->blocks,
                         .channels = 1,
                         .is_complex = true};
    const double bytes =
        sizeof **owned + (numbers_in(&steps) + numbers_in(&blocks) + 1.0) * sizeof(double);
    const bool fits = bytes < 32e6 || bytes < (double)bloch_memory_limit();
    bloch_owned *made = *owned = fits ? calloc(1, (size_t)bytes) : NULL;
    if (made == NULL) {
        (void)bloch_fail(error, BLOCH_ERROR_LIMIT, 0,
                         "out of memory: a seq of %zu stored steps and %zu blocks takes %.3g GB",
                         layout->steps, layout->blocks, bytes / 1e9);
        return BLOCH_ERROR_LIMIT;
    }
    (void)bloch_prefer_huge_pages(made, (size_t)bytes);
    made->seq.struct_size = sizeof made->seq;
    made->blocks.struct_size = sizeof made->blocks;
    made->seq.blocks = layout->block_fields != 0 ? &made->blocks : NULL;
    double *rest = share_out(&steps, (double *)(made + 1), &made->seq, made->step_values);
    (void)share_out(&blocks, rest, &made->blocks, made->block_values);
    return BLOCH_OK;
}

bloch_status bloch_flatten(const bloch_view *view, bloch_reporter *reporter, bloch_owned **owned,
                           bloch_error *error) {
    const bloch_layout layout = {.steps = view->steps,
                                 .channels = view->stored.rf.rows,
                                 .step_fields = bloch_flat_fields(view),
                                 .complex_rf = bloch_flat_is_complex(view)};
    BLOCH_TRY(bloch_allocate_sequence(&layout, owned, error));
    const bloch_status status = bloch_flatten_into(view, (*owned)->step_values, reporter, error);
    if (status != BLOCH_OK) {
        free(*owned);
        *owned = NULL;
    }
    return status;
}

void bloch_free_sequence(bloch_sequence *seq) {
    free(seq);
}
