#include "pulseq_sections.h"

static bloch_status fill_block(pulseq_file *file, const pulseq_row *row, void *item) {
    enum { ID, DELAY_ID, DURATION, RF, GX, GY, GZ, ADC, EXTENSION };
    pulseq_block *block = item;
    block->length = (int64_t)row->values[file->minor >= 4 ? DURATION : DELAY_ID];
    block->rf_id = (uint32_t)row->values[RF];
    for (size_t axis = 0; axis < 3; axis++) {
        block->gradient_ids[axis] = (uint32_t)row->values[GX + axis];
    }
    block->adc_id = (uint32_t)row->values[ADC];
    block->link_id = (uint32_t)row->values[EXTENSION];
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

/* The initial of excitation, refocusing, inversion, saturation, preparation, other or undefined. */
static char use_named(bloch_span word) {
    static const char *const uses[] = {"e", "r", "i", "s", "p", "o"};
    for (size_t i = 0; i < sizeof uses / sizeof *uses; i++) {
        if (bloch_starts_with(word, uses[i])) {
            return uses[i][0];
        }
    }
    return 'u';
}

static bloch_status fill_pulse(pulseq_file *file, const pulseq_row *row, void *item) {
    enum {
        ID,
        AMPLITUDE,
        MAGNITUDE_ID,
        PHASE_ID,
        TIME_ID,
        CENTER,
        DELAY,
        OFFSETS,
        SHIM_IDS = OFFSETS + 5
    };
    pulseq_rf *rf = item;
    rf->wave = (pulseq_wave){.form = PULSEQ_STAIRS,
                             .amplitude = BLOCH_TWO_PI * row->values[AMPLITUDE],
                             .start = (picoseconds)row->values[DELAY],
                             .value_id = (uint32_t)row->values[MAGNITUDE_ID],
                             .phase_id = (uint32_t)row->values[PHASE_ID],
                             .time_id = (int64_t)row->values[TIME_ID]};
    rf->offsets = offsets_at(row->values + OFFSETS);
    rf->centre = row->values[CENTER];
    rf->use = use_named(row->text);
    rf->shim_ids[0] = (uint32_t)row->values[SHIM_IDS];
    rf->shim_ids[1] = (uint32_t)row->values[SHIM_IDS + 1];
    if ((rf->shim_ids[0] == 0) != (rf->shim_ids[1] == 0)) {
        return BLOCH_BAD_FILE(&file->text, file->text.line,
                              "expected both shim_mag_id and shim_phase_id, or 0 for both");
    }
    return BLOCH_OK;
}

static const pulseq_column pulses[] = {
    {"id", .kind = PULSEQ_ID},
    {"amplitude", .kind = PULSEQ_REAL},
    {"mag_id", .kind = PULSEQ_ID},
    {"phase_id", .kind = PULSEQ_REFERENCE},
    {"time_id", PULSEQ_REFERENCE, .since = 4},
    {"center", PULSEQ_SIGNED_TIME, .since = 5},
    {"delay", PULSEQ_TIME, .optional = true},
    {"freq_ppm", PULSEQ_REAL, .since = 5},
    {"phase_ppm", PULSEQ_REAL, .since = 5},
    {"freq", .kind = PULSEQ_REAL},
    {"phase", .kind = PULSEQ_REAL},
    {"use", PULSEQ_LETTER, .since = 5},
    {"shim_mag_id", PULSEQ_REFERENCE, .until = 4, .dialect = true},
    {"shim_phase_id", PULSEQ_REFERENCE, .until = 4, .dialect = true},
    {0},
};

static bloch_status fill_gradient(pulseq_file *file, const pulseq_row *row, void *item) {
    enum { ID, AMPLITUDE, FIRST, LAST, SHAPE_ID, TIME_ID, DELAY };
    pulseq_gradient *gradient = item;
    gradient->wave = (pulseq_wave){.form = PULSEQ_LINES,
                                   .knows_ends = file->minor >= 5,
                                   .amplitude = BLOCH_TWO_PI * row->values[AMPLITUDE],
                                   .first = BLOCH_TWO_PI * row->values[FIRST],
                                   .last = BLOCH_TWO_PI * row->values[LAST],
                                   .start = (picoseconds)row->values[DELAY],
                                   .value_id = (uint32_t)row->values[SHAPE_ID],
                                   .time_id = (int64_t)row->values[TIME_ID]};
    return BLOCH_OK;
}

static const pulseq_column gradients[] = {
    {"id", .kind = PULSEQ_ID},
    {"amplitude", .kind = PULSEQ_REAL},
    {"first", PULSEQ_REAL, .since = 5},
    {"last", PULSEQ_REAL, .since = 5},
    {"shape_id", .kind = PULSEQ_ID},
    {"time_id", PULSEQ_TIME_ID, .since = 4},
    {"delay", PULSEQ_TIME, .optional = true},
    {0},
};

static bloch_status fill_trapezoid(pulseq_file *file, const pulseq_row *row, void *item) {
    enum { ID, AMPLITUDE, RISE, FLAT, FALL, DELAY };
    (void)file;
    pulseq_wave *wave = &((pulseq_gradient *)item)->wave;
    wave->form = PULSEQ_TRAPEZOID;
    wave->amplitude = BLOCH_TWO_PI * row->values[AMPLITUDE];
    wave->start = (picoseconds)row->values[DELAY];
    wave->flat_start = wave->start + (picoseconds)row->values[RISE];
    wave->flat_end = wave->flat_start + (picoseconds)row->values[FLAT];
    wave->end = wave->flat_end + (picoseconds)row->values[FALL];
    return BLOCH_OK;
}

static const pulseq_column trapezoids[] = {
    {"id", .kind = PULSEQ_ID},
    {"amplitude", .kind = PULSEQ_REAL},
    {"rise", .kind = PULSEQ_TIME},
    {"flat", .kind = PULSEQ_TIME},
    {"fall", .kind = PULSEQ_TIME},
    {"delay", PULSEQ_TIME, .optional = true},
    {0},
};

static bloch_status fill_adc(pulseq_file *file, const pulseq_row *row, void *item) {
    enum { ID, SAMPLES, DWELL, DELAY, OFFSETS, PHASE_ID = OFFSETS + 4 };
    /* With less, rounding to whole picoseconds could put two samples at one time. */
    const double least_dwell = 10;
    if (row->values[DWELL] < (row->values[SAMPLES] > 0 ? least_dwell : 0)) {
        return BLOCH_BAD_FILE(&file->text, file->text.line,
                              "dwell: expected at least %g ns, got %g", least_dwell / 1e3,
                              row->values[DWELL] / 1e3);
    }
    pulseq_adc *adc = item;
    adc->samples = (size_t)row->values[SAMPLES];
    adc->dwell = row->values[DWELL];
    adc->start = (picoseconds)row->values[DELAY];
    adc->offsets = offsets_at(row->values + OFFSETS);
    adc->phase_id = (uint32_t)row->values[PHASE_ID];
    return bloch_pulseq_round_time(
        file, file->text.line, row->values[DELAY] + row->values[SAMPLES] * adc->dwell, &adc->end);
}

static const pulseq_column adcs[] = {
    {"id", .kind = PULSEQ_ID},
    {"num", .kind = PULSEQ_COUNT},
    {"dwell", .kind = PULSEQ_DWELL},
    {"delay", .kind = PULSEQ_TIME},
    {"freq_ppm", PULSEQ_REAL, .since = 5},
    {"phase_ppm", PULSEQ_REAL, .since = 5},
    {"freq", .kind = PULSEQ_REAL},
    {"phase", .kind = PULSEQ_REAL},
    {"phase_id", PULSEQ_REFERENCE, .since = 5},
    {0},
};

static bloch_status fill_delay(pulseq_file *file, const pulseq_row *row, void *item) {
    (void)file;
    ((pulseq_wait *)item)->end = (picoseconds)row->values[1];
    return BLOCH_OK;
}

static const pulseq_column delays[] = {
    {"id", .kind = PULSEQ_ID}, {"delay", .kind = PULSEQ_TIME}, {0}};

static bloch_status fill_link(pulseq_file *file, const pulseq_row *row, void *item) {
    (void)file;
    pulseq_link *link = item;
    link->type_id = (uint32_t)row->values[1];
    link->object_id = (uint32_t)row->values[2];
    link->next_id = (uint32_t)row->values[3];
    return BLOCH_OK;
}

static const pulseq_column links[] = {{"id", .kind = PULSEQ_ID},
                                      {"type", .kind = PULSEQ_ID},
                                      {"ref", .kind = PULSEQ_ID},
                                      {"next", .kind = PULSEQ_REFERENCE},
                                      {0}};

/* The quaternion (w, v) turns g into g + 2 w v x g + 2 v x (v x g). Its six digits leave it a
 * little off unit length, so it is normalised. */
static bloch_status fill_rotation(pulseq_file *file, const pulseq_row *row, void *item) {
    const double length =
        hypot(hypot(row->values[1], row->values[2]), hypot(row->values[3], row->values[4]));
    if (length == 0) {
        return BLOCH_BAD_FILE(&file->text, file->text.line,
                              "the quaternion of a rotation must have length 1, not 0");
    }
    pulseq_rotation *rotation = item;
    const double w = row->values[1] / length;
    const double v[3] = {row->values[2] / length, row->values[3] / length, row->values[4] / length};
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

static bloch_status fill_trigger(pulseq_file *file, const pulseq_row *row, void *item) {
    enum { ID, TYPE, CHANNEL, DELAY, DURATION };
    (void)file;
    ((pulseq_wait *)item)->end = (picoseconds)(row->values[DELAY] + row->values[DURATION]);
    return BLOCH_OK;
}

static const pulseq_column triggers[] = {
    {"id", .kind = PULSEQ_ID},           {"type", .kind = PULSEQ_INTEGER},
    {"channel", .kind = PULSEQ_INTEGER}, {"delay", .kind = PULSEQ_TIME},
    {"duration", .kind = PULSEQ_TIME},   {0}};

bloch_span bloch_pulseq_standard_label(size_t number) {
    /* In the order of getSupportedLabels. */
    static const char *const names[] = {
        "SLC", "SEG", "REP", "AVG", "SET", "ECO",   "PHS", "LIN",   "PAR",   "ACQ",   "TRID", "NAV",
        "REV", "SMS", "REF", "IMA", "OFF", "NOISE", "PMC", "NOROT", "NOPOS", "NOSCL", "ONCE"};
    return bloch_span_of(number >= 1 && number <= sizeof names / sizeof *names ? names[number - 1]
                                                                               : "");
}

/* A standard label gets its usual capitals. So do the two names that info.readouts keeps for
 * itself. */
static bloch_span usual_spelling(bloch_span name) {
    if (bloch_is_one_of(name, "first count")) {
        return bloch_span_of(bloch_equals(name, "first") ? "FIRST" : "COUNT");
    }
    for (size_t number = 1; bloch_pulseq_standard_label(number).length > 0; number++) {
        if (bloch_equals(name, bloch_pulseq_standard_label(number).start)) {
            return bloch_pulseq_standard_label(number);
        }
    }
    return name;
}

/* Its place among the file's labels, or their number if it is new. */
static size_t find_label(const pulseq_file *file, bloch_span name) {
    const bloch_span *known = file->labels.items;
    size_t i = 0;
    while (i < file->labels.count && !(known[i].length == name.length &&
                                       bloch_has_prefix(name, known[i].start, name.length))) {
        i++;
    }
    return i;
}

static bloch_status fill_label_change(pulseq_file *file, const pulseq_row *row, void *item) {
    /* Each label costs a number for each readout. The standard has 23. */
    enum { MOST_LABELS = 256 };
    pulseq_label_change *change = item;
    change->value = row->values[1];
    change->label = find_label(file, row->text);
    if (change->label == file->labels.count) {
        change->label = find_label(file, usual_spelling(row->text));
    }
    if (change->label < file->labels.count) {
        return BLOCH_OK;
    }
    if (change->label == MOST_LABELS) {
        return BLOCH_PAST_LIMIT(&file->text, file->text.line,
                                "the file is past the limit of %d different labels", MOST_LABELS);
    }
    bloch_span *name = bloch_append(&file->labels, sizeof *name);
    if (name == NULL) {
        return bloch_no_memory(&file->text);
    }
    *name = usual_spelling(row->text);
    return BLOCH_OK;
}

static const pulseq_column labels[] = {{"id", .kind = PULSEQ_ID},
                                       {"value", .kind = PULSEQ_INTEGER},
                                       {"label", .kind = PULSEQ_LABEL},
                                       {0}};

static bloch_status fill_soft_delay(pulseq_file *file, const pulseq_row *row, void *item) {
    enum { ID, NUMBER, OFFSET, FACTOR };
    (void)file;
    pulseq_soft_delay *delay = item;
    delay->name = row->text;
    delay->offset = row->values[OFFSET];
    delay->factor = row->values[FACTOR];
    return BLOCH_OK;
}

static const pulseq_column soft_delays[] = {
    {"id", .kind = PULSEQ_ID},
    {"num", .kind = PULSEQ_INTEGER},
    {"offset", .kind = PULSEQ_SIGNED_TIME},
    {"factor", .kind = PULSEQ_REAL},
    {"hint", .kind = PULSEQ_NAME},
    {0},
};

static const pulseq_section sections[] = {
    {"BLOCKS", 2, PULSEQ_BLOCKS, blocks, fill_block},
    {"RF", 3, PULSEQ_PULSES, pulses, fill_pulse},
    {"GRADIENTS", 4, PULSEQ_GRADIENTS, gradients, fill_gradient},
    {"TRAP", 5, PULSEQ_GRADIENTS, trapezoids, fill_trapezoid},
    {"ADC", 6, PULSEQ_ADCS, adcs, fill_adc},
    {"DELAYS", 7, PULSEQ_DELAYS, delays, fill_delay},
    {"SHAPES", 8, PULSEQ_SHAPES, NULL, NULL},
    {"EXTENSIONS", 9, PULSEQ_LINKS, links, fill_link},
    {"TRIGGERS", 10, PULSEQ_TRIGGERS, triggers, fill_trigger},
    {"LABELSET", 11, PULSEQ_LABEL_SETS, labels, fill_label_change},
    {"LABELINC", 12, PULSEQ_LABEL_INCREMENTS, labels, fill_label_change},
    {"DELAYS", 13, PULSEQ_SOFT_DELAYS, soft_delays, fill_soft_delay},
    {"RF_SHIMS", 14, PULSEQ_SHIMS, NULL, NULL},
    {"ROTATIONS", 15, PULSEQ_ROTATIONS, rotations, fill_rotation},
};

const pulseq_section *bloch_pulseq_section_named(bloch_span name, bool is_extension) {
    for (size_t i = 0; i < sizeof sections / sizeof *sections; i++) {
        if (bloch_equals(name, sections[i].name) &&
            is_extension == (sections[i].table >= PULSEQ_ROTATIONS)) {
            return &sections[i];
        }
    }
    return NULL;
}

const pulseq_section *bloch_pulseq_section_coded(unsigned code) {
    for (size_t i = 0; i < sizeof sections / sizeof *sections; i++) {
        if (code == sections[i].code) {
            return &sections[i];
        }
    }
    return NULL;
}
