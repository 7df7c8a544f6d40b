#include "fields.h"

#include <string.h>

#define STEP_ROW(key, constant, rule, kind)                                                        \
    [constant] = {#key, "seq." #key, "seq.steps." #key, offsetof(bloch_sequence, key), kind, rule},
#define STEP_SCALAR(key, constant, rule) STEP_ROW(key, constant, rule, BLOCH_SCALAR)
#define STEP_VECTOR(key, constant, rule) STEP_ROW(key, constant, rule, BLOCH_VECTOR)
#define STEP_CHANNELS(key, constant, rule) STEP_ROW(key, constant, rule, BLOCH_CHANNELS)

const bloch_field bloch_step_fields[] = {
    BLOCH_STEP_FIELDS(STEP_SCALAR, STEP_VECTOR, STEP_CHANNELS)};

#define BLOCK_ROW(key, constant, rule, kind)                                                       \
    [constant] = {#key, "seq.blocks." #key, "seq.blocks." #key, offsetof(bloch_blocks, key), kind, \
                  rule},
#define BLOCK_SCALAR(key, constant, rule) BLOCK_ROW(key, constant, rule, BLOCH_SCALAR)
#define BLOCK_VECTOR(key, constant, rule) BLOCK_ROW(key, constant, rule, BLOCH_VECTOR)
#define BLOCK_CHANNELS(key, constant, rule) BLOCK_ROW(key, constant, rule, BLOCH_CHANNELS)

const bloch_field bloch_block_fields[] = {
    BLOCH_BLOCK_FIELDS(BLOCK_SCALAR, BLOCK_VECTOR, BLOCK_CHANNELS)};

void bloch_fill_arguments(const void *owner, const bloch_field *fields, size_t count, bool compact,
                          bloch_argument *each) {
    for (size_t i = 0; i < count; i++) {
        const bloch_complex_list values = bloch_get_field(owner, &fields[i]);
        each[i].name = compact ? fields[i].compact_name : fields[i].name;
        each[i].list.data = values.re;
        each[i].list.count = values.count;
        each[i].width = values.rows;
        each[i].rule = fields[i].rule;
        each[i].optional = values.im == NULL;
        each[i].largest = 0.0;
        each[i].imaginary = values.im;
    }
}

void bloch_set_field(void *owner, const bloch_field *field, bloch_complex_list values) {
    void *member = (char *)owner + field->member;
    if (field->kind == BLOCH_CHANNELS) {
        *(bloch_complex_list *)member = values;
    } else {
        *(bloch_list *)member = (bloch_list){values.re, values.count};
    }
}
