#include "pulseq_trace.h"

static const pulseq_piece silence = {.to = {.time = INT64_MAX}};

static pulseq_piece flat_piece(picoseconds start, pulseq_point level, picoseconds end) {
    return (pulseq_piece){{start, level.value, level.phase}, {end, level.value, level.phase}};
}

/* Sample `index`, without its time. */
static pulseq_point sample_level(pulseq_trace *trace, size_t index) {
    pulseq_point level = {.value = trace->wave->amplitude *
                                   bloch_pulseq_sample(&trace->value_run, index)};
    if (trace->phase_run != NULL && level.value != 0) {
        level.phase = bloch_pulseq_sample(&trace->phase_run, index);
    }
    return level;
}

static size_t end_of_run(const pulseq_run *run, size_t index) {
    return run->slope == 0 ? run[1].first - 1 : index;
}

/* The last sample that equals sample `index`, which was the last to be read, as `level`. */
static size_t last_equal(const pulseq_trace *trace, size_t index, pulseq_point level) {
    const size_t by_value = end_of_run(trace->value_run, index);
    if (trace->phase_run == NULL || level.value == 0) {
        return by_value;
    }
    const size_t by_phase = end_of_run(trace->phase_run, index);
    return by_phase < by_value ? by_phase : by_value;
}

static pulseq_point sample_point(pulseq_trace *trace, size_t index) {
    const pulseq_wave *wave = trace->wave;
    pulseq_point point = sample_level(trace, index);
    const double time = trace->time_run != NULL
                            ? bloch_pulseq_sample(&trace->time_run, index) * wave->raster
                            : wave->raster / 2 + (double)index * wave->spacing;
    point.time = wave->start + llround(time);
    return point;
}

static pulseq_point point_at(pulseq_trace *trace, size_t index) {
    const pulseq_wave *wave = trace->wave;
    if (wave->form == PULSEQ_TRAPEZOID) {
        const picoseconds times[] = {wave->start, wave->flat_start, wave->flat_end, wave->end};
        return (pulseq_point){times[index], index == 1 || index == 2 ? wave->amplitude : 0, 0};
    }
    if (!wave->has_ends) {
        return sample_point(trace, index);
    }
    if (index == 0) {
        return (pulseq_point){wave->start, wave->first, 0};
    }
    return index + 1 == trace->count ? (pulseq_point){wave->end, wave->last, 0}
                                     : sample_point(trace, index - 1);
}

static pulseq_piece take_line(pulseq_trace *trace) {
    const pulseq_wave *wave = trace->wave;
    const size_t before_samples = wave->has_ends ? 1 : 0;
    size_t index = trace->index + 1;
    if (wave->form == PULSEQ_LINES && trace->index >= before_samples) {
        const size_t last =
            last_equal(trace, trace->index - before_samples, trace->point) + before_samples;
        index = last > index ? last : index;
    }
    const pulseq_piece piece = {trace->point, point_at(trace, index)};
    trace->index = index;
    trace->point = piece.to;
    return piece;
}

static pulseq_piece take_stair(pulseq_trace *trace) {
    const pulseq_wave *wave = trace->wave;
    const picoseconds start = trace->point.time;
    const pulseq_point level = sample_level(trace, trace->index);
    trace->index = last_equal(trace, trace->index, level) + 1;
    trace->point.time = wave->start + llround((double)trace->index * wave->spacing);
    return flat_piece(start, level, trace->point.time);
}

static pulseq_piece take_piece(pulseq_trace *trace) {
    if (trace->wave->form == PULSEQ_STAIRS) {
        return trace->index < trace->count ? take_stair(trace) : silence;
    }
    return trace->index + 1 < trace->count ? take_line(trace) : silence;
}

static bool continues(const pulseq_piece *piece, const pulseq_piece *next) {
    return next->to.value == piece->to.value && next->to.phase == piece->to.phase &&
           bloch_pulseq_is_flat(piece) && bloch_pulseq_is_flat(next);
}

void bloch_pulseq_advance_trace(pulseq_trace *trace) {
    /* Equal samples come as one piece, so the longest chain to join is a wave of zeros: the wait
     * before it, its first end, its samples, its last end and the wait after it. */
    enum { MOST_JOINS = 4 };
    trace->piece = trace->next;
    trace->next = take_piece(trace);
    for (int i = 0; i < MOST_JOINS && continues(&trace->piece, &trace->next); i++) {
        trace->piece.to.time = trace->next.to.time;
        trace->next = take_piece(trace);
    }
}

void bloch_pulseq_start_trace(pulseq_trace *trace, const pulseq_wave *wave) {
    if (wave == NULL || (wave->amplitude == 0 && wave->first == 0 && wave->last == 0)) {
        trace->piece = silence;
        return;
    }
    *trace = (pulseq_trace){.wave = wave, .count = 4, .point = {.time = wave->start}};
    if (wave->form != PULSEQ_TRAPEZOID) {
        trace->count = wave->values->samples + (wave->has_ends ? 2 : 0);
        trace->value_run = wave->values->runs;
        trace->phase_run = wave->phases != NULL ? wave->phases->runs : NULL;
        trace->time_run = wave->times != NULL ? wave->times->runs : NULL;
    }
    if (wave->form != PULSEQ_STAIRS) {
        trace->point = point_at(trace, 0);
    }
    trace->next = (pulseq_piece){.to = {.time = trace->point.time}};
    bloch_pulseq_advance_trace(trace);
}

/* If each sample is the mean of the two edges of its raster cell, the edges follow from the first
 * one, as in the reference reader. A wrong first edge never fades from that recursion, though: it
 * flips sign at each cell. So a last edge that is neither zero nor within one difference of the
 * last sample gives way to the line through the last two samples. */
static double last_edge(const pulseq_wave *wave) {
    const pulseq_shape *shape = wave->values;
    const double final = wave->amplitude * shape->final;
    const double difference = final - wave->amplitude * shape->penultimate;
    const double edge = 2 * wave->amplitude * shape->alternating_sum +
                        (shape->samples % 2 == 0 ? wave->first : -wave->first);
    /* The noise that thousands of samples of seven decimals leave in the sum. */
    const double noise = 2e-5 * fabs(wave->amplitude);
    if (fabs(edge) <= noise) {
        return 0;
    }
    return fabs(edge - final) <= fabs(difference) + noise ? edge : final + difference / 2;
}

double bloch_pulseq_restore_ends(pulseq_wave *wave, double before, picoseconds block_length) {
    if (wave->form == PULSEQ_TRAPEZOID) {
        return 0;
    }
    wave->first = wave->start == 0 ? before : 0;
    wave->last = wave->times != NULL ? wave->amplitude * wave->values->final : last_edge(wave);
    return wave->end == block_length ? wave->last : 0;
}
