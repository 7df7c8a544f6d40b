/* Tells whether a table is in one of Varian's (Agilent's) two formats, which OpenVnmrJ defines in
 * src/psg/wg.c. Their header is optional, so they often look like any other table.
 *
 *     .RF    phase in degrees, amplitude, [relative duration, [gate]]
 *     .DEC   tip angle (a relative duration), phase in degrees, [amplitude, [gate]] */
#include "shape.h"

#include <math.h>

static const shape_layout rf_layout = {
    .columns = {[SHAPE_PHASE] = 1, [SHAPE_AMPLITUDE] = 2, [SHAPE_DURATION] = 3, [SHAPE_GATE] = 4},
    .count = 4};
static const shape_layout dec_layout = {
    .columns = {[SHAPE_DURATION] = 1, [SHAPE_PHASE] = 2, [SHAPE_AMPLITUDE] = 3, [SHAPE_GATE] = 4},
    .count = 4};

/* True if each role that `some` has is where `whole` has it. */
static bool is_part_of(const shape_layout *some, const shape_layout *whole) {
    for (size_t role = 0; role < SHAPE_ROLES; role++) {
        if (some->columns[role] != 0 && some->columns[role] != whole->columns[role]) {
            return false;
        }
    }
    return some->skipped == 0;
}

/* Some programs scale to 1024. */
static bool peaks_at_full_scale(const shape_file *file, const shape_layout *layout) {
    const size_t column = layout->columns[SHAPE_AMPLITUDE];
    return column <= file->width &&
           fabs(bloch_shape_largest(file, column) - (SHAPE_VARIAN_PEAK + 0.5)) <= 1;
}

static bool has_suffix_of(const shape_file *file, const shape_layout *layout) {
    return bloch_shape_has_suffix(file->text.path, layout == &dec_layout ? "DEC" : "RF");
}

static const shape_layout *layout_by_suffix(const shape_file *file) {
    return has_suffix_of(file, &dec_layout) ? &dec_layout : &rf_layout;
}

static bool has_marks_of(const shape_file *file, const shape_layout *layout) {
    const bool suffix = has_suffix_of(file, layout);
    if (suffix && layout == &dec_layout) {
        return true;
    }
    /* Other programs, too, give the suffix .RF to their tables of two columns. */
    if (file->width == 2) {
        return suffix && peaks_at_full_scale(file, layout);
    }
    return (file->width == 3 || file->width == 4) &&
           (suffix || (peaks_at_full_scale(file, layout) &&
                       !bloch_shape_is_zero(file, layout->columns[SHAPE_DURATION])));
}

bool bloch_shape_has_varian_marks(const shape_file *file) {
    return file->imaginary.count == 0 && has_marks_of(file, layout_by_suffix(file));
}

static bool starts_with_time(const shape_file *file) {
    size_t row = 0;
    return file->lines.count > 2 && bloch_shape_spacing(file, 1, &row) != SHAPE_UNEVEN;
}

/* Could three or four unnamed columns be an .RF file, and not time, amplitude and phase? */
static bool could_be_rf(const shape_file *file) {
    if ((file->width != 3 && file->width != 4) || file->odd_row.line != 0) {
        return false;
    }
    bool whole_durations = true;
    for (size_t row = 0; row < file->lines.count; row++) {
        const double duration = bloch_shape_cell(file, row, 3);
        const double gate = file->width == 4 ? bloch_shape_cell(file, row, 4) : 1;
        if (duration <= 0 || (gate != 0 && gate != 1)) {
            return false;
        }
        whole_durations = whole_durations && duration == floor(duration);
    }
    /* The few points of a composite pulse may happen to rise evenly in phase. */
    return whole_durations || file->lines.count <= 4 || !starts_with_time(file);
}

/* A table of time, amplitude and phase may peak at 1023 too. */
static bool could_be_timed(const shape_file *file) {
    return file->odd_row.line == 0 && !bloch_shape_is_constant(file, 3) && starts_with_time(file) &&
           (file->lines.count > 4 || !could_be_rf(file));
}

static bloch_status adopt(shape_file *file, const shape_layout *layout, shape_unit unit) {
    if (file->width < 2 || file->width > layout->count) {
        return BLOCH_BAD_FILE(&file->text, bloch_shape_line(file, 0),
                              "expected a Varian row of %s and perhaps a gate, got %zu value%s; "
                              "for other columns, name them all in opts.columns",
                              layout == &dec_layout ? "tip angle, phase, amplitude"
                                                    : "phase, amplitude, duration",
                              file->width, file->width == 1 ? "" : "s");
    }
    for (size_t role = 0; role < SHAPE_ROLES; role++) {
        const size_t column = layout->columns[role];
        file->layout.columns[role] = column <= file->width ? column : 0;
    }
    file->layout.unit = unit != SHAPE_NO_UNIT ? unit : SHAPE_DEGREES;
    file->format = "varian";
    file->is_varian = true;
    return BLOCH_OK;
}

/* A header row in Varian's order leaves only the unit open. */
static bloch_status try_named(shape_file *file, bool has_header, const shape_names *names,
                              const shape_layout *asked) {
    const shape_layout *layout = is_part_of(&names->layout, &rf_layout) ? &rf_layout : &dec_layout;
    const bool marked = has_header || has_marks_of(file, layout);
    if (!is_part_of(&names->layout, layout) || names->layout.unit == SHAPE_RADIANS ||
        !(marked || (layout == &rf_layout && file->width > 2)) ||
        (bloch_shape_asks_all(file, asked) && !is_part_of(asked, layout))) {
        return BLOCH_OK;
    }
    const shape_unit unit =
        has_header || names->layout.unit != SHAPE_NO_UNIT ? SHAPE_DEGREES : asked->unit;
    if (!marked && unit == SHAPE_NO_UNIT && !bloch_shape_is_zero(file, 1)) {
        bloch_doubt(&file->text, names->line,
                    "the phase was taken to be in degrees, as in a Varian file; set "
                    "opts.phase_unit to say so, or to \"rad\"");
    }
    file->has_spare_bits = marked;
    return adopt(file, layout, unit);
}

bloch_status bloch_shape_try_varian(shape_file *file, bool has_header, const shape_names *names,
                                    const shape_layout *asked) {
    if (bloch_shape_names_all(names)) {
        return try_named(file, has_header, names, asked);
    }
    const shape_layout *layout = layout_by_suffix(file);
    const bool certain = has_header || has_suffix_of(file, layout);
    const bool asks_all = bloch_shape_asks_all(file, asked);
    if (has_header && !asks_all) {
        file->has_spare_bits = true;
        return adopt(file, layout, SHAPE_DEGREES);
    }
    if (!is_part_of(asked, layout) || !is_part_of(&names->layout, layout) ||
        names->layout.unit == SHAPE_RADIANS || file->imaginary.count > 0) {
        return BLOCH_OK;
    }
    const bool marked = has_header || has_marks_of(file, layout);
    if (!marked && (asks_all || names->layout.count > 0 || !could_be_rf(file))) {
        return BLOCH_OK;
    }
    if (!marked || (!certain && !asks_all && could_be_timed(file))) {
        bloch_doubt(&file->text, bloch_shape_line(file, 0),
                    "nothing names these %zu columns, so they were taken for Varian's "
                    "\"phase-amplitude-duration%s\"; set opts.columns to that, or to what they are",
                    file->width, file->width == 4 ? "-gate" : "");
    }
    file->has_spare_bits = certain;
    return adopt(file, layout, asked->unit);
}
