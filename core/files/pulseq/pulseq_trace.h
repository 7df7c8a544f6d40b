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
    double mean; /* of the two values; kept apart so that a sample stays exact */
} pulseq_piece;

typedef struct pulseq_trace {
    pulseq_piece piece; /* the current one */
    pulseq_piece next;
    const pulseq_wave *wave;
    pulseq_point point; /* where `next` ends */
    size_t index;       /* of that point; of stairs or means, the number taken */
    size_t count;       /* of points, stairs or means */
    size_t offset;      /* where the channel starts in the shapes of values and phases */
    double edge;        /* of means: the value at `point` */
    const pulseq_run *value_run;
    const pulseq_run *phase_run;
    const pulseq_run *time_run;
} pulseq_trace;

/* `wave` is NULL for none, and must outlive the trace. Values leave out its `scale`. */
void bloch_pulseq_start_trace(pulseq_trace *trace, const pulseq_wave *wave, size_t channel);
void bloch_pulseq_advance_trace(pulseq_trace *trace);

static inline bool bloch_pulseq_is_flat(const pulseq_piece *piece) {
    return piece->from.value == piece->to.value && piece->from.phase == piece->to.phase;
}

static inline bool bloch_pulseq_is_zero(const pulseq_piece *piece) {
    return piece->from.value == 0 && piece->to.value == 0;
}

/* Most pulses are real, and need no sine. */
static inline bloch_phasor bloch_pulseq_phasor(pulseq_point point) {
    if (point.phase == 0 || point.phase == 0.5) {
        return (bloch_phasor){point.phase == 0 ? point.value : -point.value, 0};
    }
    return bloch_polar(point.value, point.phase);
}

/* True at the piece that follows the wave, and never ends. */
static inline bool bloch_pulseq_has_ended(const pulseq_trace *trace) {
    return trace->piece.to.time == INT64_MAX;
}

#endif
