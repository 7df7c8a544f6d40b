/* The calls on constant fields: the propagator, the steady state and the paper's analysis.
 *
 * An item is one constant field: its w and R, and perhaps a time t and a vector. A batch is the n
 * items of one call, in which an argument of one item serves for all. Items are independent, so a
 * NaN gives NaN in its own item alone, and no bit depends on an item's neighbours.
 *
 *     batch.c           checks a batch and shares its items among threads
 *     constant_field.c  the calls that the vector code of kernel/field computes whole
 *     eigenbasis.c      takes the roots from the kernel, and the basis from eigenvectors.c
 *     curves.c, oscillators.c, rates.c   short formulas, an item at a time
 *
 * docs/paper.md has the physics, and docs/method.md the numerical method. */
#ifndef BLOCH_BATCH_H
#define BLOCH_BATCH_H

#include "base/report.h"
#include "kernel/kernel.h"

typedef struct bloch_batch_call {
    bloch_batch batch;
    bool takes_t;
    const char *M_name; /* the name in messages of the vector in batch.M, if the call has one */
    bool needs_M;       /* that vector is not optional */
    double item_work;   /* the rough time of one item, in ns */
    bloch_batch_entry entry;
    /* If set, it is called in place of the kernel, and calls the kernel itself. */
    void (*drive)(bloch_batch_kernel *kernel, const bloch_batch *batch, size_t first, size_t end);
    /* If set, it looks over the finished results for any that deserve a warning. */
    void (*review)(const bloch_batch *batch, bloch_reporter *reporter);
} bloch_batch_call;

/* Chooses the kernel, and checks counts and values of the `n` items of a constant-field call. */
bloch_status bloch_check_items(size_t n, bloch_argument *each, size_t count,
                               const bloch_kernel **kernel, bloch_error *error);

bloch_status bloch_run_batch(const bloch_batch_call *call, const bloch_options *options,
                             bloch_error *error);

#endif
