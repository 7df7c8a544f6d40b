#include "pulseq_rows.h"

#include <stdio.h>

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
    if (memchr(row->start, '#', row->length) != NULL) {
        *row = bloch_before(*row, "#");
    }
    return true;
}

bloch_status bloch_pulseq_read_field(pulseq_file *file, bloch_span word, const char *name,
                                     pulseq_kind kind, double *value) {
    BLOCH_TRY(bloch_read_number(&file->text, word, name, value));
    return bloch_pulseq_check_number(file, name, kind, value);
}

/* The columns that the rows of a section have, as indices into its list. */
typedef struct layout {
    size_t count;
    size_t indices[PULSEQ_MAX_COLUMNS];
} layout;

typedef enum writer { OLD_WRITER, STANDARD_WRITER, MRZERO_WRITER } writer;

static layout lay_out(const pulseq_file *file, const pulseq_column *columns, writer by) {
    layout result = {0};
    for (size_t i = 0; columns[i].name != NULL; i++) {
        if (bloch_pulseq_has_column(file, &columns[i]) &&
            (by != OLD_WRITER || !columns[i].optional) &&
            (by == MRZERO_WRITER || !columns[i].dialect)) {
            result.indices[result.count++] = i;
        }
    }
    return result;
}

size_t bloch_pulseq_count_words(bloch_span row) {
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
    const layout brief = lay_out(file, columns, OLD_WRITER);
    return old_writer && bloch_pulseq_count_words(first_row) == brief.count
               ? brief
               : lay_out(file, columns, STANDARD_WRITER);
}

static bloch_status wrong_count(const pulseq_file *file, const pulseq_column *columns,
                                const layout *expected, bloch_span row) {
    char names[PULSEQ_MAX_COLUMNS * 16] = "";
    size_t used = 0;
    for (size_t i = 0; i < expected->count && used < sizeof names; i++) {
        used += (size_t)snprintf(names + used, sizeof names - used, "%s%s", i > 0 ? " " : "",
                                 columns[expected->indices[i]].name);
    }
    return BLOCH_BAD_FILE(&file->text, file->text.line,
                          "expected %zu values in version 1.%d (%s), got %zu%s", expected->count,
                          file->minor, names, bloch_pulseq_count_words(row),
                          bloch_line_is_open(&file->text) ? ": the file may be cut short" : "");
}

static bloch_status read_row(pulseq_file *file, const pulseq_column *columns, const layout *present,
                             bloch_span line, pulseq_row *row) {
    bloch_span words[PULSEQ_MAX_COLUMNS];
    bloch_span rest = line;
    for (size_t i = 0; i < present->count; i++) {
        if (columns[present->indices[i]].kind >= PULSEQ_LABEL) { /* it may hold blanks */
            words[i] = bloch_trim(rest);
            rest.length = 0;
        } else {
            words[i] = bloch_next_word(&rest);
        }
        if (words[i].length == 0) {
            return wrong_count(file, columns, present, line);
        }
    }
    if (rest.length > 0) {
        return wrong_count(file, columns, present, line);
    }
    for (size_t i = 0; i < present->count; i++) {
        const pulseq_column *column = &columns[present->indices[i]];
        double *value = &row->values[present->indices[i]];
        if (column->kind < PULSEQ_LETTER) {
            BLOCH_TRY(bloch_pulseq_read_field(file, words[i], column->name, column->kind, value));
        } else if (column->kind == PULSEQ_LETTER && bloch_parse_number(words[i], value)) {
            return BLOCH_BAD_FILE(&file->text, file->text.line, "%s: expected letters, got %s",
                                  column->name, bloch_quote(words[i]).string);
        } else {
            row->text = words[i];
        }
    }
    return BLOCH_OK;
}

static bloch_status read_columns(pulseq_file *file, const pulseq_section *section) {
    const pulseq_column *columns = section->columns;
    bloch_span line;
    if (!bloch_pulseq_next_row(&file->text, &line)) {
        return BLOCH_OK;
    }
    const layout usual = choose_layout(file, columns, line);
    const layout dialect = lay_out(file, columns, MRZERO_WRITER);
    const bool has_dialect = dialect.count > lay_out(file, columns, STANDARD_WRITER).count;
    do {
        pulseq_row row = {.text = {"", 0}};
        const bool extended = has_dialect && bloch_pulseq_count_words(line) == dialect.count;
        BLOCH_TRY(read_row(file, columns, extended ? &dialect : &usual, line, &row));
        BLOCH_TRY(bloch_pulseq_add_row(file, section, &row));
    } while (bloch_pulseq_next_row(&file->text, &line));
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
    pulseq_shim *shim = NULL;
    BLOCH_TRY(bloch_pulseq_add_shim(file, id, &shim));
    while (row.length > 0) {
        double magnitude = 0;
        double phase = 0;
        BLOCH_TRY(take_field(file, &row, "shim magnitude", PULSEQ_REAL, &magnitude));
        BLOCH_TRY(take_field(file, &row, "shim phase", PULSEQ_REAL, &phase));
        BLOCH_TRY(bloch_pulseq_add_shim_channel(file, magnitude, phase, shim));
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
    bloch_span row;
    double samples = 0;
    if (bloch_pulseq_next_row(&file->text, &row)) {
        BLOCH_TRY(read_labelled(file, row, "num_samples", PULSEQ_COUNT, &samples));
    }
    return bloch_pulseq_size_shape(file, samples, shape);
}

/* Reads the shape that starts on `*row`. If another follows, `*row` becomes its first line. */
static bloch_status read_shape(pulseq_file *file, bloch_span *row, bool *another) {
    double id = 0;
    BLOCH_TRY(read_labelled(file, *row, "shape_id", PULSEQ_ID, &id));
    pulseq_shape *shape = bloch_pulseq_add(file, PULSEQ_SHAPES, id);
    if (shape == NULL) {
        return bloch_no_memory(&file->text);
    }
    BLOCH_TRY(read_length(file, shape));
    *another = false;
    while (bloch_pulseq_next_row(&file->text, row)) {
        if (!bloch_is_digit(row->start[0]) && bloch_starts_with(*row, "shape_id")) {
            *another = true;
            break;
        }
        double number = 0;
        BLOCH_TRY(bloch_pulseq_read_field(file, *row, "shape sample", PULSEQ_REAL, &number));
        BLOCH_TRY(bloch_pulseq_add_shape_number(file, number, shape));
    }
    return BLOCH_OK;
}

static bloch_status read_shapes(pulseq_file *file) {
    bloch_span row;
    bool another = bloch_pulseq_next_row(&file->text, &row);
    while (another) {
        BLOCH_TRY(read_shape(file, &row, &another));
    }
    return BLOCH_OK;
}

bloch_status bloch_pulseq_read_rows(pulseq_file *file, const pulseq_section *section) {
    if (section->columns != NULL) {
        return read_columns(file, section);
    }
    return section->table == PULSEQ_SHAPES ? read_shapes(file) : read_shims(file);
}
