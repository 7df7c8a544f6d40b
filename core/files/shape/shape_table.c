/* Shapes that are a table below a loose header, told apart by that header and by their rows.
 *
 *     Varian    "# KEY value"     phase in degrees, amplitude, [relative duration, [gate]]
 *     Siemens   "KEY: value"      magnitude, phase in rad ; (index)
 *     text      names of columns  as the names or the options say */
#include "shape.h"

#include <math.h>

/* Nobody writes the second of two numbers as in "0,05", or the first as in "-0,5". */
static bool has_telling_fraction(bloch_text *text, size_t first_row) {
    bool found = false;
    bloch_span line;
    for (bloch_rewind(text); bloch_next_line(text, &line);) {
        double value = 0;
        if (text->line < first_row || bloch_shape_is_comment(line)) {
            continue;
        }
        if (!bloch_parse_number(line, &value) || bloch_contains(line, ".")) {
            return false;
        }
        const bloch_span fraction = bloch_after(line, ",");
        found = found || bloch_starts_with(line, "-0,") ||
                (fraction.length > 1 && fraction.start[0] == '0');
    }
    return found;
}

static shape_syntax choose_syntax(shape_file *file, const shape_preamble *above,
                                  const shape_layout *asked) {
    const bool asked_two = asked->columns[SHAPE_PHASE] != 0 || asked->columns[SHAPE_IMAGINARY] != 0;
    shape_syntax syntax = {.notes_after = above->names.notes_after};
    if (syntax.notes_after > 0 && above->names.separator == ',') {
        syntax.commas = SHAPE_COMMAS_SEPARATE;
    } else if (!above->siemens && !above->varian && !asked_two &&
               (asked->columns[SHAPE_REAL] != 0 || above->names.count == 1 ||
                has_telling_fraction(&file->text, above->end))) {
        syntax.commas = SHAPE_COMMAS_OF_ONE_COLUMN;
    }
    return syntax;
}

static bloch_status read_rows(shape_file *file, size_t first_row, shape_syntax syntax) {
    bloch_text *text = &file->text;
    bool indexed = false;
    bloch_span whole;
    for (bloch_rewind(text); bloch_next_line(text, &whole);) {
        if (bloch_equals(whole, "\"\"") && text->line + 1 >= first_row) {
            return BLOCH_BAD_FILE(text, text->line, "expected a number, got an empty cell");
        }
        const bloch_span content = bloch_shape_unpad(whole);
        if (text->line < first_row || content.length == 0 || bloch_shape_is_comment(content)) {
            continue;
        }
        const bool was_indexed = indexed;
        BLOCH_TRY(bloch_shape_add_row(file, bloch_shape_without_remark(whole, &indexed), syntax));
        if (was_indexed && !indexed && bloch_line_is_open(text)) {
            return BLOCH_BAD_FILE(text, text->line,
                                  "the last row lacks its index: the file is cut short");
        }
    }
    if (file->lines.count == 0) {
        return BLOCH_BAD_FILE(text, first_row, "expected a row of numbers");
    }
    return bloch_check_decimal_marks(text);
}

/* Three or four unnamed columns are Varian's, unless they look like time, amplitude and phase. */
static bool has_varian_rows(const shape_file *file) {
    if (file->width != 3 && file->width != 4) {
        return false;
    }
    bool whole_durations = true;
    for (size_t row = 0; row < file->lines.count; row++) {
        const double duration = bloch_shape_cell(file, row, 3);
        if (duration <= 0) {
            return false;
        }
        whole_durations = whole_durations && duration == floor(duration);
    }
    /* The few points of a composite pulse may happen to rise evenly in phase. */
    size_t row = 0;
    return whole_durations || file->lines.count <= 4 || !bloch_shape_rises_evenly(file, 1, &row);
}

static bool has_varian_names(const shape_names *names) {
    const size_t *column = names->layout.columns;
    return column[SHAPE_PHASE] == 1 && column[SHAPE_AMPLITUDE] == 2 &&
           column[SHAPE_DURATION] == 3 && names->count == (column[SHAPE_GATE] == 4 ? 4U : 3U) &&
           names->layout.unit != SHAPE_RADIANS;
}

static bloch_status use_vendor(shape_file *file, const char *format, shape_layout layout,
                               size_t most_columns, const char *expected) {
    if (file->width < 2 || file->width > most_columns) {
        return BLOCH_BAD_FILE(&file->text, bloch_shape_line(file, 0),
                              "expected %s, got %zu value%s", expected, file->width,
                              file->width == 1 ? "" : "s");
    }
    for (size_t role = 0; role < SHAPE_ROLES; role++) {
        layout.columns[role] = layout.columns[role] <= file->width ? layout.columns[role] : 0;
    }
    file->format = format;
    file->layout = layout;
    return BLOCH_OK;
}

/* A row vector that was saved as it stood is a real shape; no table has so many unnamed columns. */
static bloch_status stand_row_upright(shape_file *file) {
    const size_t line = bloch_shape_line(file, 0);
    for (; file->width > 1; file->width--) {
        size_t *where = bloch_append(&file->lines, sizeof *where);
        if (where == NULL) {
            return bloch_no_memory(&file->text);
        }
        *where = line;
    }
    return BLOCH_OK;
}

bloch_status bloch_shape_read_table(shape_file *file, const shape_layout *asked) {
    static const shape_layout siemens = {{[SHAPE_AMPLITUDE] = 1, [SHAPE_PHASE] = 2}, SHAPE_RADIANS};
    static const shape_layout varian = {
        {[SHAPE_PHASE] = 1, [SHAPE_AMPLITUDE] = 2, [SHAPE_DURATION] = 3, [SHAPE_GATE] = 4},
        SHAPE_DEGREES};
    shape_preamble above = {0};
    shape_names names = {0};
    BLOCH_TRY(bloch_shape_read_preamble(file, &above));
    BLOCH_TRY(read_rows(file, above.end, choose_syntax(file, &above, asked)));
    BLOCH_TRY(bloch_shape_find_names(file, &above, &names));
    if (above.siemens) {
        return use_vendor(file, "siemens", siemens, 2, "a Siemens row of magnitude and phase");
    }
    const bool asked_real = asked->columns[SHAPE_REAL] != 0 && asked->columns[SHAPE_IMAGINARY] == 0;
    if (names.count == 0 && !above.varian && file->lines.count == 1 &&
        (file->width > 4 || asked_real)) {
        BLOCH_TRY(stand_row_upright(file));
    }
    const bool named = names.has_shape && names.unknown == 0;
    if (named ? has_varian_names(&names)
              : above.varian || (names.count == 0 && has_varian_rows(file))) {
        return use_vendor(file, "varian", varian, 4,
                          "a Varian row of phase, amplitude, duration and perhaps a gate");
    }
    file->format = "text";
    return bloch_shape_choose_columns(file, &names, asked);
}
