/* The lines above a table: its header, and the row that names its columns. */
#include "shape.h"

static const char siemens_keys[] = "PULSENAME REFGRAD MINSLICE MAXSLICE AMPINT POWERINT ABSINT";

/* Names are sought in so many lines only, which keeps a long text quick to refuse. */
enum { NEAR_LINES = 100 };

/* Any one of Varian's other keys could stand above a plain table. */
static bool has_varian_header(const bloch_array *header) {
    return bloch_find_pair(header, "EXCITEWIDTH") != NULL ||
           bloch_find_pair(header, "INVERTWIDTH") != NULL ||
           (bloch_find_pair(header, "TYPE") != NULL &&
            bloch_find_pair(header, "MODULATION") != NULL);
}

/* A title such as "2024-05-01 sinc" starts like a row, but has words in it and a header below. */
static bool is_title(const bloch_text *text, const shape_line *line) {
    if (line->indexed || line->all_numbers) {
        return false;
    }
    bloch_text ahead = *text;
    bloch_span whole;
    shape_line next = {.kind = SHAPE_BLANK};
    while (next.kind == SHAPE_BLANK && bloch_next_line(&ahead, &whole)) {
        next = bloch_shape_classify(whole);
    }
    return next.key.length > 0 ||
           (next.kind == SHAPE_PROSE && bloch_shape_read_names(next.content).has_shape);
}

bloch_status bloch_shape_read_preamble(shape_file *file, shape_preamble *above) {
    bloch_text *text = &file->text;
    bloch_span whole;
    for (bool first = true; bloch_next_line(text, &whole); first = false) {
        const shape_line line = bloch_shape_classify(whole);
        if (first && line.kind == SHAPE_ROW && is_title(text, &line)) {
            continue;
        }
        /* Below names, a row with a long note is a row too. */
        if (line.kind == SHAPE_ROW || (line.starts_numeric && above->names.notes_after > 0)) {
            above->end = text->line;
            above->siemens = above->siemens || line.indexed;
            above->varian = has_varian_header(&file->header);
            return BLOCH_OK;
        }
        if (bloch_is_one_of(whole, "[VERSION] [BLOCKS]")) {
            return BLOCH_BAD_FILE(text, text->line,
                                  "expected a pulse shape, got a Pulseq sequence");
        }
        if (line.key.length > 0) {
            BLOCH_TRY(bloch_add_pair(text, &file->header, line.key, line.value));
            above->siemens = above->siemens || bloch_is_one_of(line.key, siemens_keys);
        } else if (line.kind == SHAPE_PROSE && text->line <= NEAR_LINES) {
            const shape_names names = bloch_shape_read_names(line.content);
            above->names = names.has_shape ? names : above->names;
        }
    }
    return BLOCH_BAD_FILE(text, text->line,
                          "the file ends without a row of numbers: it is no Bruker, Varian, "
                          "Siemens or text shape");
}

/* Between blanks alone, a few known words do not make a title a row of names. */
static bool names_columns(const shape_line *line, const shape_names *names) {
    if (line->kind != SHAPE_PROSE) {
        return names->unknown == 0 && names->has_shape;
    }
    return 2 * names->unknown <= names->count ||
           (names->separator != ' ' && bloch_shape_census(line->content).numeric == 0);
}

/* Data frames are saved with their row numbers in a first column that has no name. */
static void add_index_column(shape_names *names) {
    for (size_t role = 0; role < SHAPE_ROLES; role++) {
        names->layout.columns[role] += names->layout.columns[role] != 0;
    }
    names->layout.columns[SHAPE_INDEX] = 1;
    names->count++;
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
           (census.fields == file->width && census.numeric + 1 >= file->width) ||
           (file->width > 1 && census.numeric >= file->width);
}

bloch_status bloch_shape_find_names(shape_file *file, const shape_preamble *above,
                                    shape_names *found) {
    bloch_text *text = &file->text;
    shape_names misfit = {0};
    bloch_span whole;
    for (bloch_rewind(text); bloch_next_line(text, &whole) && text->line < above->end;) {
        if (text->line + NEAR_LINES < above->end) {
            continue;
        }
        const shape_line line = bloch_shape_classify(whole);
        shape_names names = bloch_shape_read_names(line.key.length > 0 ? line.value : line.content);
        names.line = text->line;
        const bool certain = line.kind == SHAPE_PROSE && names.unknown == 0 && names.has_shape;
        const bool below_names = found->count > 0 && found->line + 1 == text->line;
        if (line.kind == SHAPE_PROSE && names.notes_after == file->width) {
            names.count = names.notes_after;
            names.unknown = 0;
        }
        if (certain && names.count + 1 == file->width && names.layout.columns[SHAPE_INDEX] == 0) {
            add_index_column(&names);
        }
        if (below_names && !names.has_shape && names.layout.unit != SHAPE_NO_UNIT &&
            names.count <= file->width && found->layout.unit == SHAPE_NO_UNIT) {
            found->layout.unit = names.layout.unit; /* a row of units */
        } else if (line.kind == SHAPE_PROSE && !certain && text->line + 1 == above->end &&
                   is_damaged_row(file, &line, below_names)) {
            return BLOCH_BAD_FILE(text, text->line,
                                  "expected a row of numbers, got \"%s\"; start a title with #",
                                  bloch_quote(whole).string);
        } else if (names.count == file->width && names_columns(&line, &names) &&
                   (names.has_shape || !found->has_shape)) {
            *found = names;
        } else if (certain && names.count > 1) {
            misfit = names;
        }
    }
    if (misfit.line > found->line) {
        return BLOCH_BAD_FILE(text, misfit.line,
                              "this header row names %zu columns, but the rows have %zu",
                              misfit.count, file->width);
    }
    return BLOCH_OK;
}
