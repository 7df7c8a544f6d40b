/* Checks the arguments of a constant-field call, and runs its items. */
#ifndef BLOCH_BATCH_H
#define BLOCH_BATCH_H

#include "kernel/kernel.h"

typedef struct bloch_batch_call {
    bloch_batch batch;
    bool timed;         /* it takes t */
    const char *M_name; /* of the vector that it takes, if any */
    bool needs_M;
    double item_work; /* roughly, in ns */
    bloch_batch_entry entry;
    /* If set, it runs the items, with the kernel's help. */
    void (*drive)(bloch_batch_kernel *kernel, const bloch_batch *batch, size_t first, size_t end);
} bloch_batch_call;

/* Chooses the kernel, and checks counts and values of the `n` items of a constant-field call. */
bloch_status bloch_check_items(size_t n, bloch_argument *each, size_t count,
                               const bloch_kernel **kernel, bloch_error *error);

bloch_status bloch_run_batch(const bloch_batch_call *call, const bloch_options *options,
                             bloch_error *error);

#endif
