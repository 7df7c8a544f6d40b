/* Numeric inputs, and the shapes that each kind may have. */
#ifndef BLOCH_GATEWAY_GET_H
#define BLOCH_GATEWAY_GET_H

#include "call.h"

typedef struct gw_array {
    const double *re; /* NULL if an optional input was left out */
    const double *im;
    gw_shape shape;
    size_t size; /* of all dimensions together */
} gw_array;

/* Any shape. */
gw_array gw_get_real(const gw_call *call, gw_input input);
gw_array gw_get_complex(const gw_call *call, gw_input input);

/* Whether the numbers are a plain list, or one number; else raises bloch:size. */
bool gw_is_list(const gw_array *array);
void gw_require_list(const gw_call *call, gw_input input, const gw_array *array);

/* Counts a list of items in call->items and call->batch. */
void gw_count_items(gw_call *call, size_t count, bool is_list);

/* Lists of items, counted. */
bloch_list gw_get_scalars(gw_call *call, gw_input input);
bloch_list gw_get_vectors(gw_call *call, gw_input input);
bloch_list gw_get_rates(gw_call *call, gw_input input);
bloch_complex_list gw_get_channels(gw_call *call, gw_input input);

/* Exactly one number. */
bloch_list gw_get_number(const gw_call *call, gw_input input);

#endif
