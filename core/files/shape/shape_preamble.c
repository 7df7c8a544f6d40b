/* The lines above a table: where they end, and the header that they hold. */
#include "shape.h"

static const char siemens_keys[] = "PULSENAME REFGRAD MINSLICE MAXSLICE AMPINT POWERINT ABSINT";

/* Any one of Varian's other keys could stand above a plain table. */
static bool has_varian_header(const bloch_array *header) {
    return bloch_find_pair(header, "EXCITEWIDTH") != NULL ||
           bloch_find_pair(header, "INVERTWIDTH") != NULL ||
           (bloch_find_pair(header, "TYPE") != NULL &&
            bloch_find_pair(header, "MODULATION") != NULL);
}

static bool could_name_shape(bloch_span line) {
    const shape_names names = bloch_shape_read_names(line);
    return bloch_shape_is_complete(&names.layout);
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
    return next.key.length > 0 || (next.kind == SHAPE_PROSE && could_name_shape(next.content));
}

/* pandas names its columns 0, 1 and so on, after an empty cell above the row numbers. */
static bool is_numbered_header(const bloch_text *text, bloch_span whole) {
    bloch_text ahead = *text;
    bloch_span next;
    return bloch_is_one_of(whole, ",0 ,0,1 ,0,1,2 ,0,1,2,3") && bloch_next_line(&ahead, &next) &&
           bloch_starts_with(next, "0,");
}

/* True if the line has the cells that the options name, with words only in those that they skip. */
static bool fits_options(bloch_span line, const shape_layout *asked) {
    shape_splitter splitter = bloch_shape_split(line, SHAPE_COMMAS_BY_ROW);
    for (size_t column = 1; column <= asked->count; column++) {
        const bloch_span cell = bloch_shape_next_cell(&splitter);
        if (cell.length == 0 ||
            (!bloch_shape_skips(asked->skipped, column) && !bloch_shape_looks_numeric(cell))) {
            return false;
        }
    }
    return bloch_shape_next_cell(&splitter).length == 0;
}

static bool is_first_row(const bloch_text *text, const shape_line *line, bloch_span whole,
                         const shape_layout *asked, const shape_preamble *above) {
    if (line->kind == SHAPE_ROW) {
        return !is_numbered_header(text, whole);
    }
    /* Below names, a row with a long note is a row too. */
    return (line->starts_numeric && above->names.notes_after > 0) ||
           (line->kind == SHAPE_PROSE && asked->skipped != 0 && fits_options(whole, asked));
}

/* Octave's `save` writes other variables as numbers too: a range as its limits and its step, and a
 * sparse matrix, or one of integers, after its sizes. */
static bloch_status check_octave_variable(const shape_file *file) {
    static const char *const types[] = {"matrix", "complex matrix", "scalar", "complex scalar"};
    const bloch_pair *type = bloch_find_pair(&file->header, "type");
    if (type == NULL) {
        return BLOCH_OK;
    }
    const bloch_span kind =
        bloch_starts_with(type->value, "float ") ? bloch_after(type->value, " ") : type->value;
    for (size_t i = 0; i < sizeof types / sizeof *types; i++) {
        if (bloch_equals(kind, types[i]) && bloch_find_pair(&file->header, "ndims") == NULL) {
            return BLOCH_OK;
        }
    }
    return BLOCH_BAD_FILE(&file->text, type->line,
                          "expected a plain vector or matrix, got a saved \"%s\"; write it with "
                          "csvwrite",
                          bloch_quote(type->value).string);
}

static bloch_status end_preamble(shape_file *file, const shape_line *row, shape_preamble *above) {
    above->end = file->text.line;
    above->indexed = row->indexed;
    above->siemens = above->siemens || row->indexed;
    above->varian = has_varian_header(&file->header);
    if (bloch_is_one_of(row->content, "i j")) {
        bloch_doubt(&file->text, above->end,
                    "\"%s\" was read as the imaginary unit; if it is a name, start it with #",
                    bloch_quote(row->content).string);
    }
    return above->octave ? check_octave_variable(file) : BLOCH_OK;
}

bloch_status bloch_shape_read_preamble(shape_file *file, const shape_layout *asked,
                                       shape_preamble *above) {
    bloch_text *text = &file->text;
    bloch_span whole;
    for (bool first = true; bloch_next_line(text, &whole); first = false) {
        BLOCH_TRY(bloch_poll_text(text, 0));
        const shape_line line = bloch_shape_classify(whole);
        if (first && line.kind == SHAPE_ROW && is_title(text, &line)) {
            continue;
        }
        if (is_first_row(text, &line, whole, asked, above)) {
            above->starts_empty = bloch_shape_starts_empty(whole);
            return end_preamble(file, &line, above);
        }
        if (bloch_is_one_of(whole, "[VERSION] [BLOCKS]")) {
            return BLOCH_BAD_FILE(text, text->line,
                                  "expected a pulse shape, got a Pulseq sequence");
        }
        if (line.kind == SHAPE_COMMENT && bloch_starts_with(line.content, "Created by Octave")) {
            above->octave = true; /* the colons of its time of day make no header line */
        } else if (line.key.length > 0) {
            BLOCH_TRY(bloch_add_pair(text, &file->header, line.key, line.value));
            above->siemens = above->siemens || bloch_is_one_of(line.key, siemens_keys);
        } else if (line.kind == SHAPE_PROSE && text->line <= SHAPE_NEAR_LINES &&
                   could_name_shape(line.content)) {
            above->names = bloch_shape_read_names(line.content);
        }
    }
    return BLOCH_BAD_FILE(text, text->line,
                          "the file ends without a row of numbers: it is no Bruker, Varian, "
                          "Siemens or text shape");
}
