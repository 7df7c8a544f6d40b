#include "pulseq_compact.h"
#include "pulseq_index.h"
#include "pulseq_steps.h"

#include <stdlib.h>

/* The file is gone through twice: to find the patterns and count, and then to write. */
typedef struct builder {
    pulseq_file *file;
    const pulseq_settings *settings;
    pulseq_cutter cutter;
    pulseq_index index;   /* numbers the patterns */
    bloch_array patterns; /* of pulseq_pattern */
    size_t written;       /* patterns, on the second pass */
    size_t blocks;        /* of the seq, so far */
    bloch_owned *seq;     /* NULL on the first pass */
} builder;

static const bloch_block no_factors = {.rf = {1, 0}, .grad = {1, 1, 1}};

/* The events of a block, without those that do nothing. */
static pulseq_events active_events(const pulseq_file *file, const pulseq_block *block) {
    pulseq_events events = bloch_pulseq_events(file, block);
    events.rf = events.rf != NULL && events.rf->wave.number != 0 ? events.rf : NULL;
    events.adc = events.adc != NULL && events.adc->number != 0 ? events.adc : NULL;
    for (size_t axis = 0; axis < 3; axis++) {
        const pulseq_gradient *gradient = events.gradients[axis];
        events.gradients[axis] = gradient != NULL && gradient->wave.number != 0 ? gradient : NULL;
    }
    return events;
}

/* A pulse of amplitude 0, as in a protocol's scan without saturation, still counts as a pulse. */
static bool is_spoiler(const builder *b, const pulseq_block *block, const pulseq_events *events) {
    const pulseq_gradient *const *axes = events->gradients;
    return b->settings->cest && block->rf_id == 0 &&
           (axes[0] != NULL || axes[1] != NULL || axes[2] != NULL);
}

/* Lists that would hold only their defaults are left out. */
static void note_fields(const builder *b, const pulseq_block *block, bloch_layout *layout) {
    const pulseq_events events = active_events(b->file, block);
    layout->step_fields |= is_spoiler(b, block, &events) ? 1U << BLOCH_SPOIL : 0;
    if (events.rf != NULL) {
        layout->step_fields |= 1U << BLOCH_RF;
        layout->block_fields |= 1U << BLOCH_BLOCK_RF;
        layout->block_fields |= events.rf->offsets.frequency != 0 ? 1U << BLOCH_BLOCK_FREQUENCY : 0;
    }
    if ((block->gradient_ids[0] | block->gradient_ids[1] | block->gradient_ids[2]) != 0) {
        layout->step_fields |= 1U << BLOCH_GRAD;
        layout->block_fields |= 1U << BLOCH_BLOCK_GRAD;
    }
    if (events.adc != NULL) {
        const bool turns = events.adc->phases != NULL || events.adc->offsets.frequency != 0;
        layout->step_fields |= 1U << BLOCH_ADC | (turns ? 1U << BLOCH_ADC_PHASE : 0);
        layout->step_fields |= b->settings->reset ? 1U << BLOCH_RESET : 0;
        layout->block_fields |= events.adc->offsets.phase != 0 ? 1U << BLOCH_BLOCK_ADC_PHASE : 0;
    }
}

/* Parts the gradients into stored steps and a factor for each axis. A rotation mixes the axes, so
 * it can go into the factors only if they all play one wave, as in a radial scan. */
static void find_gradient_factors(pulseq_content *content, double *factors) {
    const pulseq_gradient **gradients = content->events.gradients;
    const pulseq_rotation *rotation = content->events.effects.rotation;
    const pulseq_gradient *one = NULL;
    double scales[3] = {0};
    bool alike = true;
    for (size_t axis = 0; axis < 3; axis++) {
        if (gradients[axis] != NULL) {
            alike = alike && (one == NULL || one->wave.number == gradients[axis]->wave.number);
            one = gradients[axis];
            factors[axis] = scales[axis] = one->wave.scale;
        }
    }
    content->mixes = rotation != NULL && !alike;
    for (size_t i = 0; i < 3 && rotation != NULL && one != NULL; i++) {
        double *row = content->mix[i];
        for (size_t j = 0; j < 3; j++) {
            row[j] = rotation->matrix[i][j] * scales[j];
        }
        factors[i] = alike ? row[0] + row[1] + row[2] : 1;
        gradients[i] = alike ? one : gradients[i];
    }
}

/* The time after which the events surely do nothing. RF with a dwell time of its own goes on for
 * half of it after its last sample. */
static picoseconds reach_of(const pulseq_events *events) {
    picoseconds reach = events->adc != NULL ? events->adc->end : 0;
    if (events->rf != NULL) {
        const pulseq_wave *wave = &events->rf->wave;
        const bool own_dwell = wave->form == PULSEQ_STAIRS && wave->times != NULL;
        reach = bloch_pulseq_later(
            reach, own_dwell
                       ? wave->start + bloch_pulseq_nearest((double)wave->samples * wave->spacing)
                       : wave->end);
    }
    for (size_t axis = 0; axis < 3; axis++) {
        if (events->gradients[axis] != NULL) {
            reach = bloch_pulseq_later(reach, events->gradients[axis]->wave.end);
        }
    }
    return reach;
}

/* All that the stored steps depend on. */
static void describe(const pulseq_content *content, pulseq_key *key) {
    const pulseq_events *events = &content->events;
    const picoseconds reach = reach_of(events);
    uint32_t axes[3];
    for (size_t axis = 0; axis < 3; axis++) {
        axes[axis] = events->gradients[axis] != NULL ? events->gradients[axis]->wave.number : 0;
    }
    key->count = 0;
    /* A spoiler's idle end carries its flag, and so cannot give way to another. */
    const picoseconds length = reach > 0 && !content->spoils
                                   ? bloch_pulseq_earlier(reach, content->length)
                                   : content->length;
    bloch_pulseq_key_integer(key, content->spoils ? -length : length);
    bloch_pulseq_key_pair(key, axes[0], axes[1]);
    bloch_pulseq_key_pair(key, axes[2], events->adc != NULL ? events->adc->number : 0);
    if (events->rf != NULL) {
        const pulseq_shim *shim = events->effects.shim;
        bloch_pulseq_key_pair(key, events->rf->wave.number, shim != NULL ? shim->origin.id : 0);
        bloch_pulseq_key_pair(key, events->rf->shim_ids[0], events->rf->shim_ids[1]);
    }
    for (size_t i = 0; i < 9 && content->mixes; i++) {
        bloch_pulseq_key_real(key, content->mix[i / 3][i % 3]);
    }
}

/* Cuts the content where it first comes, on each pass. */
static bloch_status find_pattern(builder *b, const pulseq_content *content, size_t line,
                                 pulseq_pattern *found) {
    pulseq_key key;
    uint32_t number = 0;
    describe(content, &key);
    if (!bloch_pulseq_number_key(&b->index, &key, &number) ||
        (number == b->patterns.count && bloch_append(&b->patterns, sizeof *found) == NULL)) {
        return bloch_no_memory(&b->file->text);
    }
    pulseq_pattern *pattern = (pulseq_pattern *)b->patterns.items + number;
    if (number == b->written) {
        b->written++;
        BLOCH_TRY(bloch_pulseq_cut(&b->cutter, content, line, pattern));
    }
    *found = *pattern;
    return BLOCH_OK;
}

static void put(double *list, size_t index, double value) {
    if (list != NULL) {
        list[index] = value;
    }
}

/* Adds a block that plays the stored steps from `first` up to `end`, if there are any. */
static void play(builder *b, size_t first, size_t end, const bloch_block *factors) {
    if (first < end && b->seq != NULL) {
        const bloch_field_buffer *fields = b->seq->block_values;
        put(fields[BLOCH_BLOCK_FIRST].re, b->blocks, (double)first + 1);
        put(fields[BLOCH_BLOCK_COUNT].re, b->blocks, (double)(end - first));
        put(fields[BLOCH_BLOCK_RF].re, b->blocks, factors->rf.re);
        put(fields[BLOCH_BLOCK_RF].im, b->blocks, factors->rf.im);
        put(fields[BLOCH_BLOCK_FREQUENCY].re, b->blocks, factors->frequency);
        put(fields[BLOCH_BLOCK_ADC_PHASE].re, b->blocks, factors->adc_phase);
        for (size_t axis = 0; axis < 3; axis++) {
            put(fields[BLOCH_BLOCK_GRAD].re, 3 * b->blocks + axis, factors->grad[axis]);
        }
    }
    b->blocks += first < end;
}

static bloch_status play_idle(builder *b, picoseconds length, size_t line) {
    if (length > 0) {
        const pulseq_content nothing = {.length = length};
        pulseq_pattern pattern;
        BLOCH_TRY(find_pattern(b, &nothing, line, &pattern));
        play(b, pattern.first, pattern.first + pattern.count, &no_factors);
    }
    return BLOCH_OK;
}

/* A frequency turns the RF from the start of its event, and that of a compact block from the
 * block's start. So the steps with RF get a block of their own. */
static void play_with_rf(builder *b, const pulseq_rf *rf, const pulseq_pattern *pattern, size_t end,
                         const bloch_block *others) {
    const double hertz = rf->offsets.frequency;
    const size_t rf_first = hertz != 0 ? pattern->first + pattern->rf_first : pattern->first;
    const size_t rf_end = hertz != 0 ? pattern->first + pattern->rf_end : end;
    bloch_block factors = *others;
    if (b->seq != NULL) {
        const double cycles =
            rf->offsets.phase / BLOCH_TWO_PI + hertz * bloch_pulseq_seconds(pattern->rf_lead);
        factors.rf = bloch_polar(rf->wave.scale, cycles);
        factors.frequency = BLOCH_TWO_PI * hertz;
    }
    play(b, pattern->first, rf_first, others);
    play(b, rf_first, rf_end, &factors);
    play(b, rf_end, end, others);
}

static bloch_status play_block(builder *b, const pulseq_block *block) {
    const size_t line = block->origin.line;
    BLOCH_TRY(play_idle(b, block->wait, line));
    if (block->length == 0 && !(b->settings->cest && block->adc_id != 0)) {
        return BLOCH_OK;
    }
    pulseq_content content = {.events = active_events(b->file, block), .length = block->length};
    content.spoils = is_spoiler(b, block, &content.events);
    bloch_block factors = no_factors;
    find_gradient_factors(&content, factors.grad);
    factors.adc_phase = content.events.adc != NULL ? content.events.adc->offsets.phase : 0;
    pulseq_pattern pattern;
    BLOCH_TRY(find_pattern(b, &content, line, &pattern));
    /* In a block of another length, the idle end gives way to one that fits. */
    const bool same_length = pattern.length == block->length;
    const size_t end = pattern.first + pattern.count - (!same_length && pattern.idle > 0);
    if (content.events.rf != NULL) {
        play_with_rf(b, content.events.rf, &pattern, end, &factors);
    } else {
        play(b, pattern.first, end, &factors);
    }
    return play_idle(b, same_length ? 0 : block->length - pattern.length + pattern.idle, line);
}

static bloch_status play_blocks(builder *b) {
    const bloch_array *table = &b->file->tables[PULSEQ_BLOCKS];
    b->cutter.count = b->cutter.jumps = b->written = b->blocks = 0;
    for (size_t i = 0; i < table->count; i++) {
        BLOCH_TRY(play_block(b, (const pulseq_block *)table->items + i));
        BLOCH_TRY(
            bloch_poll_text(&b->file->text, b->seq != NULL ? PULSEQ_COMPACTED : PULSEQ_PARSED));
    }
    return BLOCH_OK;
}

static bloch_status build(builder *b) {
    pulseq_file *file = b->file;
    bloch_layout layout = {.channels = file->channels,
                           .step_fields = 1U << BLOCH_DT,
                           .complex_rf = true,
                           .block_fields = 1U << BLOCH_BLOCK_FIRST | 1U << BLOCH_BLOCK_COUNT};
    const pulseq_block *blocks = file->tables[PULSEQ_BLOCKS].items;
    for (size_t i = 0; i < file->tables[PULSEQ_BLOCKS].count; i++) {
        note_fields(b, &blocks[i], &layout);
        BLOCH_TRY(bloch_poll_text(&file->text, PULSEQ_PARSED));
    }
    b->cutter.room = bloch_most_steps(layout.step_fields, layout.channels);
    BLOCH_TRY(play_blocks(b));
    layout.steps = b->cutter.count;
    layout.blocks = b->blocks;
    if (bloch_allocate_sequence(&layout, &b->seq, NULL) != BLOCH_OK) {
        return bloch_no_memory(&file->text);
    }
    b->cutter.fields = b->seq->step_values;
    return play_blocks(b);
}

bloch_status bloch_pulseq_compact(pulseq_file *file, const pulseq_settings *settings,
                                  bloch_owned **compact) {
    builder b = {.file = file,
                 .settings = settings,
                 .cutter = {.file = file, .max_step = settings->max_step}};
    b.cutter.traces = bloch_pulseq_allocate(3 + (double)file->channels, sizeof *b.cutter.traces);
    b.cutter.weights = bloch_pulseq_allocate((double)file->channels, sizeof *b.cutter.weights);
    const bloch_status status = b.cutter.traces != NULL && b.cutter.weights != NULL
                                    ? build(&b)
                                    : bloch_no_memory(&file->text);
    free(b.cutter.traces);
    free(b.cutter.weights);
    free(b.patterns.items);
    bloch_pulseq_free_index(&b.index);
    *compact = b.seq;
    return status;
}
