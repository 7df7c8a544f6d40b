/* Which of the lines above a table names its columns, now that their count is known. */
#include "shape.h"

#include <math.h>

/* Is a line, with as many cells as the table has columns, their names and not a title? A comment
 * must have known names only, and a line that blanks separate must have mostly such. */
static bool names_columns(const shape_line *line, const shape_names *names) {
    const bool has_no_number = bloch_shape_census(line->content).numeric == 0;
    if (line->kind != SHAPE_PROSE) {
        return bloch_shape_names_all(names) ||
               (names->decibel_column != 0 && line->key.length == 0 && has_no_number);
    }
    return 2 * names->unknown <= names->layout.count ||
           (has_no_number && (names->separator != ' ' || names->decibel_column != 0));
}

static bool counts_rows(const shape_file *file) {
    const double first = bloch_shape_cell(file, 0, 1);
    bool counts = first == floor(first);
    for (size_t row = 1; counts && row < file->lines.count; row++) {
        counts = bloch_shape_cell(file, row, 1) == first + (double)row;
    }
    return counts;
}

/* R and pandas save a table with its row numbers in a first column that has no name. That shows in
 * an empty first cell, or in known or quoted names for all columns but one. */
static bool has_row_labels(const shape_file *file, const shape_preamble *above, bloch_span whole,
                           const shape_line *line, const shape_names *names) {
    if (names->layout.columns[SHAPE_INDEX] != 0 ||
        (line->kind != SHAPE_PROSE && line->kind != SHAPE_ROW)) {
        return false;
    }
    const bool one_short = names->layout.count + 1 == file->width;
    const bool empty_first = bloch_shape_starts_empty(whole) && !above->starts_empty;
    if (bloch_shape_names_all(names)) {
        return one_short || empty_first;
    }
    return one_short && (empty_first || whole.start[0] == '"') && counts_rows(file);
}

static void add_row_labels(shape_names *names) {
    names->layout = bloch_shape_after_labels(&names->layout);
    names->decibel_column += names->decibel_column != 0;
    names->has_row_labels = true;
}

/* The line just above the table must not pass for a title if it is a damaged row. */
static bool is_damaged_row(const shape_file *file, const shape_line *line, bool below_names) {
    const shape_census census = bloch_shape_census(line->content);
    const bool is_unit = bloch_is_one_of(line->content, "- a.u. au Hz kHz uT G rad/s") ||
                         bloch_starts_with(line->content, "(") ||
                         bloch_starts_with(line->content, "[");
    if (census.numeric == 0) {
        return below_names && file->width == 1 && !is_unit;
    }
    return line->indexed || below_names ||
           (census.cells == file->width && census.numeric + 1 >= file->width) ||
           (file->width > 1 && census.numeric >= file->width);
}

/* Takes the units from a row of them, such as "%, deg", that stands below the names. */
static bool take_units(const shape_names *units, size_t width, shape_names *names) {
    const bool phase = units->layout.unit != SHAPE_NO_UNIT && names->layout.unit == SHAPE_NO_UNIT;
    if (bloch_shape_is_complete(&units->layout) || units->layout.count > width ||
        (!phase && units->decibel_column == 0)) {
        return false;
    }
    names->layout.unit = phase ? units->layout.unit : names->layout.unit;
    if (units->decibel_column != 0) {
        names->decibel_column = units->layout.count == width
                                    ? units->decibel_column
                                    : bloch_shape_value_column(&names->layout);
    }
    return true;
}

/* Two words such as "RF gradient" or "gradient shape" may be names, or a title. They are names only
 * above two columns that no option speaks of, and in which they find an amplitude. */
static bool is_gradient_title(const shape_file *file, const shape_layout *asked,
                              const shape_names *names) {
    const size_t *columns = names->layout.columns;
    return names->separator == ' ' && names->layout.count == 2 && columns[SHAPE_GRADIENT] != 0 &&
           columns[SHAPE_AMPLITUDE] != 0 && names->decibel_column == 0 &&
           (file->width != 2 || asked->count > 0 ||
            bloch_shape_is_zero(file, columns[SHAPE_AMPLITUDE]));
}

static shape_names names_in(const shape_file *file, const shape_preamble *above,
                            const shape_layout *asked, bloch_span whole, const shape_line *line) {
    shape_names names = bloch_shape_read_names(line->key.length > 0 ? line->value : line->content);
    if (is_gradient_title(file, asked, &names)) {
        return (shape_names){0};
    }
    names.line = file->text.line;
    if (line->kind == SHAPE_PROSE && names.notes_after == file->width) {
        names.layout.count = names.notes_after;
        names.unknown = 0;
    } else if (has_row_labels(file, above, whole, line, &names)) {
        add_row_labels(&names);
    }
    return names;
}

bloch_status bloch_shape_find_names(shape_file *file, const shape_preamble *above,
                                    const shape_layout *asked, shape_names *found) {
    bloch_text *text = &file->text;
    shape_names misfit = {0};
    bloch_span whole;
    for (bloch_rewind(text); bloch_next_line(text, &whole) && text->line < above->end;) {
        BLOCH_TRY(bloch_poll_text(text, 1));
        if (text->line + SHAPE_NEAR_LINES < above->end) {
            continue;
        }
        const shape_line line = bloch_shape_classify(whole);
        const shape_names names = names_in(file, above, asked, whole, &line);
        const bool certain = line.kind == SHAPE_PROSE && bloch_shape_names_all(&names);
        const bool below_names = found->layout.count > 0 && found->line + 1 == text->line;
        if (below_names && take_units(&names, file->width, found)) {
            continue;
        }
        if (line.kind == SHAPE_PROSE && !certain && !names.has_row_labels &&
            text->line + 1 == above->end && is_damaged_row(file, &line, below_names)) {
            return BLOCH_BAD_FILE(text, text->line,
                                  "expected a row of numbers, got \"%s\"; start a title with #",
                                  bloch_quote(whole).string);
        }
        if (names.layout.count == file->width &&
            (names.has_row_labels || names_columns(&line, &names)) &&
            (bloch_shape_is_complete(&names.layout) || !bloch_shape_is_complete(&found->layout))) {
            *found = names;
        } else if (certain && names.layout.count > 1) {
            misfit = names;
        } else if (line.kind == SHAPE_COMMENT && line.key.length == 0 &&
                   text->line + 1 == above->end && bloch_shape_names_all(&names) &&
                   names.layout.count > file->width && file->width < 3) {
            bloch_doubt(
                text, text->line,
                "this comment names %zu columns, but the rows have %zu; if none is lost, remove it",
                names.layout.count, file->width);
        }
    }
    if (misfit.line > found->line) {
        return BLOCH_BAD_FILE(text, misfit.line,
                              "this header row names %zu columns, but the rows have %zu",
                              misfit.layout.count, file->width);
    }
    if (found->has_row_labels && !counts_rows(file) && asked->count < file->width) {
        bloch_doubt(text, found->line,
                    "this header row lacks a name, so the first column was taken for row labels; "
                    "name every column here or in opts.columns");
    }
    return BLOCH_OK;
}
