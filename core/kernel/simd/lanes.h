/* Moves items between the caller's arrays, an item after another, and vectors, an item a lane. */
#ifndef BLOCH_KERNEL_LANES_H
#define BLOCH_KERNEL_LANES_H

#include "algebra.h"
#include "bloch.h"

/* The items first, first + 1, ... of which `count` exist, from 1 to LANES. */
typedef struct lanes {
    size_t first, count;
} lanes;

INLINE lanes lanes_at(size_t first, size_t end) {
    return (lanes){first, end - first < LANES ? end - first : LANES};
}

/* Entry `row` of items of `width` doubles. Spare lanes repeat the first item, so that they take no
 * path that a real one does not. */
INLINE vec gather(const double *data, size_t count, size_t width, size_t row, lanes at) {
    if (count == 1) {
        return splat(data[row]);
    }
    const double *from = data + at.first * width + row;
    if (at.count == LANES) {
        return width == 1 ? vec_load(from) : vec_load_strided(from, width);
    }
    vec x = splat(from[0]);
    for (size_t lane = 1; lane < at.count; lane++) {
        x[lane] = from[lane * width];
    }
    return x;
}

INLINE vec load_scalars(bloch_list list, double fallback, lanes at) {
    return list.data == NULL ? splat(fallback) : gather(list.data, list.count, 1, 0, at);
}

INLINE vec3 load_vectors(bloch_list list, vec3 fallback, lanes at) {
    if (list.data == NULL) {
        return fallback;
    }
    return (vec3){gather(list.data, list.count, 3, 0, at), gather(list.data, list.count, 3, 1, at),
                  gather(list.data, list.count, 3, 2, at)};
}

/* NaN where the mask holds, else +0. Adding it to a result spoils those lanes, and turns -0 into 0
 * in the others. */
INLINE vec nan_where(mask masked) {
    return zero_unless(masked, splat(__builtin_nan("")));
}

INLINE vec nan_if_nan(vec x) {
    return nan_where(vec_is_nan(x));
}

INLINE vec nan_if_any_nan(vec3 a) {
    return nan_if_nan(a.x) + nan_if_nan(a.y) + nan_if_nan(a.z);
}

/* Writes `rows` vectors as the leading entries of items `stride` doubles apart. */
INLINE void scatter(double *data, size_t stride, lanes at, const vec *values, size_t rows) {
    double *to = data + at.first * stride;
    for (size_t lane = 0; lane < at.count; lane++) {
        UNROLLED_FOR (row, rows) {
            to[lane * stride + row] = values[row][lane];
        }
    }
}

INLINE void store_scalars(double *data, lanes at, vec x, vec nan_if_masked) {
    if (data != NULL) {
        scatter(data, 1, at, (const vec[]){x + nan_if_masked}, 1);
    }
}

/* Column `column` of items that have `columns` of them. */
INLINE void store_column(double *data, size_t column, size_t columns, lanes at, vec3 a,
                         vec nan_if_masked) {
    if (data != NULL) {
        scatter(data + 3 * column, 3 * columns, at,
                (const vec[]){a.x + nan_if_masked, a.y + nan_if_masked, a.z + nan_if_masked}, 3);
    }
}

INLINE void store_vectors(double *data, lanes at, vec3 a, vec nan_if_masked) {
    store_column(data, 0, 1, at, a, nan_if_masked);
}

/* Matrix `page` of items that have `pages` of them. */
INLINE void store_matrices(double *data, size_t page, size_t pages, lanes at, mat3 m,
                           vec nan_if_masked) {
    if (data != NULL) {
        const vec entries[] = {m.x.x + nan_if_masked, m.x.y + nan_if_masked, m.x.z + nan_if_masked,
                               m.y.x + nan_if_masked, m.y.y + nan_if_masked, m.y.z + nan_if_masked,
                               m.z.x + nan_if_masked, m.z.y + nan_if_masked, m.z.z + nan_if_masked};
        scatter(data + 9 * page, 9 * pages, at, entries, 9);
    }
}

#endif
