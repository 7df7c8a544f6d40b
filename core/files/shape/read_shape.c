/* bloch_read_shape: from a path to a complex shape with peak magnitude 1. */
#include "base/phasor.h"
#include "platform/pages.h"
#include "shape.h"

#include <stdlib.h>

/* The public part comes first, so that its address is that of the whole. */
typedef struct owned_shape {
    bloch_shape public;
    bloch_entry *header;
    double lists[]; /* what `point_lists` points to */
} owned_shape;

typedef struct point_lists {
    double *re;
    double *im;
    double *weights;
    double *gradient; /* NULL if the file has none */
    size_t count;
} point_lists;

void bloch_free_shape(bloch_shape *shape) {
    owned_shape *owned = (owned_shape *)shape;
    if (owned != NULL) {
        free(owned->header);
        free(owned);
    }
}

/* Only a value that stands in one column may be complex. */
static bloch_status check_real_columns(const shape_file *file) {
    const shape_layout *layout = &file->layout;
    for (shape_role role = SHAPE_AMPLITUDE; role < SHAPE_ROLES; role++) {
        const size_t column = layout->columns[role];
        if (column == 0 ||
            (column == bloch_shape_value_column(layout) && !bloch_shape_has_two_parts(layout))) {
            continue;
        }
        const size_t row = bloch_shape_first_complex(file, column);
        if (row < file->lines.count) {
            return BLOCH_BAD_FILE(&file->text, bloch_shape_line(file, row),
                                  "%s: expected a real number, got a complex one",
                                  bloch_shape_role_name(role));
        }
    }
    return BLOCH_OK;
}

static double cell_or(const shape_file *file, size_t row, shape_role role, double absent) {
    const size_t column = file->layout.columns[role];
    const double cell = column != 0 ? bloch_shape_cell(file, row, column) : absent;
    return isnan(cell) ? absent : cell;
}

static bloch_status read_timing(const shape_file *file, size_t row, double *weight, bool *is_on) {
    static const char advice[] = "; if the column is something else, set opts.columns";
    const double gate = cell_or(file, row, SHAPE_GATE, 1);
    if (!(gate >= 0 && gate <= (file->has_spare_bits ? 7 : 1)) || gate != (int)gate) {
        return BLOCH_BAD_FILE(&file->text, bloch_shape_line(file, row),
                              "gate: expected 0 (off) or 1 (on), got %g%s", gate, advice);
    }
    *is_on = (int)gate % 2 == 1;
    *weight = cell_or(file, row, SHAPE_DURATION, 1);
    if (*weight < 0) {
        return BLOCH_BAD_FILE(&file->text, bloch_shape_line(file, row),
                              "duration: expected a value from 0, got %g%s", *weight, advice);
    }
    return BLOCH_OK;
}

static bloch_phasor read_value(const shape_file *file, size_t row) {
    const shape_layout *layout = &file->layout;
    if (layout->columns[SHAPE_PHASE] != 0) {
        const double full_turn = layout->unit == SHAPE_DEGREES ? 360 : BLOCH_TWO_PI;
        /* Only a .DEC file may leave the amplitude out. */
        return bloch_polar(cell_or(file, row, SHAPE_AMPLITUDE, SHAPE_VARIAN_PEAK),
                           cell_or(file, row, SHAPE_PHASE, 0) / full_turn);
    }
    const size_t column = bloch_shape_value_column(layout);
    return (bloch_phasor){
        bloch_shape_cell(file, row, column),
        cell_or(file, row, SHAPE_IMAGINARY, bloch_shape_imaginary_part(file, row, column))};
}

static bloch_status fill_lists(shape_file *file, point_lists *points) {
    double peak = 0;
    double longest = 0;
    for (size_t row = 0; row < file->lines.count; row++) {
        double weight = 0;
        bool is_on = true;
        BLOCH_TRY(bloch_poll_text(&file->text, 1));
        BLOCH_TRY(read_timing(file, row, &weight, &is_on));
        if (weight == 0 && file->is_varian) {
            continue; /* Pbox starts with such a row, only to set the console's scale */
        }
        const bloch_phasor value = is_on ? read_value(file, row) : (bloch_phasor){0, 0};
        const size_t k = points->count++;
        points->re[k] = value.re;
        points->im[k] = value.im;
        points->weights[k] = weight;
        if (points->gradient != NULL) {
            points->gradient[k] = cell_or(file, row, SHAPE_GRADIENT, 0);
        }
        peak = fmax(peak, hypot(value.re, value.im));
        longest = weight > longest ? weight : longest;
    }
    if (!isnormal(peak) || longest == 0) {
        return BLOCH_BAD_FILE(&file->text, bloch_shape_line(file, 0),
                              "the largest %s is %g, which cannot be scaled to 1",
                              longest == 0 ? "duration" : "amplitude", longest == 0 ? 0 : peak);
    }
    for (size_t k = 0; k < points->count; k++) {
        points->re[k] /= peak;
        points->im[k] /= peak;
    }
    return BLOCH_OK;
}

static bloch_status make_shape(shape_file *file, owned_shape **owned) {
    const size_t rows = file->lines.count;
    if (rows == 0) {
        return BLOCH_BAD_FILE(&file->text, file->text.line, "the shape has no points");
    }
    BLOCH_TRY(check_real_columns(file));
    const bool has_gradient = file->layout.columns[SHAPE_GRADIENT] != 0;
    const size_t bytes = sizeof **owned + (has_gradient ? 4 : 3) * rows * sizeof(double);
    *owned = bloch_prefer_huge_pages(calloc(1, bytes), bytes);
    if (*owned == NULL) {
        return bloch_no_memory(&file->text);
    }
    double *lists = (*owned)->lists;
    point_lists points = {lists, lists + rows, lists + 2 * rows,
                          has_gradient ? lists + 3 * rows : NULL, 0};
    BLOCH_TRY(fill_lists(file, &points));
    bloch_shape *shape = &(*owned)->public;
    BLOCH_TRY(
        bloch_pack_entries(&file->text, &file->header, &(*owned)->header, &shape->header_count));
    shape->values = (bloch_complex_list){points.re, points.im, 1, points.count};
    shape->weights = (bloch_list){points.weights, points.count};
    shape->gradient = (bloch_list){points.gradient, has_gradient ? points.count : 0};
    shape->format = file->format;
    shape->header = (*owned)->header;
    return BLOCH_OK;
}

static bloch_status read_file(shape_file *file, const shape_layout *asked, owned_shape **owned) {
    bool is_bruker = false;
    BLOCH_TRY(bloch_load_text(&file->text, SHAPE_MAX_FILE_BYTES));
    BLOCH_TRY(bloch_shape_detect_bruker(&file->text, &is_bruker));
    BLOCH_TRY(is_bruker ? bloch_shape_read_bruker(file) : bloch_shape_read_table(file, asked));
    return make_shape(file, owned);
}

bloch_status bloch_read_shape(const char *path, const bloch_shape_options *options,
                              bloch_shape **shape, bloch_error *error) {
    BLOCH_TRY(bloch_require("shape", shape, error));
    *shape = NULL;
    bloch_shape_options given;
    shape_layout asked;
    BLOCH_TRY(bloch_import_struct("opts", options, &given, sizeof given, error));
    BLOCH_TRY(bloch_shape_read_options(&given, &asked, error));
    bloch_reporter reporter = BLOCH_REPORTER(given);
    shape_file file = {.text = {.path = path, .error = error, .reporter = &reporter}};
    owned_shape *owned = NULL;
    const bloch_status status = read_file(&file, &asked, &owned);
    free(file.text.data);
    free(file.header.items);
    free(file.numbers.items);
    free(file.imaginary.items);
    free(file.lines.items);
    if (status == BLOCH_OK) {
        *shape = (bloch_shape *)owned;
    } else {
        bloch_free_shape((bloch_shape *)owned);
    }
    return bloch_end_call(&reporter, status);
}
