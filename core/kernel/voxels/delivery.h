/* Hands the samples of a chunk to the signal and to M. Tasks add to the signal in turns, so that no
 * bit depends on the threads. */
#ifndef BLOCH_KERNEL_DELIVERY_H
#define BLOCH_KERNEL_DELIVERY_H

#include "emission.h"

/* Samples that wait, as [vector][SAMPLE_ROOM]. */
typedef struct outbox {
    complex_vec *transverse, *longitudinal;
    size_t count;
    size_t delivered;     /* before these */
    complex_vec *receive; /* [coil][vector] */
    bloch_phasor *totals; /* [sample][coil], if the chunk has one group; else NULL */
} outbox;

#define open_outbox KERNEL_SYMBOL(open_outbox)
#define close_outbox KERNEL_SYMBOL(close_outbox)
#define deliver_samples KERNEL_SYMBOL(deliver_samples)
#define record_voxels KERNEL_SYMBOL(record_voxels)

/* False if memory runs out. Close it either way. */
bool open_outbox(const ensemble *e, outbox *box);
void close_outbox(outbox *box);

/* Empties the box. False if the task is to stop. */
bool deliver_samples(const ensemble *e, outbox *box, bloch_worker *worker);

/* Writes one of the waiting samples as a record of M. */
void record_voxels(const ensemble *e, const outbox *box, size_t sample, double *M);

#endif
