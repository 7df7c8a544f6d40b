/* What the columns of a plain table hold, from its row of names and from the user's options. */
#include "shape.h"

/* So many columns at the right may be left out of opts.columns, as FID-A's durations and gradients
 * often are. With more, the table is likelier to be of another kind, or to lie on its side. */
enum { MOST_LEFT_OUT = 2 };

/* The columns that names and options speak of follow that of the row labels, if there is one. */
static size_t label_columns(const shape_names *names) {
    return names->has_row_labels ? 1 : 0;
}

static size_t line_of_names(const shape_file *file, const shape_names *names) {
    return names->layout.count > 0 ? names->line : bloch_shape_line(file, 0);
}

static shape_role role_of(const shape_layout *layout, size_t column) {
    shape_role role = SHAPE_AMPLITUDE;
    while (role < SHAPE_ROLES && layout->columns[role] != column) {
        role++;
    }
    return role;
}

/* ---- With opts.columns ---- */

/* True if the options list some of the named columns, each on the same side of the amplitude. */
static bool is_summary(const shape_layout *asked, const shape_layout *named) {
    for (size_t role = SHAPE_PHASE; role < SHAPE_ROLES; role++) {
        const size_t a = asked->columns[role];
        const size_t n = named->columns[role];
        const bool needed = role == SHAPE_PHASE || role == SHAPE_IMAGINARY;
        if (role == SHAPE_REAL || (a == 0 && (n == 0 || !needed))) {
            continue;
        }
        const bool same_side =
            (a < bloch_shape_value_column(asked)) == (n < bloch_shape_value_column(named));
        if (a == 0 || n == 0 || (!same_side && role != SHAPE_IMAGINARY)) {
            return false;
        }
    }
    return asked->skipped == 0;
}

/* The options may skip any column, or take a time for a duration. They may not make a named part
 * of the RF value into something else, nor something else into such a part. */
static bool contradicts(const shape_layout *asked, const shape_names *names) {
    for (shape_role role = SHAPE_AMPLITUDE; role < SHAPE_ROLES; role++) {
        const size_t column = names->layout.columns[role];
        if (column == 0 || bloch_shape_skips(asked->skipped, column)) {
            continue;
        }
        const shape_role given = role_of(asked, column);
        if (role == SHAPE_AMPLITUDE || role == SHAPE_REAL) {
            /* A word such as "B1" or "value" counts only among other known names. */
            if (bloch_shape_names_all(names) && column != bloch_shape_value_column(asked)) {
                return true;
            }
        } else if (given != role && (role < SHAPE_DURATION || given < SHAPE_DURATION)) {
            return true;
        }
    }
    return false;
}

static bloch_status use_options(shape_file *file, const shape_names *names,
                                const shape_layout *asked) {
    if (bloch_shape_names_all(names) && is_summary(asked, &names->layout)) {
        file->layout = names->layout;
        return BLOCH_OK;
    }
    shape_layout *layout = &file->layout;
    *layout = names->has_row_labels && asked->count < file->width ? bloch_shape_after_labels(asked)
                                                                  : *asked;
    /* One column of complex numbers holds both the real and the imaginary part. */
    if (file->imaginary.count > 0 && layout->count == file->width + 1 &&
        layout->columns[SHAPE_REAL] == file->width &&
        layout->columns[SHAPE_IMAGINARY] == layout->count) {
        layout->columns[SHAPE_IMAGINARY] = 0;
        layout->count--;
    }
    if (contradicts(layout, names)) {
        return BLOCH_BAD_FILE(&file->text, names->line,
                              "this header row disagrees with opts.columns");
    }
    if (layout->count > file->width ||
        layout->count + (asked->count > 1 ? MOST_LEFT_OUT : 0) < file->width) {
        return BLOCH_BAD_FILE(&file->text, bloch_shape_line(file, 0),
                              "opts.columns names %zu column%s, but the file has %zu%s",
                              asked->count, asked->count == 1 ? "" : "s", file->width,
                              asked->count < file->width ? "; name each other one \"skip\"" : "");
    }
    for (size_t column = layout->count + 1; column <= file->width; column++) {
        if (!bloch_shape_is_constant(file, column)) {
            bloch_doubt(&file->text, bloch_shape_line(file, 0),
                        "column %zu varies, but was left out; add it to opts.columns, as \"skip\" "
                        "if it does not matter",
                        column);
            break;
        }
    }
    return BLOCH_OK;
}

/* ---- Without ---- */

static bloch_status refuse_unnamed(const shape_file *file, const shape_names *names) {
    const bloch_text *text = &file->text;
    const size_t line = line_of_names(file, names);
    const size_t width = file->width - label_columns(names);
    if (width == 2) {
        return BLOCH_BAD_FILE(text, line,
                              "no header row says what the two columns are: set opts.columns to "
                              "\"amplitude-phase\", \"phase-amplitude\", \"real-imaginary\" or "
                              "\"time-amplitude\"%s",
                              text->point_line == 0 && text->comma_line == 0
                                  ? ", or to \"real\" for one column with decimal commas"
                                  : "");
    }
    if (names->unknown > 0) {
        return BLOCH_BAD_FILE(text, line,
                              "the column \"%s\" is unknown or repeated: expected amplitude, "
                              "phase, real, imaginary, duration, gate, gradient, time or index; "
                              "set opts.columns, with \"skip\" for a column to leave out",
                              bloch_quote(names->first_unknown).string);
    }
    return BLOCH_BAD_FILE(
        text, line,
        "the meaning of these %zu columns is unknown: name them in a header row "
        "or in opts.columns, as in \"%s\"",
        width, width == 4 ? "amplitude-phase-duration-gradient" : "time-amplitude-phase");
}

/* What reads as a value, and is worth a warning since it may be none. */
static void doubt_lone_column(const shape_file *file) {
    const size_t rest = file->lines.count - 1;
    if (rest >= 2 && bloch_shape_cell(file, 0, 1) == (double)rest &&
        bloch_shape_line(file, 0) < bloch_shape_line(file, 1)) {
        bloch_doubt(&file->text, bloch_shape_line(file, 0),
                    "%zu was read as the first value, but it is also the count of the others; if "
                    "it is a count remove it, and if not set opts.columns to \"real\"",
                    rest);
    }
    if (bloch_shape_has_suffix(file->text.path, "RF")) {
        bloch_doubt(&file->text, bloch_shape_line(file, 0),
                    "the only column was read as amplitudes, but VnmrJ would play it as phases; "
                    "if they are amplitudes, set opts.columns to \"real\"");
    }
}

static bool is_complex(const shape_file *file, size_t column) {
    return bloch_shape_first_complex(file, column) < file->lines.count;
}

static bloch_status use_numbers(shape_file *file, const shape_names *names) {
    const size_t first = 1 + label_columns(names);
    const shape_role named = role_of(&names->layout, first);
    size_t *columns = file->layout.columns;
    size_t row = 0;
    columns[SHAPE_INDEX] = first - 1;
    if (file->width == first) {
        if (named != SHAPE_ROLES) {
            return BLOCH_BAD_FILE(&file->text, names->line,
                                  "the only column is neither an amplitude nor a real part");
        }
        columns[SHAPE_REAL] = first;
        if (first == 1) {
            doubt_lone_column(file);
        }
        return BLOCH_OK;
    }
    const bool is_pair =
        file->width == first + 1 && role_of(&names->layout, first + 1) == SHAPE_ROLES;
    if (is_pair && named == SHAPE_ROLES && bloch_shape_is_zero(file, first + 1)) {
        columns[SHAPE_REAL] = first; /* as a phase or an imaginary part, zeros mean the same */
        return BLOCH_OK;
    }
    if (is_pair && is_complex(file, first + 1) && !is_complex(file, first) &&
        file->lines.count > 2 && bloch_shape_spacing(file, first, &row) != SHAPE_UNEVEN) {
        columns[SHAPE_TIME] = first;
        columns[SHAPE_REAL] = first + 1;
        return BLOCH_OK;
    }
    return refuse_unnamed(file, names);
}

/* ---- Either way ---- */

static bloch_status choose_unit(shape_file *file, const shape_names *names, shape_unit asked) {
    const size_t phase = file->layout.columns[SHAPE_PHASE];
    const shape_unit named = names->layout.unit;
    file->layout.unit = named != SHAPE_NO_UNIT ? named : asked;
    if (names->decibel_column == bloch_shape_value_column(&file->layout)) {
        return BLOCH_BAD_FILE(&file->text, names->line,
                              "the amplitude is in dB, which may be a gain or an attenuation: "
                              "convert it, by 10^(dB / 20) for a gain");
    }
    if (phase == 0) {
        return BLOCH_OK;
    }
    if (asked != SHAPE_NO_UNIT && asked != file->layout.unit) {
        return BLOCH_BAD_FILE(&file->text, names->line,
                              "this header row disagrees with opts.phase_unit");
    }
    if (file->layout.unit == SHAPE_NO_UNIT && !bloch_shape_is_zero(file, phase)) {
        return BLOCH_BAD_FILE(&file->text, line_of_names(file, names),
                              "no header row gives the unit of the phase: set opts.phase_unit to "
                              "\"deg\" or \"rad\"");
    }
    return BLOCH_OK;
}

/* A time or an index can be left out of the shape only if it rises in equal steps. */
static bloch_status check_spacing(const shape_file *file, shape_role role) {
    const size_t column = file->layout.columns[role];
    size_t row = 0;
    const shape_spacing spacing =
        column == 0 ? SHAPE_EVEN : bloch_shape_spacing(file, column, &row);
    if (spacing == SHAPE_UNEVEN) {
        return BLOCH_BAD_FILE(&file->text, bloch_shape_line(file, row),
                              "the %s does not rise in equal steps; give unequal ones in a column "
                              "of durations, or name this one \"duration\" or \"skip\" in "
                              "opts.columns",
                              bloch_shape_role_name(role));
    }
    if (spacing == SHAPE_ROUGHLY_EVEN) {
        bloch_doubt(&file->text, bloch_shape_line(file, row),
                    "the %s rises only roughly in equal steps, and they were taken as equal; if "
                    "they are, name it \"skip\" in opts.columns",
                    bloch_shape_role_name(role));
    }
    return BLOCH_OK;
}

bloch_status bloch_shape_choose_columns(shape_file *file, const shape_names *names,
                                        const shape_layout *asked) {
    if (asked->count > 0) {
        BLOCH_TRY(use_options(file, names, asked));
    } else if (bloch_shape_names_all(names)) {
        file->layout = names->layout;
    } else {
        BLOCH_TRY(use_numbers(file, names));
    }
    BLOCH_TRY(choose_unit(file, names, asked->unit));
    BLOCH_TRY(check_spacing(file, SHAPE_INDEX));
    return file->layout.columns[SHAPE_DURATION] == 0 ? check_spacing(file, SHAPE_TIME) : BLOCH_OK;
}
