/* Follows one waveform through a block, a straight piece at a time. */
#ifndef BLOCH_FILES_PULSEQ_TRACE_H
#define BLOCH_FILES_PULSEQ_TRACE_H

#include "pulseq_shapes.h"

typedef struct pulseq_point {
    picoseconds time;
    double value;
    double phase; /* in cycles; set to 0 when the value is 0 */
} pulseq_point;

/* Pieces follow each other without a gap from time 0, and the last never ends. */
typedef struct pulseq_piece {
    pulseq_point from;
    pulseq_point to;
} pulseq_piece;

typedef struct pulseq_trace {
    pulseq_piece piece; /* the current one */
    pulseq_piece next;
    const pulseq_wave *wave;
    pulseq_point point; /* where `next` ends */
    size_t index;       /* of that point; of stairs, the number taken */
    size_t count;       /* of points or stairs */
    const pulseq_run *value_run;
    const pulseq_run *phase_run;
    const pulseq_run *time_run;
} pulseq_trace;

/* `wave` is NULL for none, and must outlive the trace. */
void bloch_pulseq_start_trace(pulseq_trace *trace, const pulseq_wave *wave);
void bloch_pulseq_advance_trace(pulseq_trace *trace);

static inline bool bloch_pulseq_is_flat(const pulseq_piece *piece) {
    return piece->from.value == piece->to.value && piece->from.phase == piece->to.phase;
}

/* Gives a gradient from before version 1.5 the end values that its file lacks. `before` is the
 * value at which the previous block left this axis; returns the value at which this one does. */
double bloch_pulseq_restore_ends(pulseq_wave *wave, double before, picoseconds block_length);

#endif
