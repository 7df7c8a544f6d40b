/* bloch_read_shape: from a path to a complex shape with peak magnitude 1. */
#include "base/phasor.h"
#include "shape.h"

#include <stdlib.h>

/* 64 MiB hold two million rows; spectrometers take some tens of thousands. With two bytes a row at
 * least, it also keeps a shape below BLOCH_MAX_SHAPE_SAMPLES. */
enum { MAX_FILE_BYTES = 64 << 20 };

/* The public part comes first, so that its address is that of the whole. */
typedef struct owned_shape {
    bloch_shape public;
    bloch_entry *header;
    double lists[]; /* real parts, imaginary parts and weights */
} owned_shape;

void bloch_free_shape(bloch_shape *shape) {
    owned_shape *owned = (owned_shape *)shape;
    if (owned != NULL) {
        free(owned->header);
        free(owned);
    }
}

static bloch_status read_columns_option(const char *given, shape_layout *asked,
                                        bloch_error *error) {
    static const struct {
        const char *name;
        shape_layout layout;
    } choices[] = {
        {"real", {.columns = {[SHAPE_REAL] = 1}}},
        {"amplitude-phase", {.columns = {[SHAPE_AMPLITUDE] = 1, [SHAPE_PHASE] = 2}}},
        {"phase-amplitude", {.columns = {[SHAPE_PHASE] = 1, [SHAPE_AMPLITUDE] = 2}}},
        {"real-imaginary", {.columns = {[SHAPE_REAL] = 1, [SHAPE_IMAGINARY] = 2}}},
    };
    for (size_t i = 0; i < sizeof choices / sizeof *choices; i++) {
        if (bloch_equals(bloch_span_of(given), choices[i].name)) {
            *asked = choices[i].layout;
            return BLOCH_OK;
        }
    }
    return bloch_fail(error, BLOCH_ERROR_VALUE, 0,
                      "opts.columns: expected \"real\", \"amplitude-phase\", \"phase-amplitude\" "
                      "or \"real-imaginary\", got \"%s\"",
                      bloch_quote(bloch_span_of(given)).string);
}

static bloch_status read_options(const bloch_shape_options *given, shape_layout *asked,
                                 bloch_error *error) {
    bloch_shape_options options;
    BLOCH_TRY(bloch_import_struct("opts", given, &options, sizeof options, error));
    if (options.columns != NULL) {
        BLOCH_TRY(read_columns_option(options.columns, asked, error));
    }
    if (options.phase_unit != NULL) {
        const bloch_span unit = bloch_span_of(options.phase_unit);
        if (!bloch_is_one_of(unit, "deg rad")) {
            return bloch_fail(error, BLOCH_ERROR_VALUE, 0,
                              "opts.phase_unit: expected \"deg\" or \"rad\", got \"%s\"",
                              bloch_quote(unit).string);
        }
        asked->unit = bloch_equals(unit, "deg") ? SHAPE_DEGREES : SHAPE_RADIANS;
    }
    return BLOCH_OK;
}

static double cell_or(const shape_file *file, size_t row, shape_role role, double absent) {
    const size_t column = file->layout.columns[role];
    return column != 0 ? bloch_shape_cell(file, row, column) : absent;
}

static bloch_status read_point(const shape_file *file, size_t row, bloch_phasor *value,
                               double *weight) {
    const double gate = cell_or(file, row, SHAPE_GATE, 1);
    if (gate != 0 && gate != 1) {
        return BLOCH_BAD_FILE(&file->text, bloch_shape_line(file, row),
                              "gate: expected 0 (off) or 1 (on), got %g", gate);
    }
    *weight = cell_or(file, row, SHAPE_DURATION, 1);
    if (*weight < 0) {
        return BLOCH_BAD_FILE(&file->text, bloch_shape_line(file, row),
                              "duration: expected a value from 0, got %g", *weight);
    }
    if (gate == 0) {
        *value = (bloch_phasor){0, 0};
    } else if (file->layout.columns[SHAPE_AMPLITUDE] != 0) {
        const double turn = file->layout.unit == SHAPE_DEGREES ? 360 : BLOCH_TWO_PI;
        *value = bloch_polar(cell_or(file, row, SHAPE_AMPLITUDE, 0),
                             cell_or(file, row, SHAPE_PHASE, 0) / turn);
    } else {
        *value = (bloch_phasor){cell_or(file, row, SHAPE_REAL, 0),
                                cell_or(file, row, SHAPE_IMAGINARY, 0)};
    }
    return BLOCH_OK;
}

static bloch_status fill_lists(const shape_file *file, double *re, double *im, double *weights) {
    const size_t count = file->lines.count;
    double peak = 0;
    double longest = 0;
    for (size_t row = 0; row < count; row++) {
        bloch_phasor value = {0, 0};
        BLOCH_TRY(read_point(file, row, &value, &weights[row]));
        re[row] = value.re;
        im[row] = value.im;
        peak = fmax(peak, hypot(value.re, value.im));
        longest = fmax(longest, weights[row]);
    }
    if (!isnormal(peak) || longest == 0) {
        return BLOCH_BAD_FILE(&file->text, bloch_shape_line(file, 0),
                              "the largest %s is %g, which cannot be scaled to 1",
                              longest == 0 ? "duration" : "amplitude", longest == 0 ? 0 : peak);
    }
    for (size_t row = 0; row < count; row++) {
        re[row] /= peak;
        im[row] /= peak;
    }
    return BLOCH_OK;
}

static bloch_status read_loaded(shape_file *file, const shape_layout *asked, owned_shape **owned) {
    BLOCH_TRY(bloch_shape_is_bruker(&file->text) ? bloch_shape_read_bruker(file)
                                                 : bloch_shape_read_table(file, asked));
    const size_t count = file->lines.count;
    if (count == 0) {
        return BLOCH_BAD_FILE(&file->text, file->text.line, "the shape has no points");
    }
    *owned = calloc(1, sizeof **owned + 3 * count * sizeof(double));
    if (*owned == NULL) {
        return bloch_no_memory(&file->text);
    }
    double *lists = (*owned)->lists;
    bloch_shape *shape = &(*owned)->public;
    BLOCH_TRY(fill_lists(file, lists, lists + count, lists + 2 * count));
    BLOCH_TRY(
        bloch_pack_entries(&file->text, &file->header, &(*owned)->header, &shape->header_count));
    shape->values = (bloch_complex_list){lists, lists + count, 1, count};
    shape->weights = (bloch_list){lists + 2 * count, count};
    shape->format = file->format;
    shape->header = (*owned)->header;
    return BLOCH_OK;
}

bloch_status bloch_read_shape(const char *path, const bloch_shape_options *options,
                              bloch_shape **shape, bloch_error *error) {
    BLOCH_TRY(bloch_require("shape", shape, error));
    *shape = NULL;
    shape_layout asked = {.unit = SHAPE_NO_UNIT};
    BLOCH_TRY(read_options(options, &asked, error));
    bloch_reporter reporter = {0};
    shape_file file = {.text = {.path = path, .error = error, .reporter = &reporter}};
    owned_shape *owned = NULL;
    bloch_status status = bloch_load_text(&file.text, MAX_FILE_BYTES);
    if (status == BLOCH_OK) {
        status = read_loaded(&file, &asked, &owned);
    }
    free(file.text.data);
    free(file.header.items);
    free(file.numbers.items);
    free(file.lines.items);
    if (status == BLOCH_OK) {
        *shape = (bloch_shape *)owned;
    } else {
        bloch_free_shape((bloch_shape *)owned);
    }
    return status;
}
