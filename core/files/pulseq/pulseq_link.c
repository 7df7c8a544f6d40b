#include "pulseq_link.h"
#include "pulseq_extensions.h"

/* A raster is written with nine digits, so an event of a second that fills its block may seem to
 * outlast it by a nanosecond. */
enum { OVERHANG_PS = 1000 };

/* Reads a raster in ps. Before version 1.4 it is optional, and `*raster` holds the default. */
static bloch_status read_raster(pulseq_file *file, const char *name, double *raster) {
    bloch_text *text = &file->text;
    const bloch_pair *pair = bloch_find_pair(&file->definitions, name);
    if (pair == NULL && file->minor < 4) {
        return BLOCH_OK;
    }
    if (pair == NULL) {
        const pulseq_block *blocks = file->tables[PULSEQ_BLOCKS].items;
        return BLOCH_BAD_FILE(text, blocks[0].origin.line,
                              "blocks of version 1.%d need the definition %s, which is missing",
                              file->minor, name);
    }
    double seconds = 0;
    text->line = pair->line;
    BLOCH_TRY(bloch_read_number(text, bloch_before(pair->value, "#"), name, &seconds));
    /* Half of the least raster is still several picoseconds. */
    if (seconds < 1e-11 || seconds > 1) {
        return BLOCH_BAD_FILE(text, pair->line, "%s: expected a time from 1e-11 s to 1 s, got %g",
                              name, seconds);
    }
    /* 1e-05 is not exact in binary, but stands for a whole number of picoseconds. */
    const double time = seconds * PS_PER_SECOND;
    *raster = fabs(time - round(time)) < 1e-15 * time ? round(time) : time;
    return BLOCH_OK;
}

/* Finds a shape that must have as many samples as the event. */
static bloch_status link_companion(const pulseq_file *file, pulseq_origin event, uint32_t id,
                                   size_t samples, const pulseq_shape **shape) {
    *shape = bloch_pulseq_find(file, PULSEQ_SHAPES, id);
    if (*shape != NULL && (*shape)->samples != samples) {
        return BLOCH_BAD_FILE(&file->text, event.line,
                              "this event has %zu samples, but its shape %u has %zu", samples, id,
                              (*shape)->samples);
    }
    return bloch_pulseq_require(file, event, PULSEQ_SHAPES, id);
}

/* Chooses the form of a wave that has a time shape, and returns its length in rasters. */
static double follow_time_shape(pulseq_wave *wave) {
    const pulseq_shape *times = wave->times;
    if (wave->form == PULSEQ_STAIRS && times->dwell > 0) {
        /* RF with a dwell time of its own: each sample stands at the centre of its stair. */
        wave->spacing = times->dwell * wave->raster;
        return times->final;
    }
    /* A gradient whose first sample is at the centre of a raster cell also has its two ends. */
    wave->has_ends = wave->form == PULSEQ_LINES && times->runs[0].value == 0.5;
    wave->form = PULSEQ_LINES;
    return wave->has_ends ? ceil(times->final) : times->final;
}

static bloch_status link_wave(const pulseq_file *file, pulseq_origin event, double raster,
                              pulseq_wave *wave) {
    wave->values = bloch_pulseq_find(file, PULSEQ_SHAPES, wave->value_id);
    if (wave->values == NULL) {
        return bloch_pulseq_require(file, event, PULSEQ_SHAPES, wave->value_id);
    }
    const size_t samples = wave->values->samples;
    const uint32_t time_id = wave->time_id > 0 ? (uint32_t)wave->time_id : 0;
    BLOCH_TRY(link_companion(file, event, wave->phase_id, samples, &wave->phases));
    BLOCH_TRY(link_companion(file, event, time_id, samples, &wave->times));
    wave->raster = raster;
    wave->spacing = raster;
    wave->has_ends = wave->form == PULSEQ_LINES;
    double rasters = (double)samples;
    if (wave->time_id < 0) {
        if (samples % 2 == 0) {
            return BLOCH_BAD_FILE(&file->text, event.line,
                                  "an oversampled gradient needs an odd number of samples, got %zu",
                                  samples);
        }
        wave->spacing = raster / 2;
        rasters = (rasters + 1) / 2;
    } else if (wave->times != NULL) {
        if (!wave->times->ascending) {
            return BLOCH_BAD_FILE(&file->text, event.line,
                                  "time shape %u is negative or runs backwards", time_id);
        }
        rasters = follow_time_shape(wave);
    }
    return bloch_pulseq_round_time(file, event.line, (double)wave->start + rasters * raster,
                                   &wave->end);
}

static void add_ppm(double larmor, pulseq_offsets *offsets) {
    offsets->frequency += offsets->frequency_ppm * larmor / 1e6;
    offsets->phase += offsets->phase_ppm * larmor / 1e6;
}

static bloch_status link_events(pulseq_file *file, double gradient_raster, double larmor) {
    pulseq_rf *pulses = file->tables[PULSEQ_PULSES].items;
    for (size_t i = 0; i < file->tables[PULSEQ_PULSES].count; i++) {
        BLOCH_TRY(link_wave(file, pulses[i].origin, file->rf_raster, &pulses[i].wave));
        add_ppm(larmor, &pulses[i].offsets);
    }
    pulseq_gradient *gradients = file->tables[PULSEQ_GRADIENTS].items;
    for (size_t i = 0; i < file->tables[PULSEQ_GRADIENTS].count; i++) {
        BLOCH_TRY(link_wave(file, gradients[i].origin, gradient_raster, &gradients[i].wave));
    }
    pulseq_adc *adcs = file->tables[PULSEQ_ADCS].items;
    for (size_t i = 0; i < file->tables[PULSEQ_ADCS].count; i++) {
        pulseq_adc *adc = &adcs[i];
        BLOCH_TRY(link_companion(file, adc->origin, adc->phase_id, adc->samples, &adc->phases));
        add_ppm(larmor, &adc->offsets);
    }
    return BLOCH_OK;
}

static bloch_status check_references(const pulseq_file *file, const pulseq_block *block) {
    BLOCH_TRY(bloch_pulseq_require(file, block->origin, PULSEQ_PULSES, block->rf_id));
    for (size_t axis = 0; axis < 3; axis++) {
        BLOCH_TRY(
            bloch_pulseq_require(file, block->origin, PULSEQ_GRADIENTS, block->gradient_ids[axis]));
    }
    BLOCH_TRY(bloch_pulseq_require(file, block->origin, PULSEQ_ADCS, block->adc_id));
    return bloch_pulseq_require(file, block->origin, PULSEQ_LINKS, block->link_id);
}

static bloch_status refuse_ppm(const pulseq_file *file, pulseq_origin event,
                               const pulseq_offsets *offsets) {
    if (offsets->frequency_ppm == 0 && offsets->phase_ppm == 0) {
        return BLOCH_OK;
    }
    return BLOCH_BAD_FILE(&file->text, event.line,
                          "this event has an offset in ppm: give the scanner's frequency in Hz as "
                          "opts.larmor");
}

static bloch_status check_without_larmor(const pulseq_file *file, const pulseq_events *events) {
    if (events->rf != NULL) {
        BLOCH_TRY(refuse_ppm(file, events->rf->origin, &events->rf->offsets));
    }
    return events->adc != NULL ? refuse_ppm(file, events->adc->origin, &events->adc->offsets)
                               : BLOCH_OK;
}

/* A shim on a block without RF does nothing. */
static bloch_status count_channels(pulseq_file *file, const pulseq_events *events) {
    const pulseq_shim *shim = events->effects.shim;
    if (shim == NULL || events->rf == NULL) {
        return BLOCH_OK;
    }
    if (file->channels != 0 && file->channels != shim->channels) {
        return BLOCH_BAD_FILE(&file->text, shim->origin.line,
                              "this RF shim has %zu channels, but an earlier block uses %zu",
                              shim->channels, file->channels);
    }
    file->channels = shim->channels;
    return BLOCH_OK;
}

/* The event of a block that ends last. */
typedef struct longest_event {
    picoseconds end;
    const char *noun;
    uint32_t id;
} longest_event;

static void consider(longest_event *longest, pulseq_table table, pulseq_origin event,
                     picoseconds end) {
    if (end > longest->end) {
        *longest = (longest_event){end, bloch_pulseq_noun(table), event.id};
    }
}

static longest_event find_longest(const pulseq_events *events) {
    longest_event longest = {.noun = ""};
    if (events->rf != NULL) {
        consider(&longest, PULSEQ_PULSES, events->rf->origin, events->rf->wave.end);
    }
    for (size_t axis = 0; axis < 3; axis++) {
        const pulseq_gradient *gradient = events->gradients[axis];
        if (gradient != NULL) {
            consider(&longest, PULSEQ_GRADIENTS, gradient->origin, gradient->wave.end);
        }
    }
    if (events->adc != NULL) {
        consider(&longest, PULSEQ_ADCS, events->adc->origin, events->adc->end);
    }
    return longest;
}

static picoseconds later(picoseconds a, picoseconds b) {
    return a > b ? a : b;
}

static bloch_status time_block(const pulseq_file *file, const pulseq_events *events,
                               double block_raster, pulseq_block *block) {
    const longest_event longest = find_longest(events);
    const size_t line = block->origin.line;
    picoseconds least = 0;
    if (file->minor >= 4) {
        BLOCH_TRY(
            bloch_pulseq_round_time(file, line, (double)block->length * block_raster, &least));
        if (longest.end > least + OVERHANG_PS) {
            return BLOCH_BAD_FILE(&file->text, line,
                                  "%s %u lasts %.9g s, longer than its block of %.9g s",
                                  longest.noun, longest.id, (double)longest.end / PS_PER_SECOND,
                                  (double)least / PS_PER_SECOND);
        }
    } else {
        const uint32_t id = (uint32_t)block->length;
        BLOCH_TRY(bloch_pulseq_require(file, block->origin, PULSEQ_DELAYS, id));
        const pulseq_wait *delay = bloch_pulseq_find(file, PULSEQ_DELAYS, id);
        if (file->minor == 0 && delay != NULL && longest.end > 0) {
            return BLOCH_BAD_FILE(&file->text, line,
                                  "without a [VERSION], it is not known whether this block's "
                                  "delay precedes its events or overlaps them");
        }
        least = later(delay != NULL ? delay->end : 0, events->effects.end);
    }
    block->length = later(least, longest.end);
    return BLOCH_OK;
}

static bloch_status link_block(pulseq_file *file, double block_raster, double larmor,
                               pulseq_block *block) {
    BLOCH_TRY(check_references(file, block));
    const pulseq_events events = bloch_pulseq_events(file, block);
    BLOCH_TRY(larmor == 0 ? check_without_larmor(file, &events) : BLOCH_OK);
    BLOCH_TRY(count_channels(file, &events));
    BLOCH_TRY(time_block(file, &events, block_raster, block));
    file->duration += block->length;
    picoseconds rounded = 0;
    return bloch_pulseq_round_time(file, block->origin.line, (double)file->duration, &rounded);
}

bloch_status bloch_pulseq_link(pulseq_file *file, double larmor) {
    double gradient_raster = 1e7;
    double block_raster = 0;
    double adc_raster = 0; /* required, although dwell times are given in ns */
    file->rf_raster = 1e6;
    BLOCH_TRY(read_raster(file, "BlockDurationRaster", &block_raster));
    BLOCH_TRY(read_raster(file, "GradientRasterTime", &gradient_raster));
    BLOCH_TRY(read_raster(file, "RadiofrequencyRasterTime", &file->rf_raster));
    BLOCH_TRY(read_raster(file, "AdcRasterTime", &adc_raster));
    BLOCH_TRY(bloch_check_decimal_marks(&file->text));
    BLOCH_TRY(bloch_pulseq_link_extensions(file));
    BLOCH_TRY(link_events(file, gradient_raster, larmor));
    pulseq_block *blocks = file->tables[PULSEQ_BLOCKS].items;
    for (size_t i = 0; i < file->tables[PULSEQ_BLOCKS].count; i++) {
        BLOCH_TRY(link_block(file, block_raster, larmor, &blocks[i]));
    }
    file->channels = file->channels > 0 ? file->channels : 1;
    return BLOCH_OK;
}
