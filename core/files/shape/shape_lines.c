/* What a line of a table is: a comment, a header line, a title or a row. */
#include "shape.h"

/* A spreadsheet's failed formula starts like a comment, but stands for a lost value. */
bool bloch_shape_is_comment(bloch_span line) {
    static const char *const failures[] = {"#N/A", "#DIV/0", "#VALUE!", "#REF!", "#NUM!", "#NAME?"};
    if (line.length == 0 || line.start[0] != '#') {
        return bloch_has_prefix(line, "%", 1) || bloch_has_prefix(line, "//", 2);
    }
    for (size_t i = 0; i < sizeof failures / sizeof *failures; i++) {
        if (bloch_starts_with(line, failures[i])) {
            return false;
        }
    }
    return true;
}

static void find_pair(bloch_span content, bool in_comment, shape_line *line) {
    bloch_span rest = content;
    const bloch_span word = bloch_next_word(&rest);
    const bloch_span by_colon = bloch_before(content, ":");
    const bloch_span by_equals = bloch_before(content, "=");
    rest = bloch_trim(rest);
    if (in_comment && bloch_is_one_of(word, SHAPE_VARIAN_KEYS) && !bloch_starts_with(rest, "=")) {
        line->key = word;
        line->value = rest;
    } else if (by_colon.length < content.length || by_equals.length < content.length) {
        const bool colon = by_colon.length < by_equals.length;
        line->key = colon ? by_colon : by_equals;
        line->value = bloch_after(content, colon ? ":" : "=");
    }
}

/* In "(1+2j); (3+4j)" the second bracket is no index. */
static bool starts_with_complex(bloch_span rest) {
    size_t i = 1;
    while (i < rest.length && (bloch_is_digit(rest.start[i]) || bloch_is_blank(rest.start[i]))) {
        i++;
    }
    return i < rest.length && strchr("+-.,ej", rest.start[i]) != NULL;
}

bloch_span bloch_shape_without_remark(bloch_span row, bool *indexed) {
    *indexed = false;
    for (size_t i = 1; i < row.length; i++) {
        const char c = row.start[i];
        if (c != '#' && c != '%' && c != '/' && c != '(') {
            continue;
        }
        const bloch_span rest = {row.start + i, row.length - i};
        if (bloch_is_blank(row.start[i - 1]) && bloch_shape_is_comment(rest)) {
            /* In "50 %, 90" the sign is a unit, and to cut there would lose the phase. */
            const bool unit = c == '%' && bloch_shape_census(bloch_skip(rest, 1)).starts_numeric;
            return unit ? row : bloch_trim((bloch_span){row.start, i});
        }
        if (c == '(' && !starts_with_complex(rest)) {
            const bloch_span before = bloch_trim((bloch_span){row.start, i});
            *indexed = before.length > 0 && before.start[before.length - 1] == ';';
            return *indexed ? bloch_trim((bloch_span){before.start, before.length - 1}) : row;
        }
    }
    return row;
}

shape_line bloch_shape_classify(bloch_span whole) {
    shape_line line = {.content = bloch_shape_unpad(whole)};
    if (bloch_shape_is_comment(line.content)) {
        while (bloch_shape_is_comment(line.content) || bloch_starts_with(line.content, "/")) {
            line.content = bloch_trim(bloch_skip(line.content, 1));
        }
        line.kind = SHAPE_COMMENT;
        find_pair(line.content, true, &line);
        return line;
    }
    const shape_census census =
        bloch_shape_census(bloch_shape_without_remark(whole, &line.indexed));
    line.starts_numeric = census.starts_numeric;
    line.all_numbers = census.all_numbers;
    if (census.cells == 0) {
        line.kind = SHAPE_BLANK;
    } else if (census.starts_numeric && 2 * census.numeric >= census.cells) {
        line.kind = SHAPE_ROW; /* a title such as "90 degree sinc" is mostly words */
    } else {
        find_pair(line.content, false, &line);
        line.kind = line.key.length > 0 ? SHAPE_PAIR : SHAPE_PROSE;
    }
    return line;
}
