/* What the caller says of a file: opts.columns, opts.phase_unit, and the suffix of its path. */
#include "shape.h"

const char *bloch_shape_role_name(shape_role role) {
    static const char *const names[SHAPE_ROLES] = {
        [SHAPE_AMPLITUDE] = "amplitude", [SHAPE_PHASE] = "phase",       [SHAPE_REAL] = "real",
        [SHAPE_IMAGINARY] = "imaginary", [SHAPE_DURATION] = "duration", [SHAPE_GATE] = "gate",
        [SHAPE_GRADIENT] = "gradient",   [SHAPE_TIME] = "time",         [SHAPE_INDEX] = "index"};
    return names[role];
}

bool bloch_shape_has_suffix(const char *path, const char *suffixes) {
    const char *point = strrchr(path, '.');
    return point != NULL && bloch_is_one_of(bloch_span_of(point + 1), suffixes);
}

static bloch_status add_column(bloch_span word, shape_layout *asked, bloch_error *error) {
    if (asked->count == SHAPE_MOST_ASKED) {
        return bloch_fail(error, BLOCH_ERROR_LIMIT, 0, "opts.columns: expected at most %d names",
                          SHAPE_MOST_ASKED);
    }
    asked->count++;
    if (bloch_equals(word, "skip")) {
        asked->skipped |= (uint64_t)1 << (asked->count - 1);
        return BLOCH_OK;
    }
    shape_role role = SHAPE_AMPLITUDE;
    while (role < SHAPE_INDEX && !bloch_equals(word, bloch_shape_role_name(role))) {
        role++;
    }
    if (role == SHAPE_INDEX) {
        return bloch_fail(error, BLOCH_ERROR_VALUE, asked->count,
                          "opts.columns: expected time, amplitude, phase, real, imaginary, "
                          "duration, gate, gradient or skip, joined by hyphens as in "
                          "\"amplitude-phase\", got \"%s\"",
                          bloch_quote(word).string);
    }
    if (asked->columns[role] != 0) {
        return bloch_fail(error, BLOCH_ERROR_VALUE, asked->count, "opts.columns: %s is named twice",
                          bloch_shape_role_name(role));
    }
    asked->columns[role] = asked->count;
    return BLOCH_OK;
}

static bloch_status read_columns(const char *columns, shape_layout *asked, bloch_error *error) {
    for (const char *word = columns;; word++) {
        const size_t length = strcspn(word, "-");
        BLOCH_TRY(add_column(bloch_trim((bloch_span){word, length}), asked, error));
        word += length;
        if (*word == '\0') {
            break;
        }
    }
    if (!bloch_shape_is_complete(asked)) {
        return bloch_fail(error, BLOCH_ERROR_VALUE, 0,
                          "opts.columns: expected either amplitude, perhaps with phase, or real, "
                          "perhaps with imaginary, got \"%s\"",
                          bloch_quote(bloch_span_of(columns)).string);
    }
    return BLOCH_OK;
}

bloch_status bloch_shape_read_options(const bloch_shape_options *options, shape_layout *asked,
                                      bloch_error *error) {
    *asked = (shape_layout){.unit = SHAPE_NO_UNIT};
    if (options->columns != NULL) {
        BLOCH_TRY(read_columns(options->columns, asked, error));
    }
    if (options->phase_unit != NULL) {
        const bloch_span unit = bloch_span_of(options->phase_unit);
        if (!bloch_is_one_of(unit, "deg rad")) {
            return bloch_fail(error, BLOCH_ERROR_VALUE, 0,
                              "opts.phase_unit: expected \"deg\" or \"rad\", got \"%s\"",
                              bloch_quote(unit).string);
        }
        asked->unit = bloch_equals(unit, "deg") ? SHAPE_DEGREES : SHAPE_RADIANS;
    }
    return BLOCH_OK;
}
