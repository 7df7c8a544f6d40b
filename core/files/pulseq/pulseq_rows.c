#include "pulseq_rows.h"
#include "pulseq_shapes.h"

#include <stdio.h>
#include <stdlib.h>

enum { MAX_COLUMNS = 12 };

/* Far past any real value, and small enough that no product in a step overflows. */
static const double largest_number = 1e30;

/* 2^53: counts up to here are exact. The limits on them come later, with their own messages. */
static const double largest_count = 9007199254740992.0;

static bool is_heading(bloch_span line) {
    return line.start[0] == '[' ||
           (!bloch_is_digit(line.start[0]) && bloch_equals(bloch_next_word(&line), "extension"));
}

bool bloch_pulseq_next_line(bloch_text *text, bloch_span *line, bool (*ends_section)(bloch_span)) {
    while (bloch_next_line(text, line)) {
        if (ends_section(*line)) {
            text->position = (size_t)(line->start - text->data);
            text->line--;
            return false;
        }
        if (line->start[0] != '#') {
            return true;
        }
    }
    return false;
}

bool bloch_pulseq_next_row(bloch_text *text, bloch_span *row) {
    if (!bloch_pulseq_next_line(text, row, is_heading)) {
        return false;
    }
    *row = bloch_before(*row, "#");
    return true;
}

bloch_status bloch_pulseq_read_field(pulseq_file *file, bloch_span word, const char *name,
                                     pulseq_kind kind, double *value) {
    static const struct {
        double least;
        bool is_id;
        const char *expected;
    } ranges[] = {
        [PULSEQ_REAL] = {-INFINITY, false, "a magnitude of at most 1e30"},
        [PULSEQ_ID] = {1, true, "a whole number from 1 to 4294967295"},
        [PULSEQ_REFERENCE] = {0, true, "a whole number from 0 to 4294967295"},
        [PULSEQ_TIME_ID] = {-1, true, "a whole number from -1 to 4294967295"},
        [PULSEQ_COUNT] = {0, false, "a whole number from 0"},
        [PULSEQ_MICROSECONDS] = {0, false, "a time from 0"},
    };
    bloch_text *text = &file->text;
    *value = 0;
    if (kind == PULSEQ_WORD && bloch_parse_number(word, value)) {
        return BLOCH_BAD_FILE(text, text->line, "%s: expected letters, got %s", name,
                              bloch_quote(word).string);
    }
    if (kind == PULSEQ_WORD || kind == PULSEQ_TEXT) {
        return BLOCH_OK;
    }
    BLOCH_TRY(bloch_read_number(text, word, name, value));
    const bool whole = ranges[kind].is_id || kind == PULSEQ_COUNT;
    if (*value < ranges[kind].least || (ranges[kind].is_id && *value > UINT32_MAX) ||
        (kind == PULSEQ_REAL && fabs(*value) > largest_number) ||
        (whole && *value != floor(*value))) {
        return BLOCH_BAD_FILE(text, text->line, "%s: expected %s, got %s", name,
                              ranges[kind].expected, bloch_quote(word).string);
    }
    if (kind == PULSEQ_COUNT && *value > largest_count) {
        return BLOCH_PAST_LIMIT(text, text->line, "%s: %s is past the limit of 2^53", name,
                                bloch_quote(word).string);
    }
    if (kind == PULSEQ_MICROSECONDS) {
        picoseconds time = 0;
        BLOCH_TRY(bloch_pulseq_round_time(file, text->line, *value * 1e6, &time));
        *value = (double)time;
    }
    return BLOCH_OK;
}

/* The columns that the rows of a section have, as indices into its list. */
typedef struct layout {
    size_t count;
    size_t indices[MAX_COLUMNS];
} layout;

static layout lay_out(const pulseq_file *file, const pulseq_column *columns, bool with_optional) {
    layout result = {0};
    for (size_t i = 0; columns[i].name != NULL; i++) {
        const bool outdated = columns[i].until != 0 && columns[i].until < file->minor;
        if (columns[i].since <= file->minor && !outdated &&
            (with_optional || !columns[i].optional)) {
            result.indices[result.count++] = i;
        }
    }
    return result;
}

static size_t count_words(bloch_span row) {
    size_t count = 0;
    while (bloch_next_word(&row).length > 0) {
        count++;
    }
    return count;
}

/* The first row decides for all, so that a later one that has lost a value is not misread. */
static layout choose_layout(const pulseq_file *file, const pulseq_column *columns,
                            bloch_span first_row) {
    const bool old_writer = file->minor <= 2 || (file->minor == 3 && file->from_jemris);
    const layout brief = lay_out(file, columns, false);
    return old_writer && count_words(first_row) == brief.count ? brief
                                                               : lay_out(file, columns, true);
}

static bloch_status wrong_count(const pulseq_file *file, const pulseq_column *columns,
                                const layout *expected, bloch_span row) {
    char names[MAX_COLUMNS * 16] = "";
    size_t used = 0;
    for (size_t i = 0; i < expected->count && used < sizeof names; i++) {
        used += (size_t)snprintf(names + used, sizeof names - used, "%s%s", i > 0 ? " " : "",
                                 columns[expected->indices[i]].name);
    }
    return BLOCH_BAD_FILE(&file->text, file->text.line,
                          "expected %zu values in version 1.%d (%s), got %zu%s", expected->count,
                          file->minor, names, count_words(row),
                          bloch_line_is_open(&file->text) ? ": the file may be cut short" : "");
}

static bloch_status read_row(pulseq_file *file, const pulseq_column *columns, const layout *present,
                             bloch_span row, double *values) {
    bloch_span words[MAX_COLUMNS];
    bloch_span rest = row;
    for (size_t i = 0; i < present->count; i++) {
        words[i] = bloch_next_word(&rest);
        if (words[i].length == 0) {
            return wrong_count(file, columns, present, row);
        }
    }
    if (rest.length > 0 && columns[present->indices[present->count - 1]].kind != PULSEQ_TEXT) {
        return wrong_count(file, columns, present, row);
    }
    for (size_t i = 0; i < present->count; i++) {
        const size_t index = present->indices[i];
        BLOCH_TRY(bloch_pulseq_read_field(file, words[i], columns[index].name, columns[index].kind,
                                          &values[index]));
    }
    return BLOCH_OK;
}

static bloch_status read_columns(pulseq_file *file, const pulseq_section *section) {
    const pulseq_column *columns = section->columns;
    double values[MAX_COLUMNS] = {0};
    bloch_span row;
    if (!bloch_pulseq_next_row(&file->text, &row)) {
        return BLOCH_OK;
    }
    const layout present = choose_layout(file, columns, row);
    do {
        BLOCH_TRY(read_row(file, columns, &present, row, values));
        void *item = bloch_pulseq_add(file, section->table, values[0]);
        if (item == NULL) {
            return bloch_no_memory(&file->text);
        }
        BLOCH_TRY(section->fill != NULL ? section->fill(file, values, item) : BLOCH_OK);
    } while (bloch_pulseq_next_row(&file->text, &row));
    return BLOCH_OK;
}

static bloch_status take_field(pulseq_file *file, bloch_span *row, const char *name,
                               pulseq_kind kind, double *value) {
    return bloch_pulseq_read_field(file, bloch_next_word(row), name, kind, value);
}

static bloch_status read_shim(pulseq_file *file, bloch_span row) {
    double id = 0;
    double channels = 0;
    BLOCH_TRY(take_field(file, &row, "id", PULSEQ_ID, &id));
    BLOCH_TRY(take_field(file, &row, "num_chan", PULSEQ_ID, &channels));
    pulseq_shim *shim = bloch_pulseq_add(file, PULSEQ_SHIMS, id);
    if (shim == NULL) {
        return bloch_no_memory(&file->text);
    }
    shim->first = file->shim_weights.count;
    for (; row.length > 0; shim->channels++) {
        double magnitude = 0;
        double phase = 0;
        BLOCH_TRY(take_field(file, &row, "shim magnitude", PULSEQ_REAL, &magnitude));
        BLOCH_TRY(take_field(file, &row, "shim phase", PULSEQ_REAL, &phase));
        bloch_phasor *weight = bloch_append(&file->shim_weights, sizeof *weight);
        if (weight == NULL) {
            return bloch_no_memory(&file->text);
        }
        *weight = bloch_polar(magnitude, phase / BLOCH_TWO_PI);
    }
    if ((double)shim->channels != channels) {
        return BLOCH_BAD_FILE(&file->text, file->text.line,
                              "expected a magnitude and a phase for %.0f channels, got %zu",
                              channels, shim->channels);
    }
    return BLOCH_OK;
}

static bloch_status read_shims(pulseq_file *file) {
    bloch_span row;
    while (bloch_pulseq_next_row(&file->text, &row)) {
        BLOCH_TRY(read_shim(file, row));
    }
    return BLOCH_OK;
}

static bloch_status read_labelled(pulseq_file *file, bloch_span row, const char *label,
                                  pulseq_kind kind, double *value) {
    bloch_span rest = row;
    if (!bloch_equals(bloch_next_word(&rest), label)) {
        return BLOCH_BAD_FILE(&file->text, file->text.line, "expected %s, got \"%s\"", label,
                              bloch_quote(row).string);
    }
    return bloch_pulseq_read_field(file, bloch_trim(rest), label, kind, value);
}

static bloch_status read_length(pulseq_file *file, pulseq_shape *shape) {
    const bloch_text *text = &file->text;
    bloch_span row;
    double samples = 0;
    if (bloch_pulseq_next_row(&file->text, &row)) {
        BLOCH_TRY(read_labelled(file, row, "num_samples", PULSEQ_COUNT, &samples));
    }
    if (samples == 0) {
        return BLOCH_BAD_FILE(text, text->line, "shape %u needs a num_samples of at least 1",
                              shape->origin.id);
    }
    if (samples > BLOCH_MAX_SHAPE_SAMPLES) {
        return BLOCH_PAST_LIMIT(text, text->line, "shape %u has %.0f samples, and the limit is %d",
                                shape->origin.id, samples, BLOCH_MAX_SHAPE_SAMPLES);
    }
    shape->samples = (size_t)samples;
    return BLOCH_OK;
}

/* Reads the shape that starts on `*row`. If another follows, `*row` becomes its first line. */
static bloch_status read_shape(pulseq_file *file, bloch_array *stored, bloch_span *row,
                               bool *another) {
    double id = 0;
    BLOCH_TRY(read_labelled(file, *row, "shape_id", PULSEQ_ID, &id));
    pulseq_shape *shape = bloch_pulseq_add(file, PULSEQ_SHAPES, id);
    if (shape == NULL) {
        return bloch_no_memory(&file->text);
    }
    BLOCH_TRY(read_length(file, shape));
    stored->count = 0;
    *another = false;
    while (bloch_pulseq_next_row(&file->text, row)) {
        if (bloch_starts_with(*row, "shape_id")) {
            *another = true;
            break;
        }
        double *value = bloch_append(stored, sizeof *value);
        if (value == NULL) {
            return bloch_no_memory(&file->text);
        }
        BLOCH_TRY(bloch_pulseq_read_field(file, *row, "shape sample", PULSEQ_REAL, value));
    }
    return bloch_pulseq_unpack_shape(file, stored, shape);
}

static bloch_status read_shapes(pulseq_file *file) {
    bloch_array stored = {0};
    bloch_span row;
    bloch_status status = BLOCH_OK;
    bool another = bloch_pulseq_next_row(&file->text, &row);
    while (another && status == BLOCH_OK) {
        status = read_shape(file, &stored, &row, &another);
    }
    free(stored.items);
    return status;
}

bloch_status bloch_pulseq_read_rows(pulseq_file *file, const pulseq_section *section) {
    if (section->columns != NULL) {
        return read_columns(file, section);
    }
    return section->table == PULSEQ_SHAPES ? read_shapes(file) : read_shims(file);
}
