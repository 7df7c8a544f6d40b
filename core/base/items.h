/* One item at a time from the caller's lists, and into the caller's results. */
#ifndef BLOCH_ITEMS_H
#define BLOCH_ITEMS_H

#include "bloch.h"

#include <math.h>
#include <stdbool.h>

/* Item `index` of a list that may broadcast. */
static inline const double *bloch_item(bloch_list list, size_t width, size_t index) {
    return list.data + (list.count == 1 ? 0 : index * width);
}

/* An optional scalar; 0 if the list is absent. */
static inline double bloch_scalar_or_zero(bloch_list list, size_t index) {
    return list.data == NULL ? 0.0 : *bloch_item(list, 1, index);
}

/* The same list with its rows spelt out: 0 counts as 1, and so does a list that is absent. */
static inline bloch_complex_list bloch_with_rows(bloch_complex_list z) {
    z.rows = z.re == NULL || z.rows == 0 ? 1 : z.rows;
    return z;
}

/* The rows of item `index` in `part`, which is z.re or z.im; NULL if that part is absent. */
static inline const double *bloch_rows(const double *part, bloch_complex_list z, size_t index) {
    return part == NULL ? NULL : bloch_item((bloch_list){part, z.count}, z.rows, index);
}

/* Writes `count` values from `out[first]` on, or NaN if masked. A NULL result is not wanted. */
static inline void bloch_store(double *out, size_t first, const double *values, size_t count,
                               bool masked) {
    for (size_t i = 0; out != NULL && i < count; i++) {
        out[first + i] = masked ? NAN : values[i] + 0.0; /* the sum turns -0 into 0 */
    }
}

#endif
