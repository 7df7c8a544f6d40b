#include "pulseq_link.h"
#include "pulseq_cest.h"
#include "pulseq_events.h"
#include "pulseq_extensions.h"
#include "pulseq_rounding.h"
#include "pulseq_shapes.h"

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

static bloch_status agree_on_channels(pulseq_file *file, pulseq_origin origin, const char *noun,
                                      size_t channels) {
    if (file->channels != 0 && file->channels != channels) {
        return BLOCH_BAD_FILE(&file->text, origin.line,
                              "this %s has %zu channels, but an earlier block uses %zu", noun,
                              channels, file->channels);
    }
    file->channels = channels;
    return BLOCH_OK;
}

/* A file has three ways to state its channels. A shim on a block without RF does nothing. */
static bloch_status count_channels(pulseq_file *file, const pulseq_rf *rf,
                                   const pulseq_shim *shim) {
    const pulseq_shape *magnitudes = bloch_pulseq_find(file, PULSEQ_SHAPES, rf->shim_ids[0]);
    if (rf->wave.channels > 1) {
        BLOCH_TRY(agree_on_channels(file, rf->origin, "RF event", rf->wave.channels));
    }
    if (magnitudes != NULL) {
        BLOCH_TRY(agree_on_channels(file, rf->origin, "RF event", magnitudes->samples));
    }
    return shim != NULL ? agree_on_channels(file, shim->origin, "RF shim", shim->channels)
                        : BLOCH_OK;
}

/* How long the events of a block last. */
typedef struct extent {
    picoseconds end;   /* of the last of them, as written */
    picoseconds needs; /* the shortest block that holds them all, allowing for rounded times */
    /* The event that needs it. */
    pulseq_table table;
    uint32_t id;
} extent;

static void extend(extent *all, pulseq_table table, pulseq_origin event, picoseconds end,
                   picoseconds needs) {
    all->end = bloch_pulseq_later(all->end, end);
    if (needs > all->needs) {
        *all = (extent){all->end, needs, table, event.id};
    }
}

static extent find_extent(const pulseq_events *events) {
    extent all = {0};
    if (events->rf != NULL) {
        const pulseq_wave *wave = &events->rf->wave;
        extend(&all, PULSEQ_PULSES, events->rf->origin, wave->end, bloch_pulseq_wave_needs(wave));
    }
    for (size_t axis = 0; axis < 3; axis++) {
        const pulseq_gradient *gradient = events->gradients[axis];
        if (gradient != NULL) {
            extend(&all, PULSEQ_GRADIENTS, gradient->origin, gradient->wave.end,
                   bloch_pulseq_wave_needs(&gradient->wave));
        }
    }
    if (events->adc != NULL) {
        extend(&all, PULSEQ_ADCS, events->adc->origin, events->adc->end,
               bloch_pulseq_adc_needs(events->adc));
    }
    return all;
}

/* Since version 1.4 a block states its length. */
static bloch_status use_stated_length(const pulseq_file *file, extent events, pulseq_block *block) {
    const size_t line = block->origin.line;
    picoseconds stated = 0;
    BLOCH_TRY(
        bloch_pulseq_round_time(file, line, (double)block->length * file->block_raster, &stated));
    if (events.needs > stated + PULSEQ_RASTER_ERROR) {
        return BLOCH_BAD_FILE(&file->text, line,
                              "%s %u lasts %.9g s, longer than its block of %.9g s",
                              bloch_pulseq_noun(events.table), events.id,
                              bloch_pulseq_seconds(events.end), bloch_pulseq_seconds(stated));
    }
    block->length = events.end > stated + PULSEQ_RASTER_ERROR
                        ? bloch_pulseq_later(stated, events.needs)
                        : bloch_pulseq_later(stated, events.end);
    return BLOCH_OK;
}

/* Before that it lasts as long as its events and its delay. In 1.1 the delay comes first, and since
 * 1.2 it runs beside them. */
static bloch_status use_longest_event(const pulseq_file *file, picoseconds end,
                                      pulseq_block *block) {
    const uint32_t id = (uint32_t)block->length;
    BLOCH_TRY(bloch_pulseq_require(file, block->origin, PULSEQ_DELAYS, id));
    const pulseq_wait *event = bloch_pulseq_find(file, PULSEQ_DELAYS, id);
    const picoseconds delay = event != NULL ? event->end : 0;
    if (file->minor == 0 && delay > 0 && end > 0) {
        return BLOCH_BAD_FILE(&file->text, block->origin.line,
                              "without a [VERSION], it is not known whether this block's "
                              "delay precedes its events (as in 1.1) or overlaps them (as in 1.2)");
    }
    block->wait = file->minor == 1 && end > 0 ? delay : 0;
    block->length = bloch_pulseq_later(delay - block->wait, end);
    return BLOCH_OK;
}

/* As applySoftDelay does, the new length is rounded to the raster of blocks. */
static bloch_status apply_soft_delay(const pulseq_file *file, const pulseq_soft_delay *delay,
                                     picoseconds needs, pulseq_block *block) {
    if (delay->factor == 0) {
        return BLOCH_BAD_FILE(&file->text, delay->origin.line,
                              "the factor of a soft delay must not be 0");
    }
    const double wanted = delay->given->seconds * PS_PER_SECOND / delay->factor + delay->offset;
    const double length = round(wanted / file->block_raster) * file->block_raster;
    if (length < (double)needs) {
        const double bound = ((double)needs - delay->offset) * delay->factor / PS_PER_SECOND;
        bloch_blame(&file->text, block->origin.line,
                    "opts.delays.%s: %g s would make this block last %g s; expected at %s %g s",
                    bloch_quote(delay->name).string, delay->given->seconds, length / PS_PER_SECOND,
                    delay->factor > 0 ? "least" : "most", bound + 0.0);
        return BLOCH_ERROR_VALUE;
    }
    return bloch_pulseq_round_time(file, block->origin.line, length, &block->length);
}

static bloch_status link_block(pulseq_file *file, double larmor, pulseq_block *block) {
    BLOCH_TRY(check_references(file, block));
    const pulseq_events events = bloch_pulseq_events(file, block);
    const pulseq_effects *effects = &events.effects;
    BLOCH_TRY(larmor == 0 ? check_without_larmor(file, &events) : BLOCH_OK);
    BLOCH_TRY(events.rf != NULL ? count_channels(file, events.rf, effects->shim) : BLOCH_OK);
    const extent all = find_extent(&events);
    BLOCH_TRY(file->minor >= 4
                  ? use_stated_length(file, all, block)
                  : use_longest_event(file, bloch_pulseq_later(all.end, effects->end), block));
    if (effects->soft_delay != NULL && effects->soft_delay->given != NULL) {
        BLOCH_TRY(apply_soft_delay(file, effects->soft_delay, all.needs, block));
    }
    file->duration += block->wait + block->length;
    picoseconds rounded = 0;
    return bloch_pulseq_round_time(file, block->origin.line, (double)file->duration, &rounded);
}

/* `edges` holds the value at which the previous block left each axis. A block of no length, which
 * holds only labels, does not interrupt a gradient. */
static void join_gradients(const pulseq_file *file, const pulseq_block *block, double *edges) {
    for (size_t axis = 0; axis < 3 && block->length > 0; axis++) {
        pulseq_gradient *gradient =
            bloch_pulseq_find(file, PULSEQ_GRADIENTS, block->gradient_ids[axis]);
        const double before = block->wait == 0 ? edges[axis] : 0;
        edges[axis] = gradient != NULL
                          ? bloch_pulseq_restore_ends(&gradient->wave, before, block->length)
                          : 0;
        /* Only samples and RF can tell what a gradient does within a raster cell. */
        if (gradient != NULL && file->minor < 5 && (block->adc_id != 0 || block->rf_id != 0)) {
            bloch_pulseq_doubt_edges(file, gradient);
        }
    }
}

static bloch_status read_rasters(pulseq_file *file) {
    double adc_raster = 0; /* required, although dwell times are given in ns */
    file->block_raster = file->gradient_raster = 10 * PS_PER_MICROSECOND;
    file->rf_raster = PS_PER_MICROSECOND;
    BLOCH_TRY(read_raster(file, "BlockDurationRaster", &file->block_raster));
    BLOCH_TRY(read_raster(file, "GradientRasterTime", &file->gradient_raster));
    BLOCH_TRY(read_raster(file, "RadiofrequencyRasterTime", &file->rf_raster));
    BLOCH_TRY(read_raster(file, "AdcRasterTime", &adc_raster));
    return bloch_check_decimal_marks(&file->text);
}

bloch_status bloch_pulseq_link(pulseq_file *file, const pulseq_settings *settings) {
    BLOCH_TRY(bloch_pulseq_unpack_shapes(file));
    BLOCH_TRY(read_rasters(file));
    BLOCH_TRY(bloch_pulseq_link_extensions(file, settings));
    BLOCH_TRY(bloch_pulseq_link_events(file, settings->larmor));
    pulseq_block *blocks = file->tables[PULSEQ_BLOCKS].items;
    double edges[3] = {0};
    for (size_t i = 0; i < file->tables[PULSEQ_BLOCKS].count; i++) {
        BLOCH_TRY(link_block(file, settings->larmor, &blocks[i]));
        join_gradients(file, &blocks[i], edges);
        BLOCH_TRY(bloch_poll_text(&file->text, PULSEQ_PARSED));
    }
    file->channels = file->channels > 0 ? file->channels : 1;
    BLOCH_TRY(settings->cest ? bloch_pulseq_shrink_readouts(file) : BLOCH_OK);
    return bloch_pulseq_number_events(file);
}
