/* What the columns of a plain table mean, from its row of names and from the user's options. */
#include "shape.h"

static const char column_choices[] =
    "\"amplitude-phase\", \"phase-amplitude\" or \"real-imaginary\"";

static size_t count_roles(const shape_layout *layout) {
    size_t count = 0;
    for (size_t role = 0; role < SHAPE_ROLES; role++) {
        count += layout->columns[role] != 0;
    }
    return count;
}

static bool is_zero(const shape_file *file, size_t column) {
    for (size_t row = 0; row < file->lines.count; row++) {
        if (bloch_shape_cell(file, row, column) != 0) {
            return false;
        }
    }
    return true;
}

/* The options place the columns among themselves, so beside a time only their order counts. */
static bool agree(const shape_layout *named, const shape_layout *asked) {
    const size_t *a = named->columns;
    const size_t *b = asked->columns;
    if ((a[SHAPE_PHASE] != 0) != (b[SHAPE_PHASE] != 0) ||
        (a[SHAPE_IMAGINARY] != 0) != (b[SHAPE_IMAGINARY] != 0)) {
        return false;
    }
    return a[SHAPE_PHASE] == 0 ||
           (a[SHAPE_PHASE] < a[SHAPE_AMPLITUDE]) == (b[SHAPE_PHASE] < b[SHAPE_AMPLITUDE]);
}

/* Does a row with names that are not all known contradict the options? */
static bool contradicts(const shape_layout *named, const shape_layout *asked) {
    for (size_t role = SHAPE_PHASE; role < SHAPE_ROLES; role++) {
        const bool telling = role != SHAPE_REAL && named->columns[role] != 0;
        if (telling && named->columns[role] != asked->columns[role]) {
            return true;
        }
    }
    return false;
}

static bloch_status refuse_unnamed(const shape_file *file, const shape_names *names) {
    const bloch_text *text = &file->text;
    const size_t line = names->count > 0 ? names->line : bloch_shape_line(file, 0);
    if (file->width == 2) {
        return BLOCH_BAD_FILE(text, line,
                              "no header row says what the two columns are: set opts.columns to "
                              "%s%s",
                              column_choices,
                              text->point_line == 0 && text->comma_line == 0
                                  ? ", or to \"real\" for one column with decimal commas"
                                  : "");
    }
    if (names->unknown > 0) {
        return BLOCH_BAD_FILE(text, line,
                              "the column \"%s\" is unknown or repeated: expected amplitude, "
                              "phase, real, imaginary, duration, gate, time or index",
                              bloch_quote(names->first_unknown).string);
    }
    return BLOCH_BAD_FILE(
        text, line,
        "the meaning of these %zu columns is unknown: name amplitude and phase, "
        "or real and imaginary, in a header row, or keep two and set opts.columns",
        file->width);
}

static bloch_status choose_roles(shape_file *file, const shape_names *names,
                                 const shape_layout *asked) {
    const size_t asked_width = count_roles(asked);
    const bool named = names->has_shape && names->unknown == 0;
    if (asked_width > 0 &&
        (named ? !agree(&names->layout, asked) : contradicts(&names->layout, asked))) {
        return BLOCH_BAD_FILE(&file->text, names->line,
                              "this header row disagrees with opts.columns");
    }
    if (named) {
        file->layout = names->layout;
    } else if (asked_width == file->width) {
        file->layout = *asked;
    } else if (asked_width > 0) {
        return BLOCH_BAD_FILE(&file->text, bloch_shape_line(file, 0),
                              "opts.columns names %zu column%s, but the file has %zu", asked_width,
                              asked_width == 1 ? "" : "s", file->width);
    } else if (file->width == 1 && count_roles(&names->layout) > 0) {
        return BLOCH_BAD_FILE(&file->text, names->line,
                              "the only column is neither an amplitude nor a real part");
    } else if (file->width == 1 ||
               (file->width == 2 && count_roles(&names->layout) == 0 && is_zero(file, 2))) {
        file->layout.columns[SHAPE_REAL] = 1; /* a zero phase and imaginary part are the same */
    } else {
        return refuse_unnamed(file, names);
    }
    return BLOCH_OK;
}

static bloch_status choose_unit(shape_file *file, const shape_names *names, shape_unit asked) {
    const size_t phase = file->layout.columns[SHAPE_PHASE];
    const shape_unit named = names->layout.unit;
    file->layout.unit = named != SHAPE_NO_UNIT ? named : asked;
    if (phase == 0) {
        return BLOCH_OK;
    }
    if (asked != SHAPE_NO_UNIT && asked != file->layout.unit) {
        return BLOCH_BAD_FILE(&file->text, names->line,
                              "this header row disagrees with opts.phase_unit");
    }
    if (file->layout.unit == SHAPE_NO_UNIT && !is_zero(file, phase)) {
        return BLOCH_BAD_FILE(&file->text,
                              names->count > 0 ? names->line : bloch_shape_line(file, 0),
                              "no header row gives the unit of the phase: set opts.phase_unit to "
                              "\"deg\" or \"rad\"");
    }
    return BLOCH_OK;
}

/* A time or an index adds nothing to the shape only if it is regular. */
static bloch_status check_regular(const shape_file *file, shape_role role, const char *name) {
    const size_t column = file->layout.columns[role];
    size_t row = 0;
    if (column == 0 || bloch_shape_rises_evenly(file, column, &row)) {
        return BLOCH_OK;
    }
    return BLOCH_BAD_FILE(&file->text, bloch_shape_line(file, row),
                          "the %s does not rise in equal steps; give unequal ones in a column "
                          "named duration",
                          name);
}

bloch_status bloch_shape_choose_columns(shape_file *file, const shape_names *names,
                                        const shape_layout *asked) {
    BLOCH_TRY(choose_roles(file, names, asked));
    BLOCH_TRY(choose_unit(file, names, asked->unit));
    BLOCH_TRY(check_regular(file, SHAPE_INDEX, "index"));
    return file->layout.columns[SHAPE_DURATION] == 0 ? check_regular(file, SHAPE_TIME, "time")
                                                     : BLOCH_OK;
}
