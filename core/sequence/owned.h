/* A sequence that the library allocates, and that goes back to bloch_free_sequence. */
#ifndef BLOCH_SEQUENCE_OWNED_H
#define BLOCH_SEQUENCE_OWNED_H

#include "flatten.h"

typedef struct bloch_layout {
    size_t steps, channels; /* stored */
    bloch_field_set step_fields;
    bool complex_rf;
    size_t blocks;
    bloch_field_set block_fields; /* none for a flat sequence */
} bloch_layout;

typedef struct bloch_owned {
    bloch_sequence seq; /* first, so that its address is that of the whole */
    bloch_blocks blocks;
    /* The lists of `seq` and `blocks`, to be written. They start as zeros, the factors too. */
    bloch_field_buffer step_values[BLOCH_STEP_FIELD_COUNT];
    bloch_field_buffer block_values[BLOCH_BLOCK_FIELD_COUNT];
} bloch_owned;

/* `*owned` is NULL after an error, here and below. */
bloch_status bloch_allocate_sequence(const bloch_layout *layout, bloch_owned **owned,
                                     bloch_error *error);

/* The flat form. Ask bloch_choose_form first. */
bloch_status bloch_flatten(const bloch_view *view, bloch_reporter *reporter, bloch_owned **owned,
                           bloch_error *error);

#endif
