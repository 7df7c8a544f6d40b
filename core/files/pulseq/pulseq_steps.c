#include "pulseq_steps.h"
#include "platform/pages.h"
#include "pulseq_trace.h"

#include <stdlib.h>

/* A 256 x 256 x 256 scan with 3,000 RF samples an excitation has 215 million steps. */
enum { MAX_STEPS = 250000000 };

enum { RF = 3, TRACES = 4 }; /* the traces before RF are the gradient axes */

/* Which lists the sequence needs. */
typedef struct contents {
    bool rf;
    bool rf_frequency;
    bool grad;
    bool adc;
    bool adc_phase;
} contents;

typedef struct walk {
    const pulseq_file *file;
    picoseconds max_step;
    size_t room;         /* the most steps allowed */
    pulseq_steps *steps; /* NULL while counting */
    size_t count;
    size_t jumps; /* stretches of no length, which take time to pass but make no step */
    size_t samples;
    picoseconds block_start;
    double edges[3]; /* before 1.5: where the previous block left each gradient */
    /* Of the current block. */
    pulseq_events events;
    pulseq_wave restored[3];
    pulseq_trace traces[TRACES];
    const pulseq_run *adc_phase_run;
} walk;

static double seconds(picoseconds time) {
    return (double)time / PS_PER_SECOND;
}

/* How far along a piece the middle of a step is. */
static double middle_of(const pulseq_piece *piece, picoseconds start, picoseconds length) {
    return (double)(2 * (start - piece->from.time) + length) /
           (2 * (double)(piece->to.time - piece->from.time));
}

static void write_gradient(const walk *w, picoseconds start, picoseconds length) {
    double g[3];
    for (size_t axis = 0; axis < 3; axis++) {
        const pulseq_piece *piece = &w->traces[axis].piece;
        g[axis] = piece->from.value;
        if (!bloch_pulseq_is_flat(piece)) {
            g[axis] += (piece->to.value - piece->from.value) * middle_of(piece, start, length);
        }
    }
    const pulseq_rotation *rotation = w->events.effects.rotation;
    for (size_t axis = 0; axis < 3; axis++) {
        const double *row = rotation != NULL ? rotation->matrix[axis] : NULL;
        w->steps->grad[3 * w->count + axis] =
            row != NULL ? row[0] * g[0] + row[1] * g[1] + row[2] * g[2] : g[axis];
    }
}

/* The frequency offset turns the RF from the start of its event. Within the step the simulator
 * turns it on, so its phase is that at the step's start. */
static void write_rf(const walk *w, picoseconds start, picoseconds length) {
    const pulseq_rf *event = w->events.rf;
    const pulseq_piece *piece = &w->traces[RF].piece;
    const double cycles = event->offsets.phase / BLOCH_TWO_PI +
                          event->offsets.frequency * seconds(start - event->wave.start);
    bloch_phasor rf = bloch_polar(piece->from.value, piece->from.phase + cycles);
    if (!bloch_pulseq_is_flat(piece)) {
        const bloch_phasor to = bloch_polar(piece->to.value, piece->to.phase + cycles);
        const double middle = middle_of(piece, start, length);
        rf = (bloch_phasor){rf.re + (to.re - rf.re) * middle, rf.im + (to.im - rf.im) * middle};
    }
    const size_t channels = w->file->channels;
    const pulseq_shim *shim = w->events.effects.shim;
    const bloch_phasor *weights = w->file->shim_weights.items;
    for (size_t c = 0; c < channels; c++) {
        const bloch_phasor sent =
            shim != NULL ? bloch_phasor_product(rf, weights[shim->first + c]) : rf;
        w->steps->rf_re[channels * w->count + c] = sent.re;
        w->steps->rf_im[channels * w->count + c] = sent.im;
    }
    if (w->steps->rf_frequency != NULL) {
        w->steps->rf_frequency[w->count] = BLOCH_TWO_PI * event->offsets.frequency;
    }
}

/* The longest step that the current stretch may have, or 0 if one step serves. Under a constant
 * gradient the field varies for a spin that moves, which matters only during RF. */
static picoseconds longest_step(const walk *w, bool has_rf) {
    bool varies = false;
    bool has_gradient = false;
    for (size_t i = 0; i < TRACES; i++) {
        const pulseq_piece *piece = &w->traces[i].piece;
        varies = varies || !bloch_pulseq_is_flat(piece);
        has_gradient = has_gradient || (i != RF && piece->from.value != 0);
    }
    if (w->max_step != 0) {
        return varies || (has_rf && has_gradient) ? w->max_step : 0;
    }
    return varies && has_rf ? (picoseconds)ceil(w->file->rf_raster) : 0;
}

static void cut_stretch(walk *w, picoseconds start, picoseconds end) {
    const pulseq_piece *rf = &w->traces[RF].piece;
    const bool has_rf = rf->from.value != 0 || rf->to.value != 0;
    const picoseconds bound = longest_step(w, has_rf);
    picoseconds parts = bound != 0 && end - start > bound ? (end - start + bound - 1) / bound : 1;
    if (w->steps == NULL) {
        w->count += (size_t)parts;
        return;
    }
    for (; parts > 0; parts--, w->count++) {
        const picoseconds length = parts > 1 ? (end - start) / parts : end - start;
        w->steps->dt[w->count] = seconds(length);
        if (w->steps->grad != NULL) {
            write_gradient(w, start, length);
        }
        if (has_rf) {
            write_rf(w, start, length);
        }
        start += length;
    }
}

/* Samples stand at the centres of their dwell times. */
static picoseconds sample_time(const pulseq_adc *adc, size_t index) {
    return adc != NULL && index < adc->samples
               ? adc->start + llround(((double)index + 0.5) * adc->dwell)
               : INT64_MAX;
}

static void write_sample(walk *w, size_t index, picoseconds time) {
    const pulseq_adc *adc = w->events.adc;
    w->steps->adc[w->count - 1] = 1;
    w->steps->adc_times[w->samples] = seconds(w->block_start + time);
    if (w->steps->adc_phase != NULL) {
        const double shaped =
            w->adc_phase_run != NULL ? bloch_pulseq_sample(&w->adc_phase_run, index) : 0;
        w->steps->adc_phase[w->count - 1] =
            adc->offsets.phase + shaped +
            BLOCH_TWO_PI * adc->offsets.frequency * seconds(time - adc->start);
    }
}

static void start_block(walk *w, const pulseq_block *block) {
    w->events = bloch_pulseq_events(w->file, block);
    const pulseq_events *events = &w->events;
    for (size_t axis = 0; axis < 3; axis++) {
        const double before = w->edges[axis];
        const pulseq_wave *wave =
            events->gradients[axis] != NULL ? &events->gradients[axis]->wave : NULL;
        w->edges[axis] = 0;
        if (wave != NULL && w->file->minor < 5) {
            w->restored[axis] = *wave;
            wave = &w->restored[axis];
            w->edges[axis] = bloch_pulseq_restore_ends(&w->restored[axis], before, block->length);
        }
        bloch_pulseq_start_trace(&w->traces[axis], wave);
    }
    bloch_pulseq_start_trace(&w->traces[RF], events->rf != NULL ? &events->rf->wave : NULL);
    const bool shaped = events->adc != NULL && events->adc->phases != NULL;
    w->adc_phase_run = shaped ? events->adc->phases->runs : NULL;
}

/* Moves each trace that ends at `now` to its next piece, and returns the first end, or `latest`. */
static picoseconds next_corner(walk *w, picoseconds now, picoseconds latest) {
    for (size_t i = 0; i < TRACES; i++) {
        pulseq_trace *trace = &w->traces[i];
        if (trace->piece.to.time <= now) {
            bloch_pulseq_advance_trace(trace);
        }
        latest = trace->piece.to.time < latest ? trace->piece.to.time : latest;
    }
    return latest;
}

/* Returns false as soon as the steps outgrow their room. */
static bool cut_block(walk *w, const pulseq_block *block) {
    start_block(w, block);
    size_t sample = 0;
    picoseconds sampled = sample_time(w->events.adc, sample);
    for (picoseconds now = 0; now < block->length;) {
        const picoseconds end =
            next_corner(w, now, sampled < block->length ? sampled : block->length);
        if (end > now) {
            cut_stretch(w, now, end);
            now = end;
        } else {
            w->jumps++;
        }
        if (w->count > w->room || w->jumps > w->room) {
            return false;
        }
        if (now == sampled) {
            if (w->steps != NULL) {
                write_sample(w, sample, now);
            }
            w->samples++;
            sampled = sample_time(w->events.adc, ++sample);
        }
    }
    w->block_start += block->length;
    return true;
}

static bloch_status too_many_steps(const walk *w, const pulseq_block *block) {
    const bloch_text *text = &w->file->text;
    const char *advice = w->max_step != 0 ? "; a longer opts.max_step may help" : "";
    if (w->room < MAX_STEPS) {
        return BLOCH_PAST_LIMIT(text, block->origin.line,
                                "by this block the sequence is past the limit of %zu steps that "
                                "fit in half of the memory%s",
                                w->room, advice);
    }
    return BLOCH_PAST_LIMIT(text, block->origin.line,
                            "by this block the sequence is past the limit of %d steps%s", MAX_STEPS,
                            advice);
}

static bloch_status cut_blocks(walk *w) {
    const pulseq_block *blocks = w->file->tables[PULSEQ_BLOCKS].items;
    for (size_t i = 0; i < w->file->tables[PULSEQ_BLOCKS].count; i++) {
        /* A block of no length, which holds only labels, does not interrupt a gradient. */
        if (blocks[i].length > 0 && !cut_block(w, &blocks[i])) {
            return too_many_steps(w, &blocks[i]);
        }
    }
    return BLOCH_OK;
}

static size_t larger(size_t a, size_t b) {
    return a > b ? a : b;
}

/* The steps that a wave needs at least, known without following it. */
static size_t fewest_steps(const pulseq_wave *wave) {
    if (wave->values == NULL || wave->amplitude == 0) {
        return 0;
    }
    const bool only_phase_changes =
        wave->phases != NULL && wave->values->changes == 0 && wave->values->final != 0;
    return only_phase_changes ? wave->phases->changes : wave->values->changes;
}

/* Notes what a block contains, and returns the steps that it needs at least. */
static size_t survey_block(const pulseq_file *file, const pulseq_block *block, contents *has) {
    const pulseq_events events = bloch_pulseq_events(file, block);
    size_t fewest = 0;
    if (events.rf != NULL && events.rf->wave.amplitude != 0) {
        has->rf = true;
        has->rf_frequency = has->rf_frequency || events.rf->offsets.frequency != 0;
        fewest = fewest_steps(&events.rf->wave);
    }
    for (size_t axis = 0; axis < 3; axis++) {
        if (events.gradients[axis] != NULL) {
            has->grad = true;
            fewest = larger(fewest, fewest_steps(&events.gradients[axis]->wave));
        }
    }
    if (events.adc != NULL && events.adc->samples > 0) {
        const pulseq_offsets *offsets = &events.adc->offsets;
        has->adc = true;
        has->adc_phase = has->adc_phase || events.adc->phases != NULL || offsets->phase != 0 ||
                         offsets->frequency != 0;
        fewest = larger(fewest, events.adc->samples);
    }
    return fewest;
}

/* Sets the room, and refuses at once most files that would outgrow it. A host copies the steps, so
 * they may take half of the memory. */
static bloch_status survey(walk *w, contents *has) {
    const pulseq_block *blocks = w->file->tables[PULSEQ_BLOCKS].items;
    const size_t doubles = bloch_memory_limit() / 2 / sizeof(double);
    size_t fewest = 0;
    for (size_t i = 0; i < w->file->tables[PULSEQ_BLOCKS].count; i++) {
        fewest += survey_block(w->file, &blocks[i], has);
        const size_t per_step = 1U + (has->rf ? 2 * w->file->channels : 0) + has->rf_frequency +
                                3U * has->grad + 2U * has->adc + has->adc_phase;
        w->room = doubles / per_step < MAX_STEPS ? doubles / per_step : MAX_STEPS;
        if (fewest > w->room) {
            return too_many_steps(w, &blocks[i]);
        }
    }
    return BLOCH_OK;
}

/* One value more, so that a list of no steps is not mistaken for an absent one. */
static bool allocate(bool needed, size_t count, double **list) {
    *list = needed ? calloc(count + 1, sizeof **list) : NULL;
    return !needed || bloch_prefer_huge_pages(*list, count * sizeof **list) != NULL;
}

bloch_status bloch_pulseq_cut(const pulseq_file *file, picoseconds max_step, pulseq_steps *steps) {
    contents has = {0};
    walk w = {.file = file, .max_step = max_step};
    BLOCH_TRY(survey(&w, &has));
    BLOCH_TRY(cut_blocks(&w));
    steps->count = w.count;
    steps->samples = w.samples;
    if (!allocate(true, w.count, &steps->dt) ||
        !allocate(has.rf, file->channels * w.count, &steps->rf_re) ||
        !allocate(has.rf, file->channels * w.count, &steps->rf_im) ||
        !allocate(has.rf_frequency, w.count, &steps->rf_frequency) ||
        !allocate(has.grad, 3 * w.count, &steps->grad) ||
        !allocate(has.adc, w.count, &steps->adc) ||
        !allocate(has.adc_phase, w.count, &steps->adc_phase) ||
        !allocate(true, w.samples, &steps->adc_times)) {
        return bloch_no_memory(&file->text);
    }
    w = (walk){.file = file, .max_step = max_step, .room = w.room, .steps = steps};
    return cut_blocks(&w);
}
