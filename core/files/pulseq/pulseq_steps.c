#include "pulseq_steps.h"
#include "pulseq_rounding.h"

enum { AXES = 3 }; /* the traces after them are the RF's channels */

/* One block while it is cut. */
typedef struct walk {
    pulseq_cutter *cutter;
    const pulseq_content *content;
    pulseq_pattern *pattern;
    pulseq_wave waves[AXES + 1];
    size_t trace_count;
    bool shimmed; /* the cutter's weights apply */
    pulseq_adc adc;
    const pulseq_run *adc_phase_run;
} walk;

/* Where the middle of a step is on a piece, from -1/2 at its start to 1/2 at its end. */
static double middle_of(const pulseq_piece *piece, picoseconds start, picoseconds length) {
    return (double)((start - piece->from.time) - (piece->to.time - start - length)) /
           (2 * (double)(piece->to.time - piece->from.time));
}

static void write_gradient(const walk *w, picoseconds start, picoseconds length, double *grad) {
    double g[AXES];
    for (size_t axis = 0; axis < AXES; axis++) {
        const pulseq_piece *piece = &w->cutter->traces[axis].piece;
        g[axis] = piece->mean;
        if (!bloch_pulseq_is_flat(piece)) {
            g[axis] += (piece->to.value - piece->from.value) * middle_of(piece, start, length);
        }
    }
    for (size_t axis = 0; axis < AXES; axis++) {
        const double *row = w->content->mix[axis];
        grad[axis] = w->content->mixes ? row[0] * g[0] + row[1] * g[1] + row[2] * g[2] : g[axis];
    }
}

static bloch_phasor rf_at(const pulseq_piece *piece, picoseconds start, picoseconds length) {
    const bloch_phasor from = bloch_pulseq_phasor(piece->from);
    if (bloch_pulseq_is_flat(piece)) {
        return from;
    }
    const bloch_phasor to = bloch_pulseq_phasor(piece->to);
    const double part = middle_of(piece, start, length) + 0.5;
    return (bloch_phasor){from.re + (to.re - from.re) * part, from.im + (to.im - from.im) * part};
}

/* A pulse of one channel goes to every channel of the file. */
static void write_rf(const walk *w, picoseconds start, picoseconds length) {
    const pulseq_cutter *cutter = w->cutter;
    const size_t channels = cutter->file->channels;
    bloch_phasor rf = {0, 0};
    for (size_t c = 0; c < channels; c++) {
        if (AXES + c < w->trace_count) {
            rf = rf_at(&cutter->traces[AXES + c].piece, start, length);
        }
        const bloch_phasor sent = w->shimmed ? bloch_phasor_product(rf, cutter->weights[c]) : rf;
        cutter->fields[BLOCH_RF].re[channels * cutter->count + c] = sent.re;
        cutter->fields[BLOCH_RF].im[channels * cutter->count + c] = sent.im;
    }
}

/* What the waves do in the current stretch. */
typedef struct activity {
    bool gradient, rf, varies;
} activity;

/* The longest step that a stretch may have, or 0 if one step serves. Under a constant gradient the
 * field varies for a spin that moves, which matters only during RF. */
static picoseconds longest_step(const pulseq_cutter *cutter, activity now) {
    if (cutter->max_step != 0) {
        return now.varies || (now.rf && now.gradient) ? cutter->max_step : 0;
    }
    if (!now.rf || !(now.varies || now.gradient)) {
        return 0;
    }
    const double raster = now.varies ? cutter->file->rf_raster : cutter->file->gradient_raster;
    const picoseconds whole = (picoseconds)raster;
    return whole + ((double)whole < raster);
}

static bloch_status write_stretch(const walk *w, picoseconds start, picoseconds end,
                                  picoseconds parts, activity now) {
    pulseq_cutter *cutter = w->cutter;
    for (; parts > 0; parts--, cutter->count++) {
        const picoseconds length = parts > 1 ? (end - start) / parts : end - start;
        cutter->fields[BLOCH_DT].re[cutter->count] = bloch_pulseq_seconds(length);
        if (now.gradient) {
            write_gradient(w, start, length, cutter->fields[BLOCH_GRAD].re + AXES * cutter->count);
        }
        if (now.rf) {
            write_rf(w, start, length);
        }
        start += length;
        BLOCH_TRY(bloch_poll_text(&cutter->file->text, PULSEQ_COMPACTED));
    }
    return BLOCH_OK;
}

static bloch_status cut_stretch(const walk *w, picoseconds start, picoseconds end, activity now) {
    pulseq_cutter *cutter = w->cutter;
    pulseq_pattern *pattern = w->pattern;
    const picoseconds bound = longest_step(cutter, now);
    const picoseconds parts =
        bound != 0 && end - start > bound ? (end - start + bound - 1) / bound : 1;
    if (now.rf && pattern->rf_end == 0) {
        pattern->rf_first = cutter->count - pattern->first;
        pattern->rf_lead = start - w->waves[AXES].start;
    }
    if (now.rf) {
        pattern->rf_end = cutter->count - pattern->first + (size_t)parts;
    }
    pattern->idle = now.rf || now.gradient ? 0 : end - start;
    if (cutter->fields != NULL) {
        return write_stretch(w, start, end, parts, now);
    }
    cutter->count += (size_t)parts;
    return bloch_poll_text(&cutter->file->text, PULSEQ_PARSED);
}

/* The receiver's frequency turns its phase from the start of the event. */
static void write_sample(walk *w, size_t index, picoseconds time) {
    const bloch_field_buffer *fields = w->cutter->fields;
    const size_t step = w->cutter->count - 1;
    fields[BLOCH_ADC].re[step] = 1;
    if (fields[BLOCH_ADC_PHASE].re != NULL) {
        const double shaped =
            w->adc_phase_run != NULL ? bloch_pulseq_sample(&w->adc_phase_run, index) : 0;
        fields[BLOCH_ADC_PHASE].re[step] = shaped + BLOCH_TWO_PI * w->adc.offsets.frequency *
                                                        bloch_pulseq_seconds(time - w->adc.start);
    }
}

/* Multiplies the weights of the block's shim and of the event's own. False if it has neither. */
static bool find_weights(const pulseq_cutter *cutter, const pulseq_events *events) {
    const pulseq_file *file = cutter->file;
    const pulseq_shim *shim = events->effects.shim;
    const pulseq_shape *magnitudes =
        bloch_pulseq_find(file, PULSEQ_SHAPES, events->rf->shim_ids[0]);
    const pulseq_shape *phases = bloch_pulseq_find(file, PULSEQ_SHAPES, events->rf->shim_ids[1]);
    const bloch_phasor *stored = file->shim_weights.items;
    for (size_t c = 0; c < file->channels; c++) {
        cutter->weights[c] = shim != NULL ? stored[shim->first + c] : (bloch_phasor){1, 0};
        if (magnitudes != NULL && phases != NULL) {
            const bloch_phasor own = bloch_polar(bloch_pulseq_sample_at(magnitudes, c),
                                                 bloch_pulseq_sample_at(phases, c) / BLOCH_TWO_PI);
            cutter->weights[c] = bloch_phasor_product(cutter->weights[c], own);
        }
    }
    return shim != NULL || magnitudes != NULL;
}

static void start_block(walk *w) {
    const pulseq_events *events = &w->content->events;
    const picoseconds length = w->content->length;
    pulseq_trace *traces = w->cutter->traces;
    for (size_t axis = 0; axis < AXES; axis++) {
        if (events->gradients[axis] != NULL) {
            w->waves[axis] = bloch_pulseq_fit_wave(&events->gradients[axis]->wave, length);
        }
        bloch_pulseq_start_trace(&traces[axis],
                                 events->gradients[axis] != NULL ? &w->waves[axis] : NULL, 0);
    }
    w->trace_count = AXES;
    if (events->rf != NULL) {
        w->waves[AXES] = bloch_pulseq_fit_wave(&events->rf->wave, length);
        for (size_t c = 0; c < events->rf->wave.channels; c++) {
            bloch_pulseq_start_trace(&traces[w->trace_count++], &w->waves[AXES], c);
        }
        w->shimmed = w->cutter->fields != NULL && find_weights(w->cutter, events);
    }
    if (events->adc != NULL) {
        w->adc = bloch_pulseq_fit_adc(events->adc, length);
        w->adc_phase_run = w->adc.phases != NULL ? w->adc.phases->runs : NULL;
    }
}

/* Moves each trace that ends at `time` to its next piece. Returns the first end, or `latest`. */
static picoseconds next_corner(const walk *w, picoseconds time, picoseconds latest, activity *now) {
    *now = (activity){0};
    for (size_t i = 0; i < w->trace_count; i++) {
        pulseq_trace *trace = &w->cutter->traces[i];
        if (trace->piece.to.time <= time) {
            bloch_pulseq_advance_trace(trace);
        }
        if (!bloch_pulseq_has_ended(trace)) {
            latest = bloch_pulseq_earlier(trace->piece.to.time, latest);
            *(i < AXES ? &now->gradient : &now->rf) |= !bloch_pulseq_is_zero(&trace->piece);
            now->varies |= !bloch_pulseq_is_flat(&trace->piece);
        }
    }
    return latest;
}

/* The steps that a wave needs at least, known without following it. */
static size_t fewest_steps(const pulseq_wave *wave) {
    if (wave->values == NULL || wave->amplitude == 0) {
        return 0;
    }
    const bool only_phase_changes =
        wave->phases != NULL && wave->values->changes == 0 && wave->values->final != 0;
    return (only_phase_changes ? wave->phases->changes : wave->values->changes) / wave->channels;
}

/* Finds at once most blocks that would outgrow the room. */
static bool surely_too_long(const walk *w) {
    const size_t left = w->cutter->room - w->cutter->count;
    bool too_long = w->adc.samples > left;
    for (size_t i = 0; i <= AXES; i++) {
        too_long = too_long || fewest_steps(&w->waves[i]) > left;
    }
    return too_long;
}

static bloch_status too_many_steps(const pulseq_cutter *cutter, size_t line) {
    return BLOCH_PAST_LIMIT(&cutter->file->text, line,
                            "by this block the sequence is past the limit of %zu distinct steps%s",
                            cutter->room,
                            cutter->max_step != 0 ? "; a longer opts.max_step may help" : "");
}

static picoseconds sample_time(const walk *w, size_t index) {
    return index < w->adc.samples ? bloch_pulseq_sample_time(&w->adc, index) : INT64_MAX;
}

/* One step of no length, which resets if the seq has that field. */
static void cut_instant_sample(pulseq_cutter *cutter) {
    const bloch_field_buffer *fields = cutter->fields;
    if (fields != NULL) {
        fields[BLOCH_DT].re[cutter->count] = 0;
        fields[BLOCH_ADC].re[cutter->count] = 1;
    }
    if (fields != NULL && fields[BLOCH_RESET].re != NULL) {
        fields[BLOCH_RESET].re[cutter->count] = 1;
    }
    cutter->count++;
}

bloch_status bloch_pulseq_cut(pulseq_cutter *cutter, const pulseq_content *content, size_t line,
                              pulseq_pattern *pattern) {
    *pattern = (pulseq_pattern){.first = cutter->count, .length = content->length};
    walk w = {.cutter = cutter, .content = content, .pattern = pattern};
    start_block(&w);
    if (surely_too_long(&w)) {
        return too_many_steps(cutter, line);
    }
    size_t sample = 0;
    picoseconds sampled = sample_time(&w, sample);
    activity now = {0};
    for (picoseconds time = 0, corner = 0; time < content->length;) {
        corner = corner > time ? corner : next_corner(&w, time, content->length, &now);
        const picoseconds end = bloch_pulseq_earlier(sampled, corner);
        if (end > time) {
            BLOCH_TRY(cut_stretch(&w, time, end, now));
            time = end;
        } else {
            cutter->jumps++;
            BLOCH_TRY(bloch_poll_text(&cutter->file->text, PULSEQ_PARSED));
        }
        if (cutter->count > cutter->room || cutter->jumps > cutter->room) {
            return too_many_steps(cutter, line);
        }
        if (time == sampled) {
            if (cutter->fields != NULL) {
                write_sample(&w, sample, time);
            }
            pattern->idle = 0;
            sampled = sample_time(&w, ++sample);
        }
    }
    if (content->length == 0) {
        cut_instant_sample(cutter);
    } else if (content->spoils && cutter->fields != NULL) {
        cutter->fields[BLOCH_SPOIL].re[cutter->count - 1] = 1;
    }
    pattern->count = cutter->count - pattern->first;
    return BLOCH_OK;
}
