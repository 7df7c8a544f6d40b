/* Results and scratch memory. A result that the caller does not take has a slot whose parent is
 * GW_ABSENT, and putting it gives NULL. */
#ifndef BLOCH_GATEWAY_PUT_H
#define BLOCH_GATEWAY_PUT_H

#include "call.h"

/* Adds to call->bytes, or raises bloch:limit. */
void gw_reserve(gw_call *call, const char *name, const gw_shape *shape, double bytes);

/* Uninitialised numbers that last until the call ends. */
double *gw_scratch(gw_call *call, const char *name, gw_shape shape);

gw_slot gw_output(const gw_call *call, size_t index, const char *name);

/* Puts a struct, and gives the cursor that gw_field moves along it. */
gw_slot gw_put_struct(const gw_call *call, gw_slot slot);
gw_slot gw_field(gw_slot *cursor, const char *name);

double *gw_put_real(gw_call *call, gw_slot slot, gw_shape shape);
gw_buffer gw_put_complex(gw_call *call, gw_slot slot, gw_shape shape);
void gw_put_text(const gw_call *call, gw_slot slot, const char *text);
void gw_put_number(gw_call *call, gw_slot slot, double number);

/* The length of the item dimension: implied if one item came in, rather than a list. */
size_t gw_item_length(const gw_call *call);

/* The length of a dimension of channels or coils: implied if there is one. */
size_t gw_channel_length(size_t channels);

/* The shape of a plain list, of one that holds counts or codes, and of items of `rows` numbers. */
gw_shape gw_list_shape(size_t count);
gw_shape gw_integers_shape(size_t count);
gw_shape gw_columns_shape(size_t rows, size_t count);

/* A scalar, a 3-vector or a 3x3 matrix for each item. */
double *gw_put_scalars(gw_call *call, gw_slot slot);
double *gw_put_vectors(gw_call *call, gw_slot slot);
double *gw_put_matrices(gw_call *call, gw_slot slot);

#endif
