/* Rows of numbers between blanks, commas or semicolons, with a decimal point or comma. */
#include "shape.h"

#include <math.h>
#include <string.h>

static bool is_padding(char c) {
    return c == ',' || c == ';' || bloch_is_blank(c);
}

bloch_span bloch_shape_unpad(bloch_span line) {
    while (line.length > 0 && is_padding(line.start[line.length - 1])) {
        line.length--;
    }
    if (line.length >= 2 && line.start[0] == '"' &&
        memchr(line.start + 1, '"', line.length - 1) == line.start + line.length - 1) {
        return bloch_trim((bloch_span){line.start + 1, line.length - 2});
    }
    return line;
}

/* A comma between digits is part of its field, unless `all_commas` is set. */
static bool separates(bloch_span line, size_t i, bool all_commas) {
    const char c = line.start[i];
    if (c == ',' && !all_commas && i > 0 && i + 1 < line.length) {
        return !bloch_is_digit(line.start[i - 1]) || !bloch_is_digit(line.start[i + 1]);
    }
    return is_padding(c) || c == '"' || c == '|';
}

/* Takes the next field off the front of `rest`; it is empty when none is left. */
static bloch_span next_field(bloch_span *rest, bool all_commas) {
    size_t start = 0;
    while (start < rest->length && separates(*rest, start, all_commas)) {
        start++;
    }
    size_t end = start;
    while (end < rest->length && !separates(*rest, end, all_commas)) {
        end++;
    }
    const bloch_span field = {rest->start + start, end - start};
    *rest = bloch_skip(*rest, end);
    return field;
}

/* Commas between digits are decimal marks in a row that has another separator, or quotes. */
static bool splits_at_all_commas(bloch_span line, bool one_column) {
    if (bloch_contains(line, ";") || bloch_contains(line, "\"") || bloch_contains(line, "|")) {
        return false;
    }
    if (!bloch_contains(line, " ") && !bloch_contains(line, "\t")) {
        double value = 0;
        return !one_column || !bloch_parse_number(bloch_shape_unpad(line), &value);
    }
    (void)next_field(&line, false);
    return next_field(&line, false).length == 0 && !one_column;
}

static bool looks_numeric(bloch_span field) {
    while (field.length > 1 && strchr("+-.", field.start[0]) != NULL) {
        field = bloch_skip(field, 1);
    }
    return bloch_is_digit(field.start[0]) || field.start[0] == '#' ||
           bloch_is_one_of(field, "nan inf infinity na n/a");
}

shape_census bloch_shape_census(bloch_span line) {
    const bool all_commas = bloch_contains(line, ".") || splits_at_all_commas(line, false);
    shape_census census = {.all_numbers = true};
    for (bloch_span field = next_field(&line, all_commas); field.length > 0;
         field = next_field(&line, all_commas)) {
        census.numeric += looks_numeric(field);
        census.starts_numeric = census.fields == 0 ? census.numeric > 0 : census.starts_numeric;
        census.fields++;
        double value = 0;
        census.all_numbers = census.all_numbers && bloch_parse_number(field, &value);
    }
    return census;
}

bloch_status bloch_shape_add_row(shape_file *file, bloch_span line, shape_syntax syntax) {
    bloch_text *text = &file->text;
    const bool all_commas = syntax.commas == SHAPE_COMMAS_SEPARATE ||
                            splits_at_all_commas(line, syntax.commas == SHAPE_COMMAS_OF_ONE_COLUMN);
    size_t count = 0;
    bloch_span rest = line;
    for (bloch_span field = next_field(&rest, all_commas); field.length > 0;
         field = next_field(&rest, all_commas), count++) {
        if (count > 0 && count == syntax.notes_after && !looks_numeric(field)) {
            break;
        }
        double *number = bloch_append(&file->numbers, sizeof *number);
        if (number == NULL) {
            return bloch_no_memory(text);
        }
        BLOCH_TRY(bloch_read_number(text, field, "shape", number));
    }
    if (count == 0) {
        return BLOCH_OK;
    }
    if (text->doubtful_line == text->line && text->comma_line == 0 && bloch_contains(line, ";")) {
        text->comma_line = text->line; /* semicolons are chosen because of decimal commas */
    }
    file->width = file->width != 0 ? file->width : count;
    if (count != file->width) {
        const bool decimal =
            count + file->width == 3 && text->point_line == 0 && all_commas && file->format == NULL;
        return BLOCH_BAD_FILE(
            text, text->line, "expected %zu value%s, as %s, got %zu in \"%s\"%s", file->width,
            file->width == 1 ? "" : "s",
            file->format != NULL ? "amplitude and phase" : "in the first row", count,
            bloch_quote(line).string,
            decimal ? "; for one column with decimal commas, set opts.columns to \"real\"" : "");
    }
    size_t *where = bloch_append(&file->lines, sizeof *where);
    if (where == NULL) {
        return bloch_no_memory(text);
    }
    *where = text->line;
    return BLOCH_OK;
}

bool bloch_shape_rises_evenly(const shape_file *file, size_t column, size_t *row) {
    const size_t rows = file->lines.count;
    const double range =
        bloch_shape_cell(file, rows - 1, column) - bloch_shape_cell(file, 0, column);
    for (*row = 1; *row < rows; ++*row) {
        const double mean = range / (double)(rows - 1);
        const double step =
            bloch_shape_cell(file, *row, column) - bloch_shape_cell(file, *row - 1, column);
        /* Times rounded to a few digits jitter by some percent; a lost row doubles the step. */
        if (!(fabs(step - mean) < 0.1 * mean)) {
            return false;
        }
    }
    return true;
}
