#include "pulseq_trace.h"

static const pulseq_piece silence = {.to = {.time = INT64_MAX}};

static pulseq_piece flat_piece(picoseconds start, pulseq_point level, picoseconds end) {
    return (pulseq_piece){
        {start, level.value, level.phase}, {end, level.value, level.phase}, level.value};
}

/* Sample `index`, without its time. */
static pulseq_point sample_level(pulseq_trace *trace, size_t index) {
    pulseq_point level = {.value = trace->wave->amplitude *
                                   bloch_pulseq_sample(&trace->value_run, trace->offset + index)};
    if (trace->phase_run != NULL && level.value != 0) {
        level.phase = bloch_pulseq_sample(&trace->phase_run, trace->offset + index);
    }
    return level;
}

/* The last sample of this channel that `run` shows to equal sample `index`. */
static size_t end_of_run(const pulseq_trace *trace, const pulseq_run *run, size_t index) {
    const size_t end = run[1].first - trace->offset;
    return run->slope != 0 ? index : (end < trace->wave->samples ? end : trace->wave->samples) - 1;
}

/* The last sample that equals sample `index`, which was just read as `level`. */
static size_t last_equal(const pulseq_trace *trace, size_t index, pulseq_point level) {
    const size_t by_value = end_of_run(trace, trace->value_run, index);
    if (trace->phase_run == NULL || level.value == 0) {
        return by_value;
    }
    const size_t by_phase = end_of_run(trace, trace->phase_run, index);
    return by_phase < by_value ? by_phase : by_value;
}

static pulseq_point sample_point(pulseq_trace *trace, size_t index) {
    const pulseq_wave *wave = trace->wave;
    pulseq_point point = sample_level(trace, index);
    const double time = trace->time_run != NULL
                            ? bloch_pulseq_sample(&trace->time_run, index) * wave->raster
                            : wave->raster / 2 + (double)index * wave->spacing;
    point.time = wave->start + bloch_pulseq_nearest(time);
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
    pulseq_piece piece = {.from = trace->point, .to = point_at(trace, index)};
    piece.mean = (piece.from.value + piece.to.value) / 2;
    trace->index = index;
    trace->point = piece.to;
    return piece;
}

static pulseq_piece take_stair(pulseq_trace *trace) {
    const pulseq_wave *wave = trace->wave;
    const picoseconds start = trace->point.time;
    const pulseq_point level = sample_level(trace, trace->index);
    trace->index = last_equal(trace, trace->index, level) + 1;
    trace->point.time = wave->start + bloch_pulseq_nearest((double)trace->index * wave->spacing);
    return flat_piece(start, level, trace->point.time);
}

/* A cell runs from its edge through its sample, and as far again. Where edge and sample differ only
 * by noise it is flat, and one piece holds all the equal samples. */
static pulseq_piece take_mean(pulseq_trace *trace) {
    const pulseq_wave *wave = trace->wave;
    const size_t index = trace->index;
    const picoseconds start = trace->point.time;
    const pulseq_point level = sample_level(trace, index);
    const double half_rise = level.value - trace->edge;
    const bool flat = fabs(half_rise) <= bloch_pulseq_edge_noise(wave);
    trace->index = (flat ? last_equal(trace, index, level) : index) + 1;
    trace->point.time = wave->start + bloch_pulseq_nearest((double)trace->index * wave->spacing);
    trace->edge = level.value + ((trace->index - index) % 2 == 1 ? half_rise : -half_rise);
    pulseq_piece piece = flat_piece(start, level, trace->point.time);
    piece.from.value -= flat ? 0 : half_rise;
    piece.to.value += flat ? 0 : half_rise;
    return piece;
}

static pulseq_piece take_piece(pulseq_trace *trace) {
    if (trace->wave->form == PULSEQ_STAIRS) {
        return trace->index < trace->count ? take_stair(trace) : silence;
    }
    if (trace->wave->form == PULSEQ_MEANS) {
        return trace->index < trace->count ? take_mean(trace) : silence;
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

void bloch_pulseq_start_trace(pulseq_trace *trace, const pulseq_wave *wave, size_t channel) {
    if (wave == NULL || wave->number == 0) {
        trace->piece = silence;
        return;
    }
    *trace = (pulseq_trace){
        .wave = wave, .count = 4, .point = {.time = wave->start}, .edge = wave->first};
    if (wave->form != PULSEQ_TRAPEZOID) {
        trace->count = wave->samples + (wave->has_ends ? 2 : 0);
        trace->offset = channel * wave->samples;
        trace->value_run = bloch_pulseq_run_at(wave->values, trace->offset);
        trace->phase_run =
            wave->phases != NULL ? bloch_pulseq_run_at(wave->phases, trace->offset) : NULL;
        trace->time_run = wave->times != NULL ? wave->times->runs : NULL;
    }
    if (wave->form == PULSEQ_TRAPEZOID || wave->form == PULSEQ_LINES) {
        trace->point = point_at(trace, 0);
    }
    trace->next = (pulseq_piece){.to = {.time = trace->point.time}};
    bloch_pulseq_advance_trace(trace);
}
