#include "reader.h"

static bloch_column column_of(const double *data, bloch_complex_list list) {
    static const double zero = 0.0;
    if (data == NULL) {
        return (bloch_column){.data = &zero};
    }
    return (bloch_column){.data = data, .stride = list.count == 1 ? 0 : list.rows, .spacing = 1};
}

bloch_columns bloch_columns_of(const bloch_view *view) {
    bloch_columns columns;
    for (size_t i = 0; i < BLOCH_STEP_FIELD_COUNT; i++) {
        const bloch_complex_list list = bloch_get_field(&view->stored, &bloch_step_fields[i]);
        columns.of[i] = column_of(list.re, list);
    }
    columns.rf_im = column_of(view->stored.rf.im, view->stored.rf);
    columns.channels = view->stored.rf.rows;
    return columns;
}

bloch_reader bloch_reader_at(const bloch_view *view, bloch_place place) {
    return (bloch_reader){.view = view,
                          .columns = bloch_columns_of(view),
                          .place = place,
                          .block = bloch_block_at(view, place.block)};
}

void bloch_move_reader(bloch_reader *reader, bloch_place place) {
    reader->place = place;
    reader->block = bloch_block_at(reader->view, place.block);
}

bloch_phasor bloch_rf_factor(const bloch_block *block, bloch_sum time) {
    if (time.rounded == 0.0) {
        return block->rf;
    }
    return bloch_phasor_product(block->rf, bloch_turn_over(block->frequency, time));
}
