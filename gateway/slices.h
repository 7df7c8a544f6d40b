/* Progress and Ctrl-C for the batch functions of the core that take no options. */
#ifndef BLOCH_GATEWAY_SLICES_H
#define BLOCH_GATEWAY_SLICES_H

#include "call.h"

enum { GW_MOST_SLICED = 3 };

/* A function's lists and results. A width is how many numbers make an item; 0 ends the widths. */
typedef struct gw_batch {
    bloch_list in[GW_MOST_SLICED];
    size_t in_width[GW_MOST_SLICED];
    double *out[GW_MOST_SLICED];
    size_t out_width[GW_MOST_SLICED];
} gw_batch;

typedef bloch_status gw_batch_function(size_t items, const gw_batch *batch, bloch_error *error);

/* Runs the function on call->items items, a slice at a time, and checks its status. */
void gw_run_in_slices(gw_call *call, gw_batch_function *function, const gw_batch *batch);

#endif
