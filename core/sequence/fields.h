/* core/sequence knows what a `seq` is, and nothing of spins.
 *
 *   stored step   an item of the lists in a bloch_sequence
 *   block         a range of stored steps, with factors on their RF and gradient
 *   played step   a stored step with the factors of its block
 *   flat          a sequence without blocks. It counts as one block, of all its steps
 *   view          a sequence whose counts agree, with its totals (view.h)
 *
 * This file is the one table of the fields. The checks, the reader of steps, the copies that the
 * library makes, and both hosts follow it. */
#ifndef BLOCH_SEQUENCE_FIELDS_H
#define BLOCH_SEQUENCE_FIELDS_H

#include "base/check.h"

/* A row is KIND(member of bloch_sequence, constant, rule). A step has one number of a SCALAR, three
 * of a VECTOR, and a complex number for each channel of CHANNELS. What is absent is 0. */
#define BLOCH_STEP_FIELDS(SCALAR, VECTOR, CHANNELS)                                                \
    SCALAR(dt, BLOCH_DT, BLOCH_NOT_NEGATIVE)                                                       \
    CHANNELS(rf, BLOCH_RF, BLOCH_FINITE)                                                           \
    SCALAR(rf_frequency, BLOCH_RF_FREQUENCY, BLOCH_FINITE)                                         \
    VECTOR(grad, BLOCH_GRAD, BLOCH_FINITE)                                                         \
    SCALAR(offset, BLOCH_OFFSET, BLOCH_FINITE)                                                     \
    SCALAR(adc, BLOCH_ADC, BLOCH_FLAG)                                                             \
    SCALAR(adc_phase, BLOCH_ADC_PHASE, BLOCH_FINITE)                                               \
    SCALAR(spoil, BLOCH_SPOIL, BLOCH_FLAG)                                                         \
    SCALAR(reset, BLOCH_RESET, BLOCH_FLAG)

/* The same for bloch_blocks. */
#define BLOCH_BLOCK_FIELDS(SCALAR, VECTOR, CHANNELS)                                               \
    SCALAR(first, BLOCH_BLOCK_FIRST, BLOCH_WHOLE_FROM_1)                                           \
    SCALAR(count, BLOCH_BLOCK_COUNT, BLOCH_WHOLE)                                                  \
    CHANNELS(rf, BLOCH_BLOCK_RF, BLOCH_FINITE)                                                     \
    SCALAR(frequency, BLOCH_BLOCK_FREQUENCY, BLOCH_FINITE)                                         \
    VECTOR(grad, BLOCH_BLOCK_GRAD, BLOCH_FINITE)                                                   \
    SCALAR(adc_phase, BLOCH_BLOCK_ADC_PHASE, BLOCH_FINITE)

#define BLOCH_FIELD_CONSTANT(member, constant, rule) constant,
enum {
    BLOCH_STEP_FIELDS(BLOCH_FIELD_CONSTANT, BLOCH_FIELD_CONSTANT, BLOCH_FIELD_CONSTANT)
        BLOCH_STEP_FIELD_COUNT
};
enum {
    BLOCH_BLOCK_FIELDS(BLOCH_FIELD_CONSTANT, BLOCH_FIELD_CONSTANT, BLOCH_FIELD_CONSTANT)
        BLOCH_BLOCK_FIELD_COUNT
};

typedef enum bloch_field_kind { BLOCH_SCALAR, BLOCH_VECTOR, BLOCH_CHANNELS } bloch_field_kind;

typedef struct bloch_field {
    const char *key;          /* "dt" */
    const char *name;         /* in messages: "seq.dt" */
    const char *compact_name; /* "seq.steps.dt" */
    size_t member;            /* its offset in the struct */
    bloch_field_kind kind;
    bloch_rule rule;
} bloch_field;

extern const bloch_field bloch_step_fields[BLOCH_STEP_FIELD_COUNT];
extern const bloch_field bloch_block_fields[BLOCH_BLOCK_FIELD_COUNT];

/* A field of any kind in one form: `rows` is 1, 3 or the channels, and `re` is NULL if it is
 * absent. `owner` is a bloch_sequence or a bloch_blocks of this version, as the field says. */
static inline bloch_complex_list bloch_get_field(const void *owner, const bloch_field *field) {
    const void *member = (const char *)owner + field->member;
    if (field->kind == BLOCH_CHANNELS) {
        return bloch_with_rows(*(const bloch_complex_list *)member);
    }
    const bloch_list *list = member;
    return (bloch_complex_list){
        .re = list->data, .rows = field->kind == BLOCH_VECTOR ? 3 : 1, .count = list->count};
}

void bloch_set_field(void *owner, const bloch_field *field, bloch_complex_list values);

/* The fields as optional arguments to check. A real part is required if there is an imaginary one.
 */
void bloch_fill_arguments(const void *owner, const bloch_field *fields, size_t count, bool compact,
                          bloch_argument *each);

#endif
