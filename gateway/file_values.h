/* What the calls on files share: the path, and the copies that they return of a reader's result. */
#ifndef BLOCH_GATEWAY_FILE_VALUES_H
#define BLOCH_GATEWAY_FILE_VALUES_H

#include "call.h"

/* The first argument, as the host's own file functions would understand it. */
const char *gw_get_path(const gw_call *call);

/* A list that the core left out is put as zeros. */
void gw_put_copy(gw_call *call, gw_slot slot, const double *numbers, gw_shape shape);
void gw_put_complex_copy(gw_call *call, gw_slot slot, bloch_complex_list list, size_t count);

/* A struct with a field for each entry. */
void gw_put_entries(gw_call *call, gw_slot slot, const bloch_entry *entries, size_t count);

#endif
