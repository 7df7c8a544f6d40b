/* The row that names the columns of a table. */
#include "shape.h"

#include <string.h>

/* A name with words of several roles takes the first of this list: "B1 phase" is a phase. */
static const struct {
    shape_role role;
    const char *words;
} vocabulary[] = {
    {SHAPE_PHASE, "phase phases pha phs ph phi angle arg"},
    {SHAPE_IMAGINARY, "imaginary imag im b1y wy"},
    {SHAPE_REAL, "real re b1x wx"},
    {SHAPE_DURATION, "duration dur dt weight weights"},
    {SHAPE_GATE, "gate"},
    {SHAPE_GRADIENT, "gradient grad gz"},
    {SHAPE_AMPLITUDE, "amplitude amplitudes ampl amp magnitude magn mag abs modulus"},
    {SHAPE_TIME, "time t"},
    {SHAPE_INDEX, "index idx n no nr point sample"},
    {SHAPE_AMPLITUDE, "b1 rf shape value"},
};

static const char degree_words[] = "deg degs degree degrees";
static const char radian_words[] = "rad rads radian radians";
static const char degree_sign[] = "\xC2\xB0";

static bool is_upper(char c) {
    return c >= 'A' && c <= 'Z';
}

static bool is_lower(char c) {
    return c >= 'a' && c <= 'z';
}

static bool is_alphanumeric(char c) {
    return is_upper(c) || is_lower(c) || bloch_is_digit(c);
}

/* Does `cell` have one of `words`? A word ends at punctuation, or at a capital as in "phaseDeg". */
static bool mentions(bloch_span cell, const char *words) {
    size_t start = 0;
    for (size_t i = 0; i <= cell.length; i++) {
        const bool gap = i == cell.length || !is_alphanumeric(cell.start[i]);
        if (gap || (i > start && is_upper(cell.start[i]) && is_lower(cell.start[i - 1]))) {
            if (i > start && bloch_is_one_of((bloch_span){cell.start + start, i - start}, words)) {
                return true;
            }
            start = gap ? i + 1 : i;
        }
    }
    return false;
}

static shape_role role_of(bloch_span cell) {
    for (size_t i = 0; i < sizeof vocabulary / sizeof *vocabulary; i++) {
        if (mentions(cell, vocabulary[i].words)) {
            return vocabulary[i].role;
        }
    }
    return SHAPE_ROLES;
}

static shape_unit unit_of(bloch_span cell) {
    const bool degrees = mentions(cell, degree_words) || bloch_contains(cell, degree_sign);
    const bool radians = mentions(cell, radian_words);
    if (degrees == radians || mentions(cell, "pi")) { /* as in "phase / pi rad" */
        return SHAPE_NO_UNIT;
    }
    return degrees ? SHAPE_DEGREES : SHAPE_RADIANS;
}

/* "dB" has a capital in its middle, where `mentions` would split it. "dB1" is no unit. */
static bool is_in_decibels(bloch_span cell) {
    const bloch_span after = bloch_after(cell, "dB");
    const bool found = bloch_before(cell, "dB").length < cell.length;
    return (found && (after.length == 0 || !bloch_is_digit(after.start[0]))) ||
           mentions(cell, "db decibel decibels");
}

/* Where only blanks separate the names, a word such as a unit belongs to the name before it. */
static bool continues_name(bloch_span rest) {
    const bloch_span word = bloch_next_word(&rest);
    return word.length > 0 &&
           (strchr("([/%", word.start[0]) != NULL || bloch_starts_with(word, degree_sign) ||
            bloch_is_one_of(word, degree_words) || bloch_is_one_of(word, radian_words) ||
            bloch_is_one_of(word, "in part percent dB"));
}

/* The length of the first cell of `rest`. Within quotes or brackets nothing separates. */
static size_t cell_length(bloch_span rest, char separator) {
    bool quoted = false;
    bool bracketed = false;
    for (size_t i = 0; i < rest.length; i++) {
        const char c = rest.start[i];
        quoted = quoted != (c == '"');
        bracketed = c == '(' || c == '[' || (bracketed && c != ')' && c != ']');
        if (quoted || bracketed || c != separator) {
            continue;
        }
        const bool last_blank = i + 1 == rest.length || rest.start[i + 1] != ' ';
        if (separator != ' ' || (last_blank && !continues_name(bloch_skip(rest, i)))) {
            return i;
        }
    }
    return rest.length;
}

static char separator_of(bloch_span line) {
    for (const char *separator = ";\t|,"; *separator != '\0'; separator++) {
        if (cell_length(line, *separator) < line.length) {
            return *separator;
        }
    }
    return ' ';
}

/* Pbox calls the duration "length", but away from a phase that word is likelier part of a title. */
static void add_name(shape_names *names, bloch_span cell, bool beside_phase) {
    const shape_role role =
        beside_phase && bloch_equals(cell, "length") ? SHAPE_DURATION : role_of(cell);
    const size_t column = ++names->layout.count;
    if (role != SHAPE_ROLES && names->layout.columns[role] == 0) {
        names->layout.columns[role] = column;
    } else if (names->unknown++ == 0) {
        names->first_unknown = cell;
        names->notes_after = column - 1;
    }
    if (names->decibel_column == 0 && is_in_decibels(cell)) {
        names->decibel_column = column;
    }
    /* A row of units, below the names, has no roles. */
    if ((role == SHAPE_PHASE || role == SHAPE_ROLES) && unit_of(cell) != SHAPE_NO_UNIT) {
        names->layout.unit = unit_of(cell);
    }
}

shape_names bloch_shape_read_names(bloch_span line) {
    enum { LONGEST_ROW = 1000 }; /* ten names of a hundred letters; more is running text */
    if (line.length > LONGEST_ROW) {
        return (shape_names){0};
    }
    const char separator = separator_of(line);
    const bool has_phase = mentions(line, "phase");
    shape_names names = {.separator = separator};
    while (line.length > 0) {
        const size_t length = cell_length(line, separator);
        const bloch_span cell = bloch_shape_unpad(bloch_trim((bloch_span){line.start, length}));
        if (cell.length > 0) {
            add_name(&names, cell, has_phase);
        }
        line = bloch_skip(line, length < line.length ? length + 1 : length);
    }
    /* Among unknown words, or alone, "gradient" is a title, as in "gradient echo". */
    size_t *columns = names.layout.columns;
    if (separator == ' ' && columns[SHAPE_GRADIENT] != 0 &&
        names.unknown + 1 == names.layout.count) {
        return (shape_names){.separator = separator};
    }
    /* With no RF beside it, a gradient's waveform is the shape. */
    if (bloch_shape_value_column(&names.layout) == 0 && !bloch_shape_has_two_parts(&names.layout)) {
        columns[SHAPE_AMPLITUDE] = columns[SHAPE_GRADIENT];
        columns[SHAPE_GRADIENT] = 0;
    }
    const bool has_notes = bloch_shape_is_complete(&names.layout) && names.unknown > 0 &&
                           separator != ' ' &&
                           names.notes_after + names.unknown == names.layout.count;
    names.notes_after = has_notes ? names.notes_after : 0;
    return names;
}
