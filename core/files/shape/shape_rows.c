/* Gathers rows of numbers into the table. */
#include "shape.h"

#include <math.h>

enum { LONGEST_VARIAN_ROW = 4 };

static bloch_status append_number(shape_file *file, bloch_array *array, double value) {
    double *number = bloch_append(array, sizeof *number);
    if (number == NULL) {
        return bloch_no_memory(&file->text);
    }
    *number = value;
    return BLOCH_OK;
}

static bloch_status append_line(shape_file *file, size_t line) {
    size_t *where = bloch_append(&file->lines, sizeof *where);
    if (where == NULL) {
        return bloch_no_memory(&file->text);
    }
    *where = line;
    return BLOCH_OK;
}

/* A word in the first row is more likely a note than a damaged number. */
static bloch_status read_cell(shape_file *file, bloch_span cell, double *re, double *im) {
    const bloch_status status = bloch_shape_read_cell(&file->text, cell, re, im);
    if (status != BLOCH_OK && file->format == NULL && file->lines.count == 0 &&
        !bloch_shape_looks_numeric(cell)) {
        return BLOCH_BAD_FILE(&file->text, file->text.line,
                              "shape: expected a finite number, got \"%s\"; if that column holds "
                              "notes, name it \"skip\" in opts.columns",
                              bloch_quote(cell).string);
    }
    return status;
}

static bloch_status add_cell(shape_file *file, bloch_span cell, bool skipped) {
    double re = 0;
    double im = 0;
    BLOCH_TRY(skipped ? BLOCH_OK : read_cell(file, cell, &re, &im));
    BLOCH_TRY(append_number(file, &file->numbers, re));
    while (im != 0 && file->imaginary.count < file->numbers.count) {
        const bool last = file->imaginary.count + 1 == file->numbers.count;
        BLOCH_TRY(bloch_shape_poll(&file->text));
        BLOCH_TRY(append_number(file, &file->imaginary, last ? im : 0));
    }
    return BLOCH_OK;
}

static bloch_status refuse_row(const shape_file *file, shape_odd_row row, const char *advice) {
    return BLOCH_BAD_FILE(&file->text, row.line, "expected %zu value%s, as %s, got %zu in \"%s\"%s",
                          row.expected, row.expected == 1 ? "" : "s",
                          file->format != NULL ? "amplitude and phase" : "in the first row",
                          row.count, bloch_quote(row.content).string, advice);
}

bloch_status bloch_shape_require_equal_rows(const shape_file *file) {
    return file->odd_row.line == 0 ? BLOCH_OK : refuse_row(file, file->odd_row, "");
}

/* Fills short rows with NaN: the newest, which has `count` cells, or else all before it. */
static bloch_status pad_rows(shape_file *file, size_t count) {
    const size_t old_width = file->width;
    const size_t width = count > old_width ? count : old_width;
    const size_t rows = file->lines.count;
    while (file->numbers.count < (rows + 1) * width) {
        BLOCH_TRY(append_number(file, &file->numbers, NAN));
    }
    double *numbers = file->numbers.items;
    for (size_t row = rows + 1; width > old_width && row-- > 0;) {
        const size_t length = row == rows ? count : old_width;
        memmove(numbers + row * width, numbers + row * old_width, length * sizeof *numbers);
        for (size_t column = length; column < width; column++) {
            numbers[row * width + column] = NAN;
        }
    }
    file->width = width;
    return BLOCH_OK;
}

static bool is_varian_length(size_t count, shape_syntax syntax) {
    return syntax.shortest > 0 && count >= syntax.shortest && count <= LONGEST_VARIAN_ROW;
}

static bloch_status fit_row(shape_file *file, shape_odd_row row, shape_syntax syntax,
                            bool split_at_commas) {
    if (is_varian_length(row.count, syntax) && is_varian_length(file->width, syntax)) {
        file->odd_row = file->odd_row.line == 0 ? row : file->odd_row;
        return pad_rows(file, row.count);
    }
    const bool may_be_decimal = row.count + file->width == 3 && file->text.point_line == 0 &&
                                file->format == NULL &&
                                (split_at_commas || !bloch_contains(row.content, " "));
    return refuse_row(
        file, row,
        may_be_decimal ? "; for one column with decimal commas, set opts.columns to \"real\"" : "");
}

bloch_status bloch_shape_add_row(shape_file *file, bloch_span line, shape_syntax syntax) {
    bloch_text *text = &file->text;
    shape_splitter splitter = bloch_shape_split(line, syntax.commas);
    size_t count = 0;
    for (bloch_span cell = bloch_shape_next_cell(&splitter); cell.length > 0;
         cell = bloch_shape_next_cell(&splitter)) {
        if (count > 0 && count == syntax.notes_after && !bloch_shape_looks_numeric(cell)) {
            break;
        }
        BLOCH_TRY(bloch_shape_poll(text));
        BLOCH_TRY(add_cell(file, cell, bloch_shape_skips(syntax.skipped, ++count)));
    }
    if (count == 0) {
        return BLOCH_OK;
    }
    /* Spreadsheets separate by semicolons where the comma is the decimal mark. */
    if (text->doubtful_line == text->line && text->comma_line == 0 && bloch_contains(line, ";")) {
        text->comma_line = text->line;
    }
    file->width = file->width != 0 ? file->width : count;
    if (count != file->width) {
        const shape_odd_row row = {text->line, count, file->width, line};
        BLOCH_TRY(fit_row(file, row, syntax, splitter.commas == SHAPE_COMMAS_SEPARATE));
    }
    return append_line(file, text->line);
}

bloch_status bloch_shape_row_to_column(shape_file *file) {
    const size_t line = bloch_shape_line(file, 0);
    for (; file->width > 1; file->width--) {
        BLOCH_TRY(bloch_poll_text(&file->text, 1));
        BLOCH_TRY(append_line(file, line));
    }
    return BLOCH_OK;
}
