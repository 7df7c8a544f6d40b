#include "builder.h"

#include "base/error.h"
#include "sequence/reader.h"

bloch_status bloch_clear_result(bloch_sequence **seq, bloch_error *error) {
    BLOCH_TRY(bloch_require("the place for the result", (const void *)seq, error));
    *seq = NULL;
    return BLOCH_OK;
}

bloch_status bloch_check_duration(double duration, bloch_error *error) {
    if (!isfinite(duration) || duration < 0.0) {
        return bloch_fail(error, BLOCH_ERROR_VALUE, 0,
                          "duration: expected a finite time from 0, got %g", duration);
    }
    return BLOCH_OK;
}

bloch_status bloch_view_input(bloch_builder *builder, const bloch_sequence *seq, bloch_view *view) {
    BLOCH_TRY(bloch_view_sequence(seq, view, builder->error));
    builder->has_compact_input = builder->has_compact_input || view->compact;
    return bloch_check_steps(view, NULL, builder->error);
}

bloch_layout bloch_layout_of(const bloch_view *view) {
    bloch_layout layout = {.steps = view->stored_steps,
                           .channels = view->stored.rf.rows,
                           .step_fields = 1U << BLOCH_DT,
                           .complex_rf = view->stored.rf.im != NULL,
                           .blocks = view->block_count,
                           .block_fields = BLOCH_RANGE_FIELDS};
    for (size_t i = 0; i < BLOCH_STEP_FIELD_COUNT; i++) {
        const bool has = bloch_get_field(&view->stored, &bloch_step_fields[i]).re != NULL;
        layout.step_fields |= has ? 1U << i : 0;
    }
    for (size_t i = 0; i < BLOCH_BLOCK_FIELD_COUNT; i++) {
        const bool has = bloch_get_field(&view->blocks, &bloch_block_fields[i]).re != NULL;
        layout.block_fields |= has ? 1U << i : 0;
    }
    return layout;
}

bloch_status bloch_check_result_size(bloch_builder *builder, const bloch_layout *layout,
                                     double steps) {
    bloch_field_set flat = layout->step_fields;
    flat |= layout->block_fields & 1U << BLOCH_BLOCK_FREQUENCY ? 1U << BLOCH_RF_FREQUENCY : 0;
    flat |= layout->block_fields & 1U << BLOCH_BLOCK_ADC_PHASE ? 1U << BLOCH_ADC_PHASE : 0;
    BLOCH_TRY(bloch_choose_form(builder->form, builder->has_compact_input, steps, flat,
                                layout->channels, &builder->stays_compact, builder->error));
    if (steps >= BLOCH_MOST_PLAYED_STEPS) {
        return bloch_fail(builder->error, BLOCH_ERROR_LIMIT, 0,
                          "the result would have %.3g steps, more than can be counted", steps);
    }
    return BLOCH_OK;
}

bloch_status bloch_start_result(bloch_builder *builder, const bloch_layout *layout) {
    BLOCH_ASSERT((layout->block_fields & BLOCH_RANGE_FIELDS) == BLOCH_RANGE_FIELDS);
    return bloch_allocate_sequence(layout, &builder->result, builder->error);
}

static bloch_status copy_column(bloch_builder *builder, bloch_column from, size_t rows,
                                size_t steps, double *to) {
    for (size_t k = 0; k < steps; k++) {
        BLOCH_TRY(bloch_poll_item(builder, k, steps));
        for (size_t row = 0; row < rows; row++) {
            to[k * rows + row] = bloch_stored(from, k, row);
        }
    }
    return BLOCH_OK;
}

bloch_status bloch_copy_steps(bloch_builder *builder, const bloch_view *view, size_t first) {
    const bloch_owned *result = builder->result;
    const bloch_columns columns = bloch_columns_of(view);
    const size_t steps = view->stored_steps;
    BLOCH_ASSERT(first + steps <= result->seq.dt.count);
    for (size_t i = 0; i < BLOCH_STEP_FIELD_COUNT; i++) {
        /* The result starts as zeros. This also skips RF of zero that has other channels. */
        if (view->largest[i] == 0.0) {
            continue;
        }
        const size_t rows = bloch_get_field(&result->seq, &bloch_step_fields[i]).rows;
        const bloch_field_buffer to = result->step_values[i];
        BLOCH_TRY(copy_column(builder, columns.of[i], rows, steps, to.re + first * rows));
        if (to.im != NULL) {
            BLOCH_TRY(copy_column(builder, columns.rf_im, rows, steps, to.im + first * rows));
        }
    }
    return BLOCH_OK;
}

void bloch_put_block(bloch_builder *builder, size_t index, const bloch_block *block) {
    BLOCH_ASSERT(index < builder->result->blocks.first.count);
    const bloch_field_buffer *to = builder->result->block_values;
    to[BLOCH_BLOCK_FIRST].re[index] = (double)block->first + 1.0;
    to[BLOCH_BLOCK_COUNT].re[index] = (double)block->count;
    bloch_store(to[BLOCH_BLOCK_RF].re, index, &block->rf.re, 1, false);
    bloch_store(to[BLOCH_BLOCK_RF].im, index, &block->rf.im, 1, false);
    bloch_store(to[BLOCH_BLOCK_FREQUENCY].re, index, &block->frequency, 1, false);
    bloch_store(to[BLOCH_BLOCK_GRAD].re, 3 * index, block->grad, 3, false);
    bloch_store(to[BLOCH_BLOCK_ADC_PHASE].re, index, &block->adc_phase, 1, false);
}

bloch_status bloch_finish_result(bloch_builder *builder, bloch_status status,
                                 bloch_sequence **seq) {
    bloch_owned *compact = builder->result;
    bloch_owned *kept = status == BLOCH_OK && builder->stays_compact ? compact : NULL;
    if (status == BLOCH_OK && kept == NULL) {
        bloch_view view;
        status = bloch_view_sequence(&compact->seq, &view, builder->error);
        if (status == BLOCH_OK) {
            status = bloch_flatten(&view, &builder->reporter, &kept, builder->error);
        }
    }
    if (compact != kept && compact != NULL) {
        bloch_free_sequence(&compact->seq);
    }
    *seq = kept != NULL ? &kept->seq : NULL;
    return bloch_end_call(&builder->reporter, status);
}
