#include "pulseq_sections.h"

static bloch_status fill_block(const pulseq_file *file, const double *values, void *item) {
    enum { ID, DELAY_ID, DURATION, RF, GX, GY, GZ, ADC, EXTENSION };
    pulseq_block *block = item;
    block->length = (int64_t)values[file->minor >= 4 ? DURATION : DELAY_ID];
    block->rf_id = (uint32_t)values[RF];
    for (size_t axis = 0; axis < 3; axis++) {
        block->gradient_ids[axis] = (uint32_t)values[GX + axis];
    }
    block->adc_id = (uint32_t)values[ADC];
    block->link_id = (uint32_t)values[EXTENSION];
    return BLOCH_OK;
}

static const pulseq_column blocks[] = {
    {"id", .kind = PULSEQ_ID},
    {"delay", PULSEQ_REFERENCE, .until = 3},
    {"duration", PULSEQ_COUNT, .since = 4},
    {"rf", .kind = PULSEQ_REFERENCE},
    {"gx", .kind = PULSEQ_REFERENCE},
    {"gy", .kind = PULSEQ_REFERENCE},
    {"gz", .kind = PULSEQ_REFERENCE},
    {"adc", .kind = PULSEQ_REFERENCE},
    {"ext", PULSEQ_REFERENCE, .since = 2, .optional = true}, /* of 1.3, but seen in 1.2 */
    {0},
};

/* From the columns freq_ppm, phase_ppm, freq and phase, which RF and ADC events share. */
static pulseq_offsets offsets_at(const double *values) {
    return (pulseq_offsets){.frequency_ppm = values[0],
                            .phase_ppm = values[1],
                            .frequency = values[2],
                            .phase = values[3]};
}

static bloch_status fill_pulse(const pulseq_file *file, const double *values, void *item) {
    enum { ID, AMPLITUDE, MAGNITUDE_ID, PHASE_ID, TIME_ID, CENTER, DELAY, OFFSETS };
    (void)file;
    pulseq_rf *rf = item;
    rf->wave = (pulseq_wave){.form = PULSEQ_STAIRS,
                             .amplitude = BLOCH_TWO_PI * values[AMPLITUDE],
                             .start = (picoseconds)values[DELAY],
                             .value_id = (uint32_t)values[MAGNITUDE_ID],
                             .phase_id = (uint32_t)values[PHASE_ID],
                             .time_id = (int64_t)values[TIME_ID]};
    rf->offsets = offsets_at(values + OFFSETS);
    return BLOCH_OK;
}

static const pulseq_column pulses[] = {
    {"id", .kind = PULSEQ_ID},
    {"amplitude", .kind = PULSEQ_REAL},
    {"mag_id", .kind = PULSEQ_ID},
    {"phase_id", .kind = PULSEQ_REFERENCE},
    {"time_id", PULSEQ_REFERENCE, .since = 4},
    {"center", PULSEQ_REAL, .since = 5},
    {"delay", PULSEQ_MICROSECONDS, .optional = true},
    {"freq_ppm", PULSEQ_REAL, .since = 5},
    {"phase_ppm", PULSEQ_REAL, .since = 5},
    {"freq", .kind = PULSEQ_REAL},
    {"phase", .kind = PULSEQ_REAL},
    {"use", PULSEQ_WORD, .since = 5},
    {0},
};

static bloch_status fill_gradient(const pulseq_file *file, const double *values, void *item) {
    enum { ID, AMPLITUDE, FIRST, LAST, SHAPE_ID, TIME_ID, DELAY };
    (void)file;
    pulseq_gradient *gradient = item;
    gradient->wave = (pulseq_wave){.form = PULSEQ_LINES,
                                   .amplitude = BLOCH_TWO_PI * values[AMPLITUDE],
                                   .first = BLOCH_TWO_PI * values[FIRST],
                                   .last = BLOCH_TWO_PI * values[LAST],
                                   .start = (picoseconds)values[DELAY],
                                   .value_id = (uint32_t)values[SHAPE_ID],
                                   .time_id = (int64_t)values[TIME_ID]};
    return BLOCH_OK;
}

static const pulseq_column gradients[] = {
    {"id", .kind = PULSEQ_ID},
    {"amplitude", .kind = PULSEQ_REAL},
    {"first", PULSEQ_REAL, .since = 5},
    {"last", PULSEQ_REAL, .since = 5},
    {"shape_id", .kind = PULSEQ_ID},
    {"time_id", PULSEQ_TIME_ID, .since = 4},
    {"delay", PULSEQ_MICROSECONDS, .optional = true},
    {0},
};

static bloch_status fill_trapezoid(const pulseq_file *file, const double *values, void *item) {
    enum { ID, AMPLITUDE, RISE, FLAT, FALL, DELAY };
    (void)file;
    pulseq_wave *wave = &((pulseq_gradient *)item)->wave;
    wave->form = PULSEQ_TRAPEZOID;
    wave->amplitude = BLOCH_TWO_PI * values[AMPLITUDE];
    wave->start = (picoseconds)values[DELAY];
    wave->flat_start = wave->start + (picoseconds)values[RISE];
    wave->flat_end = wave->flat_start + (picoseconds)values[FLAT];
    wave->end = wave->flat_end + (picoseconds)values[FALL];
    return BLOCH_OK;
}

static const pulseq_column trapezoids[] = {
    {"id", .kind = PULSEQ_ID},
    {"amplitude", .kind = PULSEQ_REAL},
    {"rise", .kind = PULSEQ_MICROSECONDS},
    {"flat", .kind = PULSEQ_MICROSECONDS},
    {"fall", .kind = PULSEQ_MICROSECONDS},
    {"delay", PULSEQ_MICROSECONDS, .optional = true},
    {0},
};

static bloch_status fill_adc(const pulseq_file *file, const double *values, void *item) {
    enum { ID, SAMPLES, DWELL, DELAY, OFFSETS, PHASE_ID = OFFSETS + 4 };
    /* With less, rounding to whole picoseconds could put two samples at one time. */
    const double least_dwell_ns = 0.01;
    if (values[DWELL] < (values[SAMPLES] > 0 ? least_dwell_ns : 0)) {
        return BLOCH_BAD_FILE(&file->text, file->text.line,
                              "dwell: expected at least %g ns, got %g", least_dwell_ns,
                              values[DWELL]);
    }
    pulseq_adc *adc = item;
    adc->samples = (size_t)values[SAMPLES];
    adc->dwell = values[DWELL] * 1e3;
    adc->start = (picoseconds)values[DELAY];
    adc->offsets = offsets_at(values + OFFSETS);
    adc->phase_id = (uint32_t)values[PHASE_ID];
    return bloch_pulseq_round_time(file, file->text.line,
                                   values[DELAY] + values[SAMPLES] * adc->dwell, &adc->end);
}

static const pulseq_column adcs[] = {
    {"id", .kind = PULSEQ_ID},
    {"num", .kind = PULSEQ_COUNT},
    {"dwell", .kind = PULSEQ_REAL},
    {"delay", .kind = PULSEQ_MICROSECONDS},
    {"freq_ppm", PULSEQ_REAL, .since = 5},
    {"phase_ppm", PULSEQ_REAL, .since = 5},
    {"freq", .kind = PULSEQ_REAL},
    {"phase", .kind = PULSEQ_REAL},
    {"phase_id", PULSEQ_REFERENCE, .since = 5},
    {0},
};

static bloch_status fill_delay(const pulseq_file *file, const double *values, void *item) {
    (void)file;
    ((pulseq_wait *)item)->end = (picoseconds)values[1];
    return BLOCH_OK;
}

static const pulseq_column delays[] = {
    {"id", .kind = PULSEQ_ID}, {"delay", .kind = PULSEQ_MICROSECONDS}, {0}};

static bloch_status fill_link(const pulseq_file *file, const double *values, void *item) {
    (void)file;
    pulseq_link *link = item;
    link->type_id = (uint32_t)values[1];
    link->object_id = (uint32_t)values[2];
    link->next_id = (uint32_t)values[3];
    return BLOCH_OK;
}

static const pulseq_column links[] = {{"id", .kind = PULSEQ_ID},
                                      {"type", .kind = PULSEQ_ID},
                                      {"ref", .kind = PULSEQ_ID},
                                      {"next", .kind = PULSEQ_REFERENCE},
                                      {0}};

/* The quaternion (w, v) turns g into g + 2 w v x g + 2 v x (v x g). Its six digits leave it a
 * little off unit length, so it is normalised. */
static bloch_status fill_rotation(const pulseq_file *file, const double *values, void *item) {
    const double length = hypot(hypot(values[1], values[2]), hypot(values[3], values[4]));
    if (length == 0) {
        return BLOCH_BAD_FILE(&file->text, file->text.line,
                              "the quaternion of a rotation must have length 1, not 0");
    }
    pulseq_rotation *rotation = item;
    const double w = values[1] / length;
    const double v[3] = {values[2] / length, values[3] / length, values[4] / length};
    for (size_t i = 0; i < 3; i++) {
        const size_t j = (i + 1) % 3;
        const size_t k = (i + 2) % 3;
        rotation->matrix[i][i] = 1 - 2 * (v[j] * v[j] + v[k] * v[k]);
        rotation->matrix[i][j] = 2 * (v[i] * v[j] - w * v[k]);
        rotation->matrix[j][i] = 2 * (v[i] * v[j] + w * v[k]);
    }
    return BLOCH_OK;
}

static const pulseq_column rotations[] = {{"id", .kind = PULSEQ_ID},   {"q0", .kind = PULSEQ_REAL},
                                          {"qx", .kind = PULSEQ_REAL}, {"qy", .kind = PULSEQ_REAL},
                                          {"qz", .kind = PULSEQ_REAL}, {0}};

static bloch_status fill_trigger(const pulseq_file *file, const double *values, void *item) {
    enum { ID, TYPE, CHANNEL, DELAY, DURATION };
    (void)file;
    ((pulseq_wait *)item)->end = (picoseconds)(values[DELAY] + values[DURATION]);
    return BLOCH_OK;
}

static const pulseq_column triggers[] = {{"id", .kind = PULSEQ_ID},
                                         {"type", .kind = PULSEQ_REAL},
                                         {"channel", .kind = PULSEQ_REAL},
                                         {"delay", .kind = PULSEQ_MICROSECONDS},
                                         {"duration", .kind = PULSEQ_MICROSECONDS},
                                         {0}};

static const pulseq_column labels[] = {
    {"id", .kind = PULSEQ_ID}, {"value", .kind = PULSEQ_REAL}, {"label", .kind = PULSEQ_TEXT}, {0}};

static const pulseq_column soft_delays[] = {
    {"id", .kind = PULSEQ_ID},       {"num", .kind = PULSEQ_REAL},  {"offset", .kind = PULSEQ_REAL},
    {"factor", .kind = PULSEQ_REAL}, {"hint", .kind = PULSEQ_TEXT}, {0}};

static const pulseq_section sections[] = {
    {"BLOCKS", PULSEQ_BLOCKS, blocks, fill_block},
    {"RF", PULSEQ_PULSES, pulses, fill_pulse},
    {"GRADIENTS", PULSEQ_GRADIENTS, gradients, fill_gradient},
    {"TRAP", PULSEQ_GRADIENTS, trapezoids, fill_trapezoid},
    {"ADC", PULSEQ_ADCS, adcs, fill_adc},
    {"DELAYS", PULSEQ_DELAYS, delays, fill_delay},
    {"SHAPES", PULSEQ_SHAPES, NULL, NULL},
    {"EXTENSIONS", PULSEQ_LINKS, links, fill_link},
    {"TRIGGERS", PULSEQ_TRIGGERS, triggers, fill_trigger},
    {"LABELSET", PULSEQ_LABEL_SETS, labels, NULL},
    {"LABELINC", PULSEQ_LABEL_INCREMENTS, labels, NULL},
    {"DELAYS", PULSEQ_SOFT_DELAYS, soft_delays, NULL},
    {"RF_SHIMS", PULSEQ_SHIMS, NULL, NULL},
    {"ROTATIONS", PULSEQ_ROTATIONS, rotations, fill_rotation},
    {0},
};

const pulseq_section *bloch_pulseq_section_named(bloch_span name, bool is_extension) {
    const pulseq_section *section = sections;
    while (section->name != NULL && (!bloch_equals(name, section->name) ||
                                     is_extension != (section->table >= PULSEQ_ROTATIONS))) {
        section++;
    }
    return section->name != NULL ? section : NULL;
}
