/* The sections of blocks and events, in every version. */
#include "pulseq.h"

static bloch_status store_block(pulseq_file *file, const double *values) {
    enum { ID, LENGTH, RF, GX, GY, GZ, ADC, EXTENSION };
    pulseq_block *block = bloch_pulseq_add(file, &file->blocks, values[ID]);
    if (block == NULL) {
        return bloch_no_memory(&file->text);
    }
    block->length = (int64_t)values[LENGTH];
    block->rf_id = (uint32_t)values[RF];
    for (size_t axis = 0; axis < 3; axis++) {
        block->gradient_ids[axis] = (uint32_t)values[GX + axis];
    }
    block->adc_id = (uint32_t)values[ADC];
    block->link_id = (uint32_t)values[EXTENSION];
    return BLOCH_OK;
}

bloch_status bloch_pulseq_read_blocks(pulseq_file *file) {
    const pulseq_column duration = {"duration", PULSEQ_COUNT, 0, false};
    const pulseq_column delay = {"delay", PULSEQ_REFERENCE, 0, false};
    const pulseq_column columns[] = {
        {"id", PULSEQ_ID, 0, false},
        file->minor >= 4 ? duration : delay,
        {"rf", PULSEQ_REFERENCE, 0, false},
        {"gx", PULSEQ_REFERENCE, 0, false},
        {"gy", PULSEQ_REFERENCE, 0, false},
        {"gz", PULSEQ_REFERENCE, 0, false},
        {"adc", PULSEQ_REFERENCE, 0, false},
        {"ext", PULSEQ_REFERENCE, 2, true}, /* of 1.3, but some writers of 1.2 have it */
        {0},
    };
    return bloch_pulseq_read_rows(file, columns, store_block);
}

/* From the columns freq_ppm, phase_ppm, freq and phase, which RF and ADC events share. */
static pulseq_offsets offsets_at(const double *values) {
    return (pulseq_offsets){.frequency_ppm = values[0],
                            .phase_ppm = values[1],
                            .frequency = values[2],
                            .phase = values[3]};
}

static bloch_status store_pulse(pulseq_file *file, const double *values) {
    enum { ID, AMPLITUDE, MAGNITUDE_ID, PHASE_ID, TIME_ID, CENTER, DELAY, OFFSETS };
    pulseq_rf *rf = bloch_pulseq_add(file, &file->pulses, values[ID]);
    if (rf == NULL) {
        return bloch_no_memory(&file->text);
    }
    rf->wave = (pulseq_wave){.form = PULSEQ_STAIRS,
                             .amplitude = BLOCH_TWO_PI * values[AMPLITUDE],
                             .start = (picoseconds)values[DELAY],
                             .value_id = (uint32_t)values[MAGNITUDE_ID],
                             .phase_id = (uint32_t)values[PHASE_ID],
                             .time_id = (int64_t)values[TIME_ID]};
    rf->offsets = offsets_at(values + OFFSETS);
    return BLOCH_OK;
}

bloch_status bloch_pulseq_read_pulses(pulseq_file *file) {
    static const pulseq_column columns[] = {
        {"id", PULSEQ_ID, 0, false},
        {"amplitude", PULSEQ_REAL, 0, false},
        {"mag_id", PULSEQ_ID, 0, false},
        {"phase_id", PULSEQ_REFERENCE, 0, false},
        {"time_id", PULSEQ_REFERENCE, 4, false},
        {"center", PULSEQ_REAL, 5, false},
        {"delay", PULSEQ_MICROSECONDS, 0, true},
        {"freq_ppm", PULSEQ_REAL, 5, false},
        {"phase_ppm", PULSEQ_REAL, 5, false},
        {"freq", PULSEQ_REAL, 0, false},
        {"phase", PULSEQ_REAL, 0, false},
        {"use", PULSEQ_WORD, 5, false},
        {0},
    };
    return bloch_pulseq_read_rows(file, columns, store_pulse);
}

static bloch_status store_gradient(pulseq_file *file, const double *values) {
    enum { ID, AMPLITUDE, FIRST, LAST, SHAPE_ID, TIME_ID, DELAY };
    pulseq_gradient *gradient = bloch_pulseq_add(file, &file->gradients, values[ID]);
    if (gradient == NULL) {
        return bloch_no_memory(&file->text);
    }
    gradient->wave = (pulseq_wave){.form = PULSEQ_LINES,
                                   .amplitude = BLOCH_TWO_PI * values[AMPLITUDE],
                                   .first = BLOCH_TWO_PI * values[FIRST],
                                   .last = BLOCH_TWO_PI * values[LAST],
                                   .start = (picoseconds)values[DELAY],
                                   .value_id = (uint32_t)values[SHAPE_ID],
                                   .time_id = (int64_t)values[TIME_ID]};
    return BLOCH_OK;
}

bloch_status bloch_pulseq_read_gradients(pulseq_file *file) {
    const pulseq_column columns[] = {
        {"id", PULSEQ_ID, 0, false},
        {"amplitude", PULSEQ_REAL, 0, false},
        {"first", PULSEQ_REAL, 5, false},
        {"last", PULSEQ_REAL, 5, false},
        {"shape_id", PULSEQ_ID, 0, false},
        {"time_id", file->minor >= 5 ? PULSEQ_TIME_ID : PULSEQ_REFERENCE, 4, false},
        {"delay", PULSEQ_MICROSECONDS, 0, true},
        {0},
    };
    return bloch_pulseq_read_rows(file, columns, store_gradient);
}

static bloch_status store_trapezoid(pulseq_file *file, const double *values) {
    enum { ID, AMPLITUDE, RISE, FLAT, FALL, DELAY };
    pulseq_gradient *gradient = bloch_pulseq_add(file, &file->gradients, values[ID]);
    if (gradient == NULL) {
        return bloch_no_memory(&file->text);
    }
    pulseq_wave *wave = &gradient->wave;
    wave->form = PULSEQ_TRAPEZOID;
    wave->amplitude = BLOCH_TWO_PI * values[AMPLITUDE];
    wave->start = (picoseconds)values[DELAY];
    wave->flat_start = wave->start + (picoseconds)values[RISE];
    wave->flat_end = wave->flat_start + (picoseconds)values[FLAT];
    wave->end = wave->flat_end + (picoseconds)values[FALL];
    return BLOCH_OK;
}

bloch_status bloch_pulseq_read_trapezoids(pulseq_file *file) {
    static const pulseq_column columns[] = {
        {"id", PULSEQ_ID, 0, false},
        {"amplitude", PULSEQ_REAL, 0, false},
        {"rise", PULSEQ_MICROSECONDS, 0, false},
        {"flat", PULSEQ_MICROSECONDS, 0, false},
        {"fall", PULSEQ_MICROSECONDS, 0, false},
        {"delay", PULSEQ_MICROSECONDS, 0, true},
        {0},
    };
    return bloch_pulseq_read_rows(file, columns, store_trapezoid);
}

static bloch_status store_adc(pulseq_file *file, const double *values) {
    enum { ID, SAMPLES, DWELL, DELAY, OFFSETS, PHASE_ID = OFFSETS + 4 };
    /* With less, rounding to whole picoseconds could put two samples at one time. */
    const double least_dwell_ns = 0.01;
    if (values[DWELL] < (values[SAMPLES] > 0 ? least_dwell_ns : 0)) {
        return BLOCH_BAD_FILE(&file->text, file->text.line,
                              "dwell: expected at least %g ns, got %g", least_dwell_ns,
                              values[DWELL]);
    }
    pulseq_adc *adc = bloch_pulseq_add(file, &file->adcs, values[ID]);
    if (adc == NULL) {
        return bloch_no_memory(&file->text);
    }
    adc->samples = (size_t)values[SAMPLES];
    adc->dwell = values[DWELL] * 1e3;
    adc->start = (picoseconds)values[DELAY];
    adc->offsets = offsets_at(values + OFFSETS);
    adc->phase_id = (uint32_t)values[PHASE_ID];
    return bloch_pulseq_round_time(file, file->text.line,
                                   values[DELAY] + values[SAMPLES] * adc->dwell, &adc->end);
}

bloch_status bloch_pulseq_read_adcs(pulseq_file *file) {
    static const pulseq_column columns[] = {
        {"id", PULSEQ_ID, 0, false},
        {"num", PULSEQ_COUNT, 0, false},
        {"dwell", PULSEQ_REAL, 0, false},
        {"delay", PULSEQ_MICROSECONDS, 0, false},
        {"freq_ppm", PULSEQ_REAL, 5, false},
        {"phase_ppm", PULSEQ_REAL, 5, false},
        {"freq", PULSEQ_REAL, 0, false},
        {"phase", PULSEQ_REAL, 0, false},
        {"phase_id", PULSEQ_REFERENCE, 5, false},
        {0},
    };
    return bloch_pulseq_read_rows(file, columns, store_adc);
}

static bloch_status store_delay(pulseq_file *file, const double *values) {
    pulseq_wait *delay = bloch_pulseq_add(file, &file->delays, values[0]);
    if (delay == NULL) {
        return bloch_no_memory(&file->text);
    }
    delay->end = (picoseconds)values[1];
    return BLOCH_OK;
}

bloch_status bloch_pulseq_read_delays(pulseq_file *file) {
    static const pulseq_column columns[] = {
        {"id", PULSEQ_ID, 0, false},
        {"delay", PULSEQ_MICROSECONDS, 0, false},
        {0},
    };
    if (file->minor >= 4) {
        return BLOCH_BAD_FILE(&file->text, file->text.line,
                              "[DELAYS] ended with version 1.3, but the file says that it is 1.%d",
                              file->minor);
    }
    return bloch_pulseq_read_rows(file, columns, store_delay);
}
