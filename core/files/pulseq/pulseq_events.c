#include "pulseq_events.h"
#include "pulseq_index.h"
#include "pulseq_shapes.h"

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

/* Chooses the form of a wave that has a time shape, and finds its length in rasters. pTx-Pulseq
 * stores the channels of a pulse one after another, and repeats the times for each. */
static bloch_status follow_time_shape(const pulseq_file *file, pulseq_origin event,
                                      pulseq_wave *wave, double *rasters) {
    const pulseq_shape *times = wave->times;
    const bool is_rf = wave->form == PULSEQ_STAIRS;
    if (times->runs[0].value < 0 ||
        (times->rising < times->samples && !(is_rf && times->repeats_rise))) {
        return BLOCH_BAD_FILE(&file->text, event.line,
                              "time shape %u is negative or runs backwards%s", times->origin.id,
                              is_rf ? ", and does not give each channel the same times" : "");
    }
    wave->samples = times->rising;
    wave->channels = times->samples / times->rising;
    *rasters = bloch_pulseq_sample_at(times, wave->samples - 1);
    if (is_rf && times->dwell > 0) {
        /* RF with a dwell time of its own: each sample stands at the centre of its stair. */
        wave->spacing = times->dwell * wave->raster;
        return BLOCH_OK;
    }
    /* A gradient whose first sample is at the centre of a raster cell also has its two ends. */
    wave->has_ends = !is_rf && times->runs[0].value == 0.5;
    wave->form = PULSEQ_LINES;
    *rasters = wave->has_ends ? ceil(*rasters) : *rasters;
    return BLOCH_OK;
}

/* Samples are at most 1. Far more means that a version from before 1.4 heads the shapes of a later
 * one. */
static void doubt_compression(const pulseq_file *file, const pulseq_shape *shape) {
    if (!shape->uncompressed && shape->stored == shape->samples && shape->peak > 1.5 &&
        file->text.reporter->warning == 0) {
        bloch_doubt(&file->text, shape->origin.line,
                    "shape %u was read as compressed, as version 1.%d requires, but then reaches "
                    "%g where 1 is usual",
                    shape->origin.id, file->minor, shape->peak);
    }
}

static bloch_status link_wave(pulseq_file *file, pulseq_origin event, double raster,
                              pulseq_wave *wave) {
    BLOCH_TRY(bloch_poll_text(&file->text, PULSEQ_PARSED));
    wave->channels = 1;
    wave->raster = raster;
    wave->values = bloch_pulseq_find(file, PULSEQ_SHAPES, wave->value_id);
    if (wave->values == NULL) { /* as for a trapezoid */
        return bloch_pulseq_require(file, event, PULSEQ_SHAPES, wave->value_id);
    }
    doubt_compression(file, wave->values);
    wave->samples = wave->values->samples;
    const uint32_t time_id = wave->time_id > 0 ? (uint32_t)wave->time_id : 0;
    BLOCH_TRY(link_companion(file, event, wave->phase_id, wave->samples, &wave->phases));
    BLOCH_TRY(link_companion(file, event, time_id, wave->samples, &wave->times));
    wave->spacing = raster;
    wave->has_ends = wave->form == PULSEQ_LINES;
    double rasters = (double)wave->samples;
    if (wave->time_id < 0) {
        if (wave->samples % 2 == 0) {
            return BLOCH_BAD_FILE(&file->text, event.line,
                                  "an oversampled gradient needs an odd number of samples, got %zu",
                                  wave->samples);
        }
        wave->spacing = raster / 2;
        rasters = (rasters + 1) / 2;
    } else if (wave->times != NULL) {
        BLOCH_TRY(follow_time_shape(file, event, wave, &rasters));
    }
    return bloch_pulseq_round_time(file, event.line, (double)wave->start + rasters * raster,
                                   &wave->end);
}

static bloch_status check_shim_shapes(const pulseq_file *file, const pulseq_rf *rf) {
    const pulseq_shape *magnitudes = bloch_pulseq_find(file, PULSEQ_SHAPES, rf->shim_ids[0]);
    const pulseq_shape *phases = NULL;
    return magnitudes == NULL
               ? bloch_pulseq_require(file, rf->origin, PULSEQ_SHAPES, rf->shim_ids[0])
               : link_companion(file, rf->origin, rf->shim_ids[1], magnitudes->samples, &phases);
}

static void add_ppm(double larmor, pulseq_offsets *offsets) {
    offsets->frequency += offsets->frequency_ppm * larmor / 1e6;
    offsets->phase += offsets->phase_ppm * larmor / 1e6;
}

bloch_status bloch_pulseq_link_events(pulseq_file *file, double larmor) {
    pulseq_rf *pulses = file->tables[PULSEQ_PULSES].items;
    for (size_t i = 0; i < file->tables[PULSEQ_PULSES].count; i++) {
        BLOCH_TRY(link_wave(file, pulses[i].origin, file->rf_raster, &pulses[i].wave));
        BLOCH_TRY(check_shim_shapes(file, &pulses[i]));
        add_ppm(larmor, &pulses[i].offsets);
    }
    pulseq_gradient *gradients = file->tables[PULSEQ_GRADIENTS].items;
    for (size_t i = 0; i < file->tables[PULSEQ_GRADIENTS].count; i++) {
        BLOCH_TRY(link_wave(file, gradients[i].origin, file->gradient_raster, &gradients[i].wave));
    }
    pulseq_adc *adcs = file->tables[PULSEQ_ADCS].items;
    for (size_t i = 0; i < file->tables[PULSEQ_ADCS].count; i++) {
        pulseq_adc *adc = &adcs[i];
        BLOCH_TRY(link_companion(file, adc->origin, adc->phase_id, adc->samples, &adc->phases));
        add_ppm(larmor, &adc->offsets);
    }
    return BLOCH_OK;
}

/* If each sample is the mean over its raster cell, then edge[k + 1] = 2 sample[k] - edge[k], from
 * edge[0] = first. This is the last of them. */
static double last_edge(const pulseq_wave *wave) {
    return 2 * wave->amplitude * wave->values->alternating_sum +
           (wave->samples % 2 == 0 ? wave->first : -wave->first);
}

/* As the toolbox's read does. */
double bloch_pulseq_restore_ends(pulseq_wave *wave, double before, picoseconds block_length) {
    if (wave->form == PULSEQ_TRAPEZOID) {
        return 0;
    }
    if (!wave->knows_ends) {
        wave->knows_ends = true;
        wave->first = wave->start == 0 ? before : 0;
        wave->last = wave->time_id != 0 ? wave->amplitude * wave->values->final : last_edge(wave);
        wave->last = fabs(wave->last) <= bloch_pulseq_edge_noise(wave) && wave->time_id == 0
                         ? 0
                         : wave->last;
    }
    return wave->end + PULSEQ_RASTER_ERROR >= block_length ? wave->last : 0;
}

/* A wrong first edge never fades from that recursion: it flips its sign at each cell. Areas at the
 * raster stay exact, but within a cell they are off by up to a quarter of it times the error. */
void bloch_pulseq_doubt_edges(const pulseq_file *file, const pulseq_gradient *gradient) {
    enum { LONG_SHAPE = 16 };
    const pulseq_wave *wave = &gradient->wave;
    if (wave->time_id != 0 || wave->samples < LONG_SHAPE || file->text.reporter->warning != 0) {
        return;
    }
    const double final = wave->amplitude * wave->values->final;
    const double change =
        final - wave->amplitude * bloch_pulseq_sample_at(wave->values, wave->samples - 2);
    const double error = fabs(wave->last - final) - fabs(change);
    const double k_error = error / BLOCH_TWO_PI * wave->raster / PS_PER_SECOND / 4;
    const double negligible_k = 1e-4; /* in cycles across a metre */
    if (error > 0.1 * fabs(wave->amplitude) * wave->values->peak && k_error > negligible_k) {
        bloch_doubt(
            &file->text, gradient->origin.line,
            "version 1.%d lacks the end values of gradient %u. Restored as in Pulseq's toolbox, it "
            "zigzags about its samples, which moves k by up to %.2g /m within a raster time; "
            "version 1.5 stores them",
            file->minor, gradient->origin.id, k_error);
    }
}

/* As restoreAdditionalShapeSamples does: samples at the raster's centres are means if the edges
 * that follow from them arrive at the last value. If not, as for many spirals, lines join them. */
static void choose_gradient_form(pulseq_wave *wave) {
    const bool centred =
        wave->time_id == 0 || (wave->times != NULL && fabs(wave->times->dwell - 1) < 1e-6);
    if (wave->form == PULSEQ_LINES && centred &&
        fabs(last_edge(wave) - wave->last) <= bloch_pulseq_edge_noise(wave)) {
        wave->form = PULSEQ_MEANS;
        wave->has_ends = false;
    }
    /* Ends that play no part must not make equal waves differ. */
    wave->first = wave->has_ends || wave->form == PULSEQ_MEANS ? wave->first : 0;
    wave->last = wave->has_ends ? wave->last : 0;
}

static bloch_status find_number(pulseq_file *file, pulseq_index *index, const pulseq_key *key,
                                uint32_t *number) {
    if (!bloch_pulseq_number_key(index, key, number)) {
        return bloch_no_memory(&file->text);
    }
    ++*number;
    return bloch_poll_text(&file->text, PULSEQ_PARSED);
}

/* End values do not scale with the amplitude, so a wave that has them keeps its amplitude. */
static bloch_status number_wave(pulseq_file *file, pulseq_index *index, pulseq_table table,
                                pulseq_wave *wave) {
    const bool scales = wave->first == 0 && wave->last == 0;
    wave->scale = scales ? wave->amplitude : 1;
    wave->amplitude = scales ? 1 : wave->amplitude;
    if (wave->scale == 0) {
        return BLOCH_OK;
    }
    pulseq_key key = {0};
    bloch_pulseq_key_pair(&key, table, wave->form);
    bloch_pulseq_key_integer(&key, wave->start);
    if (wave->form == PULSEQ_TRAPEZOID) {
        bloch_pulseq_key_integer(&key, wave->flat_start);
        bloch_pulseq_key_integer(&key, wave->flat_end);
        bloch_pulseq_key_integer(&key, wave->end);
    } else {
        bloch_pulseq_key_pair(&key, wave->value_id, wave->phase_id);
        bloch_pulseq_key_integer(&key, wave->time_id);
        bloch_pulseq_key_real(&key, wave->amplitude);
        bloch_pulseq_key_real(&key, wave->first);
        bloch_pulseq_key_real(&key, wave->last);
    }
    return find_number(file, index, &key, &wave->number);
}

static bloch_status number_adc(pulseq_file *file, pulseq_index *index, pulseq_adc *adc) {
    pulseq_key key = {0};
    bloch_pulseq_key_pair(&key, PULSEQ_ADCS, adc->phase_id);
    bloch_pulseq_key_integer(&key, adc->start);
    bloch_pulseq_key_integer(&key, (int64_t)adc->samples);
    bloch_pulseq_key_real(&key, adc->dwell);
    bloch_pulseq_key_real(&key, adc->offsets.frequency);
    return adc->samples > 0 ? find_number(file, index, &key, &adc->number) : BLOCH_OK;
}

static bloch_status number_all(pulseq_file *file, pulseq_index *index) {
    pulseq_rf *pulses = file->tables[PULSEQ_PULSES].items;
    for (size_t i = 0; i < file->tables[PULSEQ_PULSES].count; i++) {
        BLOCH_TRY(number_wave(file, index, PULSEQ_PULSES, &pulses[i].wave));
    }
    file->rf_wave_count = index->count;
    pulseq_gradient *gradients = file->tables[PULSEQ_GRADIENTS].items;
    for (size_t i = 0; i < file->tables[PULSEQ_GRADIENTS].count; i++) {
        choose_gradient_form(&gradients[i].wave);
        BLOCH_TRY(number_wave(file, index, PULSEQ_GRADIENTS, &gradients[i].wave));
    }
    pulseq_adc *adcs = file->tables[PULSEQ_ADCS].items;
    for (size_t i = 0; i < file->tables[PULSEQ_ADCS].count; i++) {
        BLOCH_TRY(number_adc(file, index, &adcs[i]));
    }
    return BLOCH_OK;
}

bloch_status bloch_pulseq_number_events(pulseq_file *file) {
    pulseq_index index = {0};
    const bloch_status status = number_all(file, &index);
    bloch_pulseq_free_index(&index);
    return status;
}
