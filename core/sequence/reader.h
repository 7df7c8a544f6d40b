/* Reads the steps of a checked sequence as they are played: with broadcasting, with the defaults of
 * absent fields, and with the factors of their blocks. It is inline so that a loop pays only for
 * the fields that it uses. */
#ifndef BLOCH_SEQUENCE_READER_H
#define BLOCH_SEQUENCE_READER_H

#include "base/assertion.h"
#include "base/sum.h"
#include "view.h"

#define BLOCH_INLINE static inline __attribute__((always_inline))

/* A member for each field but the RF, whose size varies. */
typedef struct bloch_step {
#define BLOCH_SCALAR_MEMBER(member, constant, rule) double member;
#define BLOCH_VECTOR_MEMBER(member, constant, rule) double member[3];
#define BLOCH_NO_MEMBER(member, constant, rule)
    BLOCH_STEP_FIELDS(BLOCH_SCALAR_MEMBER, BLOCH_VECTOR_MEMBER, BLOCH_NO_MEMBER)
    bool driven; /* some RF is not zero */
} bloch_step;

/* Number i of item k is data[k stride + i spacing]. Both are 0 where a field is absent. */
typedef struct bloch_column {
    const double *data;
    size_t stride, spacing;
} bloch_column;

/* The stored steps. */
typedef struct bloch_columns {
    bloch_column of[BLOCH_STEP_FIELD_COUNT];
    bloch_column rf_im;
    size_t channels;
} bloch_columns;

/* A place between two played steps. Zero is the start of the sequence. */
typedef struct bloch_place {
    size_t block, step; /* `step` counts within the block */
    bloch_sum time;     /* since the start of the block; kept only if the block has a frequency */
} bloch_place;

typedef struct bloch_reader {
    const bloch_view *view;
    bloch_columns columns;
    bloch_place place;
    bloch_block block; /* that of `place` */
} bloch_reader;

bloch_columns bloch_columns_of(const bloch_view *view);

/* Of a sequence that has steps. */
bloch_reader bloch_reader_at(const bloch_view *view, bloch_place place);
void bloch_move_reader(bloch_reader *reader, bloch_place place);

/* The block's factor on the RF at a time after its start. */
bloch_phasor bloch_rf_factor(const bloch_block *block, bloch_sum time);

BLOCH_INLINE double bloch_stored(bloch_column column, size_t k, size_t i) {
    return column.data[k * column.stride + i * column.spacing];
}

/* bloch_first_set on a column of flags. */
static inline size_t bloch_next_flag(bloch_column column, size_t k, size_t end) {
    if (column.stride == 0) {
        return *column.data != 0.0 ? k : end;
    }
    return bloch_first_set(column.data, k, end);
}

BLOCH_INLINE bloch_phasor bloch_stored_rf(const bloch_columns *columns, size_t k, size_t channel) {
    return (bloch_phasor){bloch_stored(columns->of[BLOCH_RF], k, channel),
                          bloch_stored(columns->rf_im, k, channel)};
}

BLOCH_INLINE bool bloch_is_driven(const bloch_columns *columns, size_t k) {
    for (size_t channel = 0; channel < columns->channels; channel++) {
        const bloch_phasor rf = bloch_stored_rf(columns, k, channel);
        if (rf.re != 0.0 || rf.im != 0.0) {
            return true;
        }
    }
    return false;
}

BLOCH_INLINE bloch_step bloch_stored_step(const bloch_columns *columns, size_t k) {
    bloch_step step;
#define BLOCH_READ_SCALAR(member, constant, rule)                                                  \
    step.member = bloch_stored(columns->of[constant], k, 0);
#define BLOCH_READ_VECTOR(member, constant, rule)                                                  \
    for (size_t axis = 0; axis < 3; axis++) {                                                      \
        step.member[axis] = bloch_stored(columns->of[constant], k, axis);                          \
    }
    BLOCH_STEP_FIELDS(BLOCH_READ_SCALAR, BLOCH_READ_VECTOR, BLOCH_NO_MEMBER)
    step.driven = bloch_is_driven(columns, k);
    return step;
}

/* Reads the next played step, which must exist, and writes the RF of each channel to `rf` unless
 * that is NULL. */
BLOCH_INLINE bloch_step bloch_read_step(bloch_reader *reader, bloch_phasor *rf) {
    while (reader->place.step == reader->block.count) {
        BLOCH_ASSERT(reader->place.block + 1 < reader->view->block_count);
        bloch_move_reader(reader, (bloch_place){.block = reader->place.block + 1});
    }
    const bloch_block *block = &reader->block;
    const size_t k = block->first + reader->place.step++;
    bloch_step step = bloch_stored_step(&reader->columns, k);
    for (size_t channel = 0; rf != NULL && channel < reader->columns.channels; channel++) {
        rf[channel] = bloch_stored_rf(&reader->columns, k, channel);
    }
    if (!reader->view->compact) {
        return step;
    }
    step.driven = step.driven && (block->rf.re != 0.0 || block->rf.im != 0.0);
    const bool turns = block->frequency != 0.0 && step.driven && rf != NULL;
    const bloch_phasor factor = turns ? bloch_rf_factor(block, reader->place.time) : block->rf;
    for (size_t channel = 0; rf != NULL && channel < reader->columns.channels; channel++) {
        rf[channel] = bloch_phasor_product(factor, rf[channel]);
    }
    if (block->frequency != 0.0) {
        step.rf_frequency += step.driven ? block->frequency : 0.0;
        bloch_add(&reader->place.time, step.dt);
    }
    for (size_t axis = 0; axis < 3; axis++) {
        /* Adding 0 turns -0 into 0, so that equal gradients are equal to the bit. */
        step.grad[axis] = step.grad[axis] * block->grad[axis] + 0.0;
    }
    step.adc_phase += block->adc_phase;
    return step;
}

#endif
