/* A caller's sequence, flat or compact, once it is checked. It borrows the caller's numbers. */
#ifndef BLOCH_SEQUENCE_VIEW_H
#define BLOCH_SEQUENCE_VIEW_H

#include "base/phasor.h"
#include "fields.h"

#include <stdint.h>
#include <string.h>

/* Up to here a double holds every whole number. */
#define BLOCH_MOST_PLAYED_STEPS 0x1p53

typedef struct bloch_view {
    bloch_sequence stored; /* rf.rows is at least 1. Its `blocks` is not used */
    bloch_blocks blocks;   /* zero for a flat sequence */
    bool compact;
    size_t stored_steps, block_count;
    size_t steps, samples; /* played, in one pass */
    /* The largest magnitude in each field; for a complex one, the sum of those of its parts. Set by
     * bloch_check_steps. */
    double largest[BLOCH_STEP_FIELD_COUNT];
    double largest_factor[BLOCH_BLOCK_FIELD_COUNT];
    const bloch_options *options; /* if set, bloch_check_steps may use threads and be cancelled */
} bloch_view;

typedef struct bloch_block {
    size_t first, count; /* of stored steps, from 0 */
    bloch_phasor rf;
    double frequency, grad[3], adc_phase;
} bloch_block;

/* Checks the counts of every list and all of the blocks, and finds the totals. */
bloch_status bloch_view_sequence(const bloch_sequence *seq, bloch_view *view, bloch_error *error);

/* Checks the values of the stored steps. `find_extent` may be NULL. */
bloch_status bloch_check_steps(bloch_view *view, bloch_extent_finder *find_extent,
                               bloch_error *error);

/* With the defaults filled in. */
bloch_block bloch_block_at(const bloch_view *view, size_t index);

/* What messages call a field of this sequence's steps. */
const char *bloch_field_name(const bloch_view *view, size_t field);

/* The first of flags[k] to flags[end - 1] that is not 0, or else `end`. Flags are mostly 0, so the
 * bits of eight are tested at once. */
static inline size_t bloch_first_set(const double *flags, size_t k, size_t end) {
    for (; k < end && flags[k] == 0.0; k++) {
        for (uint64_t bits[8]; k + 8 < end; k += 8) {
            memcpy(bits, flags + k + 1, sizeof bits);
            if (((bits[0] | bits[1]) | (bits[2] | bits[3]) | (bits[4] | bits[5]) |
                 (bits[6] | bits[7])) != 0) {
                break;
            }
        }
    }
    return k;
}

/* A pulse is a run of RF. A pause that is no longer than the steps beside it does not end it. The
 * margin allows for lengths that differ by rounding alone. */
static inline bool bloch_is_short_pause(double pause, double step_before, double step_after) {
    return pause <= (1.0 + 1e-9) * (step_before < step_after ? step_before : step_after);
}

#endif
