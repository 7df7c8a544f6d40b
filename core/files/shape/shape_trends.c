/* What the numbers of a column look like: the evidence for what an unnamed column holds. */
#include "shape.h"

#include <math.h>

size_t bloch_shape_first_complex(const shape_file *file, size_t column) {
    size_t row = file->imaginary.count > 0 ? 0 : file->lines.count;
    while (row < file->lines.count && bloch_shape_imaginary_part(file, row, column) == 0) {
        row++;
    }
    return row;
}

bool bloch_shape_is_constant(const shape_file *file, size_t column) {
    for (size_t row = 1; row < file->lines.count; row++) {
        if (bloch_shape_cell(file, row, column) != bloch_shape_cell(file, 0, column)) {
            return false;
        }
    }
    return bloch_shape_first_complex(file, column) == file->lines.count;
}

bool bloch_shape_is_zero(const shape_file *file, size_t column) {
    return bloch_shape_cell(file, 0, column) == 0 && bloch_shape_is_constant(file, column);
}

double bloch_shape_largest(const shape_file *file, size_t column) {
    double largest = 0;
    for (size_t row = 0; row < file->lines.count; row++) {
        const double magnitude = fabs(bloch_shape_cell(file, row, column));
        largest = magnitude > largest ? magnitude : largest;
    }
    return largest;
}

/* What the column was rounded to, if that is at least a hundredth of `step`: the largest power of
 * ten of which each value is a multiple. Otherwise 0. */
static double last_digit(const shape_file *file, size_t column, double step) {
    double digit = pow(10, floor(log10(step)));
    for (size_t row = 0; row < file->lines.count && digit >= step / 100;) {
        const double multiple = bloch_shape_cell(file, row, column) / digit;
        if (fabs(multiple - rint(multiple)) < 1e-4) {
            row++;
        } else {
            digit /= 10;
        }
    }
    return digit >= step / 100 ? digit : 0;
}

shape_spacing bloch_shape_spacing(const shape_file *file, size_t column, size_t *row) {
    const size_t rows = file->lines.count;
    *row = rows - 1;
    if (rows == 1) {
        return SHAPE_EVEN;
    }
    const double start = bloch_shape_cell(file, 0, column);
    const double mean = (bloch_shape_cell(file, rows - 1, column) - start) / (double)(rows - 1);
    if (!(mean > 1e-300 && mean < 1e300)) {
        return SHAPE_UNEVEN;
    }
    /* Rounding moves a step by less than the last digit, and a lost row doubles it. The two can be
     * told apart while that digit is at most half a step. */
    const double digit = last_digit(file, column, mean);
    const double tolerance = fmax(0.1 * mean, digit <= mean / 2 ? digit : 0);
    double worst_step = 0;
    double worst_drift = 0;
    for (size_t r = 1; r < rows; r++) {
        const double value = bloch_shape_cell(file, r, column);
        const double step_error = fabs(value - bloch_shape_cell(file, r - 1, column) - mean);
        const double drift = fabs(value - start - (double)r * mean);
        if (!(step_error < tolerance * (1 - 1e-9))) {
            *row = r;
            return SHAPE_UNEVEN;
        }
        worst_step = step_error > worst_step ? step_error : worst_step;
        *row = drift > worst_drift ? r : *row;
        worst_drift = drift > worst_drift ? drift : worst_drift;
    }
    /* Steps that differ by a third, or times that drift off the grid, may be meant so. */
    const bool coarse = worst_step > 0.1 * mean && digit > mean / 3;
    return coarse || worst_drift > tolerance ? SHAPE_ROUGHLY_EVEN : SHAPE_EVEN;
}
