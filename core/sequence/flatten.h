/* The flat form of a sequence, and the rule for which form a call makes. */
#ifndef BLOCH_SEQUENCE_FLATTEN_H
#define BLOCH_SEQUENCE_FLATTEN_H

#include "base/report.h"
#include "view.h"

/* Where the values of one field go: an item for each step or block. Either may be NULL. */
typedef struct bloch_field_buffer {
    double *re, *im;
} bloch_field_buffer;

/* A set of fields, as bits 1 << constant. */
typedef unsigned bloch_field_set;

/* The fields that the flat form of `view` has, and whether its RF needs an imaginary part. */
bloch_field_set bloch_flat_fields(const bloch_view *view);
bool bloch_flat_is_complex(const bloch_view *view);

/* What a step or a block takes if it has these of the `count` fields in `table`. */
double bloch_bytes_per_item(const bloch_field *table, size_t count, bloch_field_set fields,
                            size_t channels);

/* The limit for a result of that size. A host may copy it once, so it is half of the memory. */
double bloch_room_for_result(double bytes);

/* The most steps, flat or stored, within those limits. It asks the system for its memory. */
size_t bloch_most_steps(bloch_field_set fields, size_t channels);

/* The one rule. Sets `*compact`, or refuses with the size if `form` insists on a flat form that is
 * past the limit of steps or of memory. `steps` is a double so that it cannot overflow. */
bloch_status bloch_choose_form(bloch_form form, bool has_compact_input, double steps,
                               bloch_field_set fields, size_t channels, bool *compact,
                               bloch_error *error);

/* Writes every played step into the buffers, which follow the table of fields. */
bloch_status bloch_flatten_into(const bloch_view *view, const bloch_field_buffer *buffers,
                                bloch_reporter *reporter, bloch_error *error);

#endif
