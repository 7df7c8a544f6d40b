#include "slices.h"

#include "platform/clock.h"
#include "progress.h"

/* As often as the core reports. */
static const double report_seconds = 0.05;

static bool can_be_sliced(const gw_batch *batch, size_t items) {
    for (size_t i = 0; i < GW_MOST_SLICED && batch->in_width[i] != 0; i++) {
        if (batch->in[i].count != 1 && batch->in[i].count != items) {
            return false;
        }
    }
    return items > GW_TURNS_PER_POLL;
}

static gw_batch slice_of(gw_batch batch, size_t first, size_t items) {
    for (size_t i = 0; i < GW_MOST_SLICED; i++) {
        if (batch.in[i].count > 1) {
            batch.in[i] = (bloch_list){batch.in[i].data + first * batch.in_width[i], items};
        }
        if (batch.out[i] != NULL) {
            batch.out[i] += first * batch.out_width[i];
        }
    }
    return batch;
}

static bloch_status run_slices(gw_call *call, gw_batch_function *function, const gw_batch *batch) {
    double next_report = bloch_seconds() + report_seconds;
    for (size_t first = 0; first < call->items; first += GW_TURNS_PER_POLL) {
        const size_t left = call->items - first;
        const size_t items = left < GW_TURNS_PER_POLL ? left : GW_TURNS_PER_POLL;
        const gw_batch slice = slice_of(*batch, first, items);
        if (function(items, &slice, call->error) != BLOCH_OK) {
            /* That message counts items from the start of the slice. The whole batch fails too,
             * before any work, and its message has the right number. */
            return function(call->items, batch, call->error);
        }
        if (bloch_seconds() >= next_report) {
            if (gw_report_progress((double)first / (double)call->items, call) != 0) {
                return BLOCH_CANCELLED;
            }
            next_report = bloch_seconds() + report_seconds;
        }
    }
    return BLOCH_OK;
}

void gw_run_in_slices(gw_call *call, gw_batch_function *function, const gw_batch *batch) {
    gw_check(call, can_be_sliced(batch, call->items) ? run_slices(call, function, batch)
                                                     : function(call->items, batch, call->error));
}
