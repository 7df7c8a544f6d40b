/* Shapes that are a table below a loose header, told apart by that header and by their rows.
 *
 *     Varian    "# KEY value"     see shape_varian.c
 *     Siemens   "KEY: value"      magnitude, phase in rad ; (index)
 *     text      names of columns  as the names or the options say */
#include "shape.h"

/* Is the table one column with decimal commas, and not two of whole numbers? It is if a line is
 * like "0,05" or "-0,5", since nobody writes a whole number as 05 or -0. */
static bloch_status detect_decimal_commas(bloch_text *text, size_t first_row, bool *found) {
    *found = false;
    bloch_span line;
    for (bloch_rewind(text); bloch_next_line(text, &line);) {
        BLOCH_TRY(bloch_poll_text(text, 0));
        if (text->line < first_row || bloch_shape_is_comment(line)) {
            continue;
        }
        if (memchr(line.start, '.', line.length) != NULL || !bloch_shape_is_number(line)) {
            *found = false;
            break;
        }
        const bloch_span fraction = bloch_after(line, ",");
        *found =
            *found || bloch_starts_with(line, "-0,") ||
            (fraction.length > 1 && fraction.start[0] == '0' && bloch_is_digit(fraction.start[1]));
    }
    return BLOCH_OK;
}

static bloch_status choose_syntax(shape_file *file, const shape_preamble *above,
                                  const shape_layout *asked, shape_syntax *syntax) {
    *syntax = (shape_syntax){
        .notes_after = asked->count > above->names.notes_after ? 0 : above->names.notes_after,
        .skipped = asked->skipped,
        .shortest = bloch_shape_has_suffix(file->text.path, "DEC") ? 2 : 3};
    if (above->names.notes_after > 0 && above->names.separator == ',') {
        syntax->commas = SHAPE_COMMAS_SEPARATE;
    } else if (!above->siemens && !above->varian && asked->count < 2) {
        bool one_column = asked->count == 1 || above->names.layout.count == 1;
        if (!one_column) {
            BLOCH_TRY(detect_decimal_commas(&file->text, above->end, &one_column));
        }
        syntax->commas = one_column ? SHAPE_COMMAS_OF_ONE_COLUMN : SHAPE_COMMAS_BY_ROW;
    }
    return BLOCH_OK;
}

static bloch_status read_rows(shape_file *file, const shape_preamble *above, shape_syntax syntax) {
    bloch_text *text = &file->text;
    bool indexed = false;
    bloch_span whole;
    for (bloch_rewind(text); bloch_next_line(text, &whole);) {
        BLOCH_TRY(bloch_shape_poll(text));
        if (whole.start[0] == '"' && bloch_equals(whole, "\"\"") && text->line + 1 >= above->end) {
            return BLOCH_BAD_FILE(text, text->line, "expected a number, got an empty cell");
        }
        const bloch_span content = bloch_shape_unpad(whole);
        if (text->line < above->end || content.length == 0) {
            continue;
        }
        if (above->octave && bloch_starts_with(content, "# name:")) {
            return BLOCH_BAD_FILE(text, text->line,
                                  "a second variable starts here: save the shape alone");
        }
        if (bloch_shape_is_comment(content)) {
            continue;
        }
        const bool was_indexed = indexed;
        BLOCH_TRY(bloch_shape_add_row(file, bloch_shape_without_remark(whole, &indexed), syntax));
        if (was_indexed && !indexed && bloch_line_is_open(text)) {
            return BLOCH_BAD_FILE(text, text->line,
                                  "the last row lacks its index: the file is cut short");
        }
    }
    if (file->lines.count == 0) {
        return BLOCH_BAD_FILE(text, above->end, "expected a row of numbers");
    }
    return bloch_check_decimal_marks(text);
}

static bloch_status use_siemens(shape_file *file, shape_unit unit) {
    BLOCH_TRY(bloch_shape_require_equal_rows(file));
    if (file->width != 2) {
        return BLOCH_BAD_FILE(&file->text, bloch_shape_line(file, 0),
                              "expected a Siemens row of magnitude and phase, got %zu value%s; for "
                              "other columns, name them all in opts.columns",
                              file->width, file->width == 1 ? "" : "s");
    }
    file->format = "siemens";
    file->layout =
        (shape_layout){.columns = {[SHAPE_AMPLITUDE] = 1, [SHAPE_PHASE] = 2}, .unit = unit};
    return BLOCH_OK;
}

/* Two bare columns are Siemens's by their suffix alone. */
static bloch_status use_siemens_by_suffix(shape_file *file, shape_unit asked) {
    const double largest = bloch_shape_largest(file, 2);
    if (asked == SHAPE_NO_UNIT && largest > 7) { /* above 2 pi */
        bloch_doubt(&file->text, bloch_shape_line(file, 0),
                    "phases of up to %g were taken to be in rad, as in a Siemens file; set "
                    "opts.phase_unit to say so, or to \"deg\"",
                    largest);
    }
    return use_siemens(file, asked != SHAPE_NO_UNIT ? asked : SHAPE_RADIANS);
}

/* A single row is a saved row vector, unless something says that it is one point. */
static bool is_row_vector(const shape_file *file, const shape_preamble *above,
                          const shape_names *names, const shape_layout *asked) {
    if (file->lines.count > 1 || names->layout.count > 0 || above->varian) {
        return false;
    }
    if (asked->count > 0 && file->imaginary.count == 0) {
        return asked->count == 1;
    }
    return file->imaginary.count > 0 || above->octave ||
           (file->width > 2 && !bloch_shape_has_varian_marks(file));
}

bloch_status bloch_shape_read_table(shape_file *file, const shape_layout *asked) {
    shape_preamble above = {0};
    shape_syntax syntax = {0};
    shape_names names = {0};
    BLOCH_TRY(bloch_shape_read_preamble(file, asked, &above));
    /* The first row may be the whole file, so that little has polled so far. */
    BLOCH_TRY(bloch_poll(file->text.reporter, 0, file->text.error));
    BLOCH_TRY(choose_syntax(file, &above, asked, &syntax));
    BLOCH_TRY(read_rows(file, &above, syntax));
    BLOCH_TRY(bloch_shape_find_names(file, &above, asked, &names));
    const bool asks_all = bloch_shape_asks_all(file, asked);
    /* A key such as PULSENAME may also stand above names that are not of Siemens's columns. */
    const bool names_others = bloch_shape_names_all(&names) && !above.indexed &&
                              (file->width > 2 || names.layout.columns[SHAPE_IMAGINARY] != 0);
    if (above.siemens && !asks_all && !names_others) {
        return use_siemens(file, SHAPE_RADIANS);
    }
    if (is_row_vector(file, &above, &names, asked)) {
        BLOCH_TRY(bloch_shape_row_to_column(file));
    }
    BLOCH_TRY(bloch_shape_try_varian(file, above.varian, &names, asked));
    if (file->is_varian) {
        return BLOCH_OK;
    }
    if (file->width == 2 && asked->count == 0 && names.layout.count == 0 &&
        bloch_shape_has_suffix(file->text.path, "pta")) {
        return use_siemens_by_suffix(file, asked->unit);
    }
    BLOCH_TRY(bloch_shape_require_equal_rows(file));
    file->format = "text";
    /* Where the options overrule a vendor's columns, its unit of phase still holds. */
    shape_layout given = *asked;
    if (given.unit == SHAPE_NO_UNIT && names.layout.count == 0 && (above.siemens || above.varian)) {
        given.unit = above.siemens ? SHAPE_RADIANS : SHAPE_DEGREES;
    }
    return bloch_shape_choose_columns(file, &names, &given);
}
