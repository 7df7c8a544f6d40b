/* Sums the samples of a chunk into the signal, and those of its tangents into D.
 *
 * Tiles of one group add whole vectors, whose lanes are summed once a segment. A tile of several
 * groups keeps each spin's share apart. Only the first and the last group of a chunk can have spins
 * in other chunks, and those two are added in the order of the tasks, so that no bit depends on the
 * threads. The receiver's phase is applied afterwards, once for all spins. */
#ifndef BLOCH_KERNEL_RECEIVER_H
#define BLOCH_KERNEL_RECEIVER_H

#include "tile.h"

/* A sample has `width` entries: [layer][coil], where layer 0 is the signal and the others are D. */
typedef struct receiver {
    const chunk *chunk;
    size_t coils, width;
    size_t edge_groups[2];
    complex_vec *sums;   /* [sample of the segment][entry], of the present group */
    complex_vec *shares; /* [sample][entry][vector], of the present tile if it has several groups */
    bloch_phasor *totals; /* [edge][sample][entry] */
} receiver;

#define allocate_receiver KERNEL_SYMBOL(allocate_receiver)
#define begin_samples KERNEL_SYMBOL(begin_samples)
#define deliver KERNEL_SYMBOL(deliver)
#define collect_tile KERNEL_SYMBOL(collect_tile)
#define end_samples KERNEL_SYMBOL(end_samples)

/* Also limits the samples of the chunk's segments. */
receiver allocate_receiver(const chunk *c, arena *a);

/* For each segment that has samples: once before its tiles, after each, and after all. The last
 * returns false if the task is to stop. */
void begin_samples(receiver *r);
void collect_tile(const receiver *r, size_t index);
bool end_samples(const receiver *r);

/* Adds one number to the signal. `sample` counts within the segment, here and below. */
void deliver(const receiver *r, size_t group, size_t sample, size_t coil, bloch_phasor value);

/* Adds a tile's Mx + i My, given for each vector. */
INLINE void add_sample(const receiver *r, const tile *t, size_t sample, size_t layer,
                       const complex_vec *M) {
    const size_t first = sample * r->width + layer * r->coils;
    if (t->group == BLOCH_NONE) {
        const complex_vec zero = {splat(0.0), splat(0.0)};
        for (size_t i = 0; i < r->coils * INTERLEAVE; i += INTERLEAVE) {
            EACH_VECTOR (v) {
                r->shares[first * INTERLEAVE + i + v] =
                    t->receive == NULL ? M[v] : complex_multiply_add(t->receive[i + v], M[v], zero);
            }
        }
    } else if (t->receive == NULL) {
        complex_vec sum = r->sums[first];
        EACH_VECTOR (v) {
            sum = (complex_vec){sum.re + M[v].re, sum.im + M[v].im};
        }
        r->sums[first] = sum;
    } else {
        for (size_t coil = 0; coil < r->coils; coil++) {
            complex_vec sum = r->sums[first + coil];
            EACH_VECTOR (v) {
                sum = complex_multiply_add(t->receive[coil * INTERLEAVE + v], M[v], sum);
            }
            r->sums[first + coil] = sum;
        }
    }
}

INLINE void sample_tile(const receiver *r, const tile *t, size_t sample) {
    complex_vec M[INTERLEAVE];
    EACH_VECTOR (v) {
        M[v] = (complex_vec){t->M[v].x, t->M[v].y};
    }
    add_sample(r, t, sample, 0, M);
}

#endif
