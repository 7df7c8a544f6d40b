/* Bruker shapes in JCAMP-DX: records "##KEY= value", and between ##XYPOINTS and ##END the rows
 * "amplitude in percent, phase in degrees". "$$" starts a comment. */
#include "shape.h"

/* The key of a record, without the "$" that marks a vendor's own; empty for any other line. */
static bloch_span key_of(bloch_span line) {
    line = bloch_shape_unpad(line);
    if (!bloch_starts_with(line, "##")) {
        return (bloch_span){line.start, 0};
    }
    const bloch_span key = bloch_before(bloch_skip(line, 2), "=");
    return bloch_starts_with(key, "$") ? bloch_skip(key, 1) : key;
}

bloch_status bloch_shape_detect_bruker(bloch_text *text, bool *is_bruker) {
    *is_bruker = false;
    bloch_span line;
    while (!*is_bruker && bloch_next_line(text, &line)) {
        BLOCH_TRY(bloch_poll_text(text, 0));
        *is_bruker = (line.start[0] == '#' || line.start[0] == '"') &&
                     bloch_is_one_of(key_of(line), "JCAMP-DX JCAMPDX XYPOINTS");
    }
    bloch_rewind(text);
    return BLOCH_OK;
}

typedef enum place { IN_HEADER, IN_POINTS, AFTER_POINTS, AFTER_END } place;

static bloch_status read_record(shape_file *file, bloch_span line, place *where) {
    const bloch_text *text = &file->text;
    const bloch_span key = key_of(line);
    if (bloch_is_one_of(key, "XYDATA PEAKTABLE NTUPLES")) {
        return BLOCH_BAD_FILE(text, text->line,
                              "expected the ##XYPOINTS of an RF shape, got ##%s, as in a spectrum "
                              "or a gradient shape",
                              bloch_quote(key).string);
    }
    if (bloch_equals(key, "XYPOINTS")) {
        if (*where != IN_HEADER) {
            return BLOCH_BAD_FILE(text, text->line,
                                  "a second shape starts here: keep one in each file");
        }
        *where = IN_POINTS;
        return BLOCH_OK;
    }
    if (bloch_equals(key, "END")) {
        *where = *where == IN_HEADER ? IN_HEADER : AFTER_END;
        return BLOCH_OK;
    }
    *where = *where == IN_POINTS ? AFTER_POINTS : *where;
    return bloch_add_pair(text, &file->header, key, bloch_after(bloch_shape_unpad(line), "="));
}

/* A value may go on over the lines that directly follow its record. */
static void continue_value(shape_file *file, bloch_span line, size_t *value_line) {
    if (file->header.count > 0 && *value_line + 1 == file->text.line) {
        bloch_span *value = &((bloch_pair *)file->header.items)[file->header.count - 1].value;
        value->start = value->length > 0 ? value->start : line.start;
        value->length = (size_t)(line.start + line.length - value->start);
        *value_line = file->text.line;
    }
}

/* Some files state ##NPOINTS twice, and then the last holds. */
static bloch_status check_complete(const shape_file *file, bool ended, bool last_row_is_open) {
    const bloch_text *text = &file->text;
    const bloch_pair *stated = bloch_find_pair(&file->header, "NPOINTS");
    const bool counted = stated != NULL && stated->value.length > 0;
    double count = 0;
    if (counted &&
        (!bloch_parse_number(stated->value, &count) || count != (double)file->lines.count)) {
        return BLOCH_BAD_FILE(text, stated->line, "##NPOINTS is %s, but the file has %zu points%s",
                              bloch_quote(stated->value).string, file->lines.count,
                              ended ? "" : " and no ##END: it is cut short");
    }
    if (!ended && (!counted || last_row_is_open)) {
        return BLOCH_BAD_FILE(text, text->line, "the file ends without ##END: it is cut short");
    }
    return BLOCH_OK;
}

bloch_status bloch_shape_read_bruker(shape_file *file) {
    bloch_text *text = &file->text;
    file->format = "bruker";
    file->width = 2;
    file->layout = (shape_layout){.columns = {[SHAPE_AMPLITUDE] = 1, [SHAPE_PHASE] = 2},
                                  .unit = SHAPE_DEGREES};
    place where = IN_HEADER;
    size_t value_line = 0;
    bool last_row_is_open = false;
    bloch_span line;
    while (bloch_next_line(text, &line)) {
        BLOCH_TRY(bloch_shape_poll(text));
        line = bloch_before(line, "$$");
        if (key_of(line).length > 0) {
            const size_t records = file->header.count;
            BLOCH_TRY(read_record(file, line, &where));
            value_line = file->header.count > records ? text->line : 0;
        } else if (where == IN_POINTS) {
            BLOCH_TRY(bloch_shape_add_row(file, line, (shape_syntax){0}));
            last_row_is_open = bloch_line_is_open(text);
        } else if (where != IN_HEADER && bloch_shape_census(line).starts_numeric) {
            return BLOCH_BAD_FILE(text, text->line, "a point stands after the end of ##XYPOINTS");
        } else if (bloch_shape_unpad(line).length > 0) {
            continue_value(file, line, &value_line);
        }
    }
    if (where == IN_HEADER) {
        return BLOCH_BAD_FILE(text, text->line,
                              "the file ends without ##XYPOINTS: it is cut short, or no RF shape");
    }
    BLOCH_TRY(check_complete(file, where == AFTER_END, last_row_is_open));
    return bloch_check_decimal_marks(text);
}
