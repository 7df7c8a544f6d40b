/* Splits a line into cells, and reads each as a number.
 *
 * Blanks, commas, semicolons, bars and quotes separate cells, but a comma between two digits may be
 * a decimal mark. A complex number is one cell, however its program wrote it:
 *
 *     0.5-2i    0.5 - 2i    (0.5-2j)    (0.5+-2j)    (0.5,-2)    -2j    0.5-i    0.5 - 2im */
#include "shape.h"

/* No program writes a longer number; the bound keeps a line of open brackets quick. */
enum { LONGEST_COMPLEX = 128 };

static bool is_padding(char c) {
    return c == ',' || c == ';' || bloch_is_blank(c);
}

static bool is_separator(char c) {
    return is_padding(c) || c == '"' || c == '|';
}

static bool is_sign(char c) {
    return c == '+' || c == '-';
}

static bool has(bloch_span span, char c) {
    return memchr(span.start, c, span.length) != NULL;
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

bool bloch_shape_starts_empty(bloch_span line) {
    return bloch_starts_with(line, "\"\"") || (line.length > 0 && is_padding(line.start[0]));
}

/* ---- Complex numbers ---- */

/* Either part may be empty: the real part is then 0, and the imaginary one 1. */
typedef struct complex_parts {
    bloch_span re;
    bloch_span im;
    bool negative; /* a minus stands before `im` */
} complex_parts;

/* The length of the i, j or im at the end of a cell, or 0. */
static size_t imaginary_unit(bloch_span cell) {
    if (cell.length >= 2 && memcmp(cell.start + cell.length - 2, "im", 2) == 0) {
        return 2;
    }
    /* Alone, a capital I is a name, as in "I,Q". */
    const bool after_digit = cell.length >= 2 && bloch_is_digit(cell.start[cell.length - 2]);
    const int last = cell.length > 0 ? cell.start[cell.length - 1] : 0;
    return last == 'i' || last == 'j' || (after_digit && (last == 'I' || last == 'J')) ? 1 : 0;
}

/* Splits "a+b", without its i, at the last sign that is not an exponent's. */
static complex_parts split_sum(bloch_span sum) {
    size_t after = sum.length;
    while (after > 0 && !(is_sign(sum.start[after - 1]) &&
                          (after == 1 || (sum.start[after - 2] | ' ') != 'e'))) {
        after--;
    }
    complex_parts parts = {{sum.start, 0}, bloch_trim(bloch_skip(sum, after)), false};
    if (after > 0) {
        parts.negative = sum.start[after - 1] == '-';
        const bool plus_minus = parts.negative && after > 2 && sum.start[after - 2] == '+';
        parts.re = bloch_trim((bloch_span){sum.start, after - (plus_minus ? 2 : 1)});
    }
    return parts;
}

static bool split_complex(bloch_span cell, complex_parts *parts) {
    const bool bracketed =
        cell.length > 2 && cell.start[0] == '(' && cell.start[cell.length - 1] == ')';
    if (bracketed) {
        cell = bloch_trim((bloch_span){cell.start + 1, cell.length - 2});
    }
    const size_t unit = imaginary_unit(cell);
    double value = 0;
    if (unit > 0) {
        *parts = split_sum((bloch_span){cell.start, cell.length - unit});
        return (parts->re.length == 0 || bloch_parse_number(parts->re, &value)) &&
               (parts->im.length == 0 || bloch_parse_number(parts->im, &value));
    }
    *parts = (complex_parts){bloch_before(cell, ","), bloch_after(cell, ","), false};
    return bracketed && !has(parts->im, ',') && bloch_parse_number(parts->re, &value) &&
           bloch_parse_number(parts->im, &value);
}

bloch_status bloch_shape_read_cell(bloch_text *text, bloch_span cell, double *re, double *im) {
    complex_parts parts;
    *re = *im = 0;
    if (bloch_is_digit(cell.start[cell.length - 1]) || !split_complex(cell, &parts)) {
        return bloch_read_number(text, cell, "shape", re);
    }
    double magnitude = 1;
    if (parts.re.length > 0) {
        BLOCH_TRY(bloch_read_number(text, parts.re, "shape", re));
    }
    if (parts.im.length > 0) {
        BLOCH_TRY(bloch_read_number(text, parts.im, "shape", &magnitude));
    }
    *im = parts.negative ? 0 - magnitude : magnitude;
    return BLOCH_OK;
}

bool bloch_shape_is_number(bloch_span cell) {
    double value = 0;
    complex_parts parts;
    return bloch_parse_number(cell, &value) || split_complex(cell, &parts);
}

bool bloch_shape_looks_numeric(bloch_span cell) {
    bloch_span digits = cell;
    while (digits.length > 1 && (is_sign(digits.start[0]) || digits.start[0] == '.')) {
        digits = bloch_skip(digits, 1);
    }
    return bloch_is_digit(digits.start[0]) || digits.start[0] == '#' ||
           bloch_is_one_of(digits, "nan inf infinity na n/a") ||
           bloch_starts_with(digits, "nan+") || bloch_starts_with(digits, "nan-") ||
           bloch_starts_with(digits, "inf+") || bloch_starts_with(digits, "inf-") ||
           bloch_starts_with(cell, "(nan") || bloch_starts_with(cell, "(inf,") ||
           bloch_starts_with(cell, "(inf+") || (cell.length > 1 && bloch_shape_is_number(cell));
}

/* ---- Cells ---- */

static bool is_decimal_comma(const shape_splitter *splitter, size_t i) {
    const bloch_span rest = splitter->rest;
    return rest.start[i] == ',' &&
           (splitter->commas == SHAPE_COMMAS_DECIMAL ||
            (splitter->commas == SHAPE_COMMAS_DECIMAL_IN_QUOTES && splitter->quoted)) &&
           i > 0 && i + 1 < rest.length && bloch_is_digit(rest.start[i - 1]) &&
           bloch_is_digit(rest.start[i + 1]);
}

static size_t end_of_word(const shape_splitter *splitter, size_t i) {
    const bloch_span rest = splitter->rest;
    while (i < rest.length && (!is_separator(rest.start[i]) || is_decimal_comma(splitter, i))) {
        i++;
    }
    return i;
}

static size_t end_of_blanks(bloch_span rest, size_t i) {
    while (i < rest.length && rest.start[i] == ' ') {
        i++;
    }
    return i;
}

/* The first word of the rest, and more if it starts "(1,2)" or "1 + 2i". */
static size_t cell_length(const shape_splitter *splitter) {
    const bloch_span rest = splitter->rest;
    if (rest.length > 0 && rest.start[0] == '(') {
        const char *close =
            memchr(rest.start, ')', rest.length < LONGEST_COMPLEX ? rest.length : LONGEST_COMPLEX);
        if (close != NULL) {
            return end_of_word(splitter, (size_t)(close - rest.start));
        }
    }
    const size_t end = end_of_word(splitter, 0);
    const size_t sign = end_of_blanks(rest, end);
    if (sign + 1 < rest.length && is_sign(rest.start[sign]) && rest.start[sign + 1] == ' ') {
        const size_t further = end_of_word(splitter, end_of_blanks(rest, sign + 1));
        return imaginary_unit((bloch_span){rest.start, further}) > 0 ? further : end;
    }
    return end;
}

bloch_span bloch_shape_next_cell(shape_splitter *splitter) {
    bloch_span *rest = &splitter->rest;
    for (; rest->length > 0 && is_separator(rest->start[0]); rest->start++, rest->length--) {
        splitter->quoted = splitter->quoted != (rest->start[0] == '"');
    }
    const bloch_span cell = {rest->start, cell_length(splitter)};
    rest->start += cell.length;
    rest->length -= cell.length;
    return cell;
}

/* As in "1",0.5,10: a comma beside a quote shows that commas outside quotes separate. */
static bool is_quoted_csv(bloch_span line) {
    line = bloch_shape_unpad(line);
    return bloch_before(line, "\",").length < line.length ||
           bloch_before(line, ",\"").length < line.length;
}

static shape_commas commas_of(bloch_span line, bool one_column) {
    if (!has(line, ',') || has(line, ';') || has(line, '|')) {
        return SHAPE_COMMAS_DECIMAL;
    }
    if (has(line, '"')) {
        return is_quoted_csv(line) ? SHAPE_COMMAS_DECIMAL_IN_QUOTES : SHAPE_COMMAS_DECIMAL;
    }
    if (!has(line, ' ') && !has(line, '\t')) {
        return one_column && bloch_shape_is_number(bloch_shape_unpad(line)) ? SHAPE_COMMAS_DECIMAL
                                                                            : SHAPE_COMMAS_SEPARATE;
    }
    shape_splitter trial = {line, SHAPE_COMMAS_DECIMAL, false};
    (void)bloch_shape_next_cell(&trial);
    return one_column || bloch_shape_next_cell(&trial).length > 0 ? SHAPE_COMMAS_DECIMAL
                                                                  : SHAPE_COMMAS_SEPARATE;
}

shape_splitter bloch_shape_split(bloch_span line, shape_commas commas) {
    if (commas == SHAPE_COMMAS_BY_ROW || commas == SHAPE_COMMAS_OF_ONE_COLUMN) {
        commas = commas_of(line, commas == SHAPE_COMMAS_OF_ONE_COLUMN);
    }
    return (shape_splitter){line, commas, false};
}

shape_census bloch_shape_census(bloch_span line) {
    enum { ENOUGH_CELLS = 1000 }; /* a saved row vector may have millions */
    shape_splitter splitter =
        bloch_shape_split(line, has(line, '.') ? SHAPE_COMMAS_SEPARATE : SHAPE_COMMAS_BY_ROW);
    shape_census census = {.all_numbers = true};
    for (bloch_span cell = bloch_shape_next_cell(&splitter);
         cell.length > 0 && census.cells < ENOUGH_CELLS; cell = bloch_shape_next_cell(&splitter)) {
        census.numeric += bloch_shape_looks_numeric(cell);
        census.starts_numeric = census.cells == 0 ? census.numeric > 0 : census.starts_numeric;
        census.cells++;
        census.all_numbers = census.all_numbers && bloch_shape_is_number(cell);
    }
    /* A bare i is a number among numbers, and a name in "i,amplitude" or "i,j". */
    if (census.all_numbers && (census.numeric > 0 || census.cells == 1)) {
        census.numeric = census.cells;
        census.starts_numeric = true;
    }
    return census;
}
