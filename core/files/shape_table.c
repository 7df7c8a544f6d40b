/* Shapes that are a table below a loose header, told apart by that header and by their rows.
 *
 *     Varian    "# KEY value"     phase in degrees, amplitude, [relative duration, [gate]]
 *     Siemens   "KEY: value"      magnitude, phase in rad ; (index)
 *     text      names of columns  as the names or the options say */
#include "shape.h"

#include <math.h>

static const char varian_keys[] = "TYPE MODULATION EXCITEWIDTH INVERTWIDTH INTEGRAL VERSION";
static const char siemens_keys[] = "PULSENAME REFGRAD MINSLICE MAXSLICE AMPINT POWERINT ABSINT";

typedef enum line_kind { BLANK, COMMENT, PAIR, PROSE, ROW } line_kind;

typedef struct table_line {
    line_kind kind;
    bloch_span content; /* without the marks of a comment, a trailing comment or a row's index */
    bloch_span key;     /* of a pair, or of a comment that holds one */
    bloch_span value;
    bool indexed; /* a row that ends in "; (7)" */
} table_line;

/* What the lines above the first row say. */
typedef struct preamble {
    size_t end; /* the line of the first row */
    bool varian;
    bool siemens;
    bool one_name; /* the last of them names a single column */
} preamble;

/* A spreadsheet's failed formula starts like a comment, but stands for a lost value. */
static bool is_comment(bloch_span line) {
    static const char *const failures[] = {"#N/A", "#DIV/0", "#VALUE!", "#REF!", "#NUM!", "#NAME?"};
    if (line.length == 0 || line.start[0] != '#') {
        return bloch_starts_with(line, "%") || bloch_starts_with(line, "//");
    }
    for (size_t i = 0; i < sizeof failures / sizeof *failures; i++) {
        if (bloch_starts_with(line, failures[i])) {
            return false;
        }
    }
    return true;
}

static void find_pair(bloch_span content, bool in_comment, table_line *line) {
    bloch_span rest = content;
    const bloch_span word = bloch_next_word(&rest);
    const bloch_span by_colon = bloch_before(content, ":");
    const bloch_span by_equals = bloch_before(content, "=");
    rest = bloch_trim(rest);
    if (in_comment && bloch_is_one_of(word, varian_keys) && !bloch_starts_with(rest, "=")) {
        line->key = word;
        line->value = rest;
    } else if (by_colon.length < content.length || by_equals.length < content.length) {
        const bool colon = by_colon.length < by_equals.length;
        line->key = colon ? by_colon : by_equals;
        line->value = bloch_after(content, colon ? ":" : "=");
    }
}

/* Cuts off a trailing comment, or the index of a Siemens row. */
static bloch_span without_remark(bloch_span row, bool *indexed) {
    for (size_t i = 1; i < row.length; i++) {
        const char c = row.start[i];
        if ((c == '#' || c == '%' || c == '/') && bloch_is_blank(row.start[i - 1]) &&
            is_comment(bloch_skip(row, i)) && (c != '%' || i + 1 < row.length)) {
            /* "50 %, 90" has a unit, not a comment. */
            if (c != '%' || !bloch_shape_census(bloch_skip(row, i + 1)).starts_numeric) {
                return bloch_trim((bloch_span){row.start, i});
            }
            return row;
        }
        if (c == '(') {
            const bloch_span before = bloch_trim((bloch_span){row.start, i});
            *indexed = before.length > 0 && before.start[before.length - 1] == ';';
            return *indexed ? bloch_trim((bloch_span){before.start, before.length - 1}) : row;
        }
    }
    return row;
}

static table_line classify(bloch_span text) {
    table_line line = {.content = bloch_shape_unpad(text)};
    if (is_comment(line.content)) {
        while (is_comment(line.content) || bloch_starts_with(line.content, "/")) {
            line.content = bloch_trim(bloch_skip(line.content, 1));
        }
        line.kind = COMMENT;
        find_pair(line.content, true, &line);
        return line;
    }
    const bloch_span row = without_remark(text, &line.indexed);
    const shape_census census = bloch_shape_census(row);
    if (census.fields == 0) {
        line.kind = BLANK;
    } else if (census.starts_numeric && 2 * census.numeric >= census.fields) {
        line.kind = ROW; /* a title such as "90 degree sinc" is mostly words */
        line.content = row;
    } else {
        find_pair(line.content, false, &line);
        line.kind = line.key.length > 0 ? PAIR : PROSE;
    }
    return line;
}

static bloch_status read_preamble(shape_file *file, preamble *above) {
    bloch_text *text = &file->text;
    bloch_span whole;
    while (bloch_next_line(text, &whole)) {
        const table_line line = classify(whole);
        if (line.kind == ROW) {
            above->end = text->line;
            above->siemens = above->siemens || line.indexed;
            return BLOCH_OK;
        }
        if (bloch_equals(whole, "[VERSION]") || bloch_equals(whole, "[BLOCKS]")) {
            return bloch_bad_file(text, text->line,
                                  "expected a pulse shape, got a Pulseq sequence, which is for "
                                  "bloch_read_pulseq");
        }
        if (line.key.length > 0) {
            RETURN_IF_FAILED(bloch_add_pair(text, &file->header, line.key, line.value));
            above->siemens = above->siemens || bloch_is_one_of(line.key, siemens_keys);
            /* Any one of Varian's other keys could stand above a plain table. */
            above->varian = above->varian || bloch_is_one_of(line.key, "EXCITEWIDTH INVERTWIDTH");
        }
        if (line.kind == PROSE) {
            const shape_names names = bloch_shape_read_names(line.content);
            above->one_name = names.count == 1 && names.unknown == 0;
        }
    }
    return bloch_bad_file(text, text->line,
                          "the file ends without a row of numbers: it is no Bruker, Varian, "
                          "Siemens or text shape");
}

/* Nobody writes the second of two numbers as in "0,05", or the first as in "-0,5". */
static bool has_telling_fraction(bloch_text *text, size_t first_row) {
    bool found = false;
    bloch_span line;
    for (bloch_rewind(text); bloch_next_line(text, &line);) {
        double value = 0;
        if (text->line < first_row || is_comment(line)) {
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

static bloch_status read_rows(shape_file *file, const preamble *above, bool one_column) {
    bloch_text *text = &file->text;
    bool indexed = false;
    bloch_span whole;
    for (bloch_rewind(text); bloch_next_line(text, &whole);) {
        if (text->line < above->end || is_comment(bloch_shape_unpad(whole))) {
            continue;
        }
        const bool was_indexed = indexed;
        indexed = false;
        RETURN_IF_FAILED(bloch_shape_add_row(file, without_remark(whole, &indexed), one_column));
        if (was_indexed && !indexed && bloch_line_is_open(text) &&
            bloch_shape_unpad(whole).length > 0) {
            return bloch_bad_file(text, text->line,
                                  "the last row lacks its index: the file is cut short");
        }
    }
    return bloch_check_decimal_marks(text);
}

/* Finds the last line above the table that names as many columns as it has. A line directly above
 * the table that looks like one of its rows is a damaged row, and must not pass for a title. */
static bloch_status find_names(shape_file *file, const preamble *above, shape_names *found) {
    bloch_text *text = &file->text;
    size_t damaged = 0;
    bloch_span damage = {0};
    bloch_span whole;
    for (bloch_rewind(text); bloch_next_line(text, &whole) && text->line < above->end;) {
        const table_line line = classify(whole);
        shape_names names = bloch_shape_read_names(line.key.length > 0 ? line.value : line.content);
        names.line = text->line;
        const bool fits = names.count == file->width;
        const bool just_below = found->count > 0 && found->line + 1 == text->line;
        if (fits && names.unknown < (line.kind == PROSE ? names.count : 1)) {
            *found = names;
        } else if (just_below && found->layout.unit == SHAPE_NO_UNIT &&
                   names.count <= file->width && names.layout.unit != SHAPE_NO_UNIT) {
            found->layout.unit = names.layout.unit; /* a row of units */
        } else if (line.kind == PROSE && text->line + 1 == above->end) {
            const shape_census census = bloch_shape_census(line.content);
            const bool like_a_row =
                census.numeric > 0 || (just_below && file->width == 1 &&
                                       !bloch_contains(whole, "(") && !bloch_contains(whole, "["));
            damaged = line.indexed || (census.fields == file->width && like_a_row) ? text->line : 0;
            damage = whole;
        }
    }
    if (damaged != 0) {
        return bloch_bad_file(text, damaged,
                              "expected a row of numbers, got \"%s\"; start a title with #",
                              bloch_quote(damage).string);
    }
    return BLOCH_OK;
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
        return bloch_bad_file(&file->text, bloch_shape_line(file, 0),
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
    preamble above = {0};
    shape_names names = {0};
    RETURN_IF_FAILED(read_preamble(file, &above));
    above.varian = above.varian || (bloch_find_pair(&file->header, "TYPE") != NULL &&
                                    bloch_find_pair(&file->header, "MODULATION") != NULL);
    const bool asked_two = asked->columns[SHAPE_PHASE] != 0 || asked->columns[SHAPE_IMAGINARY] != 0;
    const bool asked_one = asked->columns[SHAPE_REAL] != 0 && !asked_two;
    const bool one_column =
        !above.siemens && !above.varian && !asked_two &&
        (asked_one || above.one_name || has_telling_fraction(&file->text, above.end));
    RETURN_IF_FAILED(read_rows(file, &above, one_column));
    RETURN_IF_FAILED(find_names(file, &above, &names));
    if (above.siemens) {
        return use_vendor(file, "siemens", siemens, 2, "a Siemens row of magnitude and phase");
    }
    if (names.count == 0 && file->lines.count == 1 && (file->width > 4 || asked_one) &&
        !above.varian) {
        RETURN_IF_FAILED(stand_row_upright(file));
    }
    if (has_varian_names(&names) || (names.count == 0 && (above.varian || has_varian_rows(file)))) {
        return use_vendor(file, "varian", varian, 4,
                          "a Varian row of phase, amplitude, duration and perhaps a gate");
    }
    file->format = "text";
    return bloch_shape_choose_columns(file, &names, asked);
}
