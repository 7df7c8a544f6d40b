#include "dense.h"

#include <math.h>

enum { TILE_VECTORS = 3 };

layout layout_of(size_t pools, size_t semisolids) {
    layout l = {.transverse = 2 * (pools - semisolids)};
    l.entries = l.transverse + pools + 1;
    l.vectors = (l.entries + LANES - 1) / LANES;
    l.columns = (l.entries + TILE_COLUMNS - 1) / TILE_COLUMNS * TILE_COLUMNS;
    l.size = l.vectors * l.columns;
    for (size_t i = 0; i < l.transverse; i++) {
        l.is_transverse[i / LANES][i % LANES] = -1;
    }
    return l;
}

/* `height` vectors of every column, from vector `row` on. The sums of a tile stay in registers. */
INLINE void multiply_band(const layout *l, size_t row, size_t height, vec *C, const vec *A,
                          const vec *B, const vec *first, const vec *second) {
    const size_t stride = l->vectors;
    const size_t inner = l->entries;
    for (size_t start = 0; start < l->size; start += TILE_COLUMNS * stride) {
        vec sum[TILE_COLUMNS][TILE_VECTORS] = {{{0}}};
        const double *b = (const double *)(B + start);
        const vec *a = A + row;
        for (size_t k = 0; k < inner; k++, a += stride) {
            UNROLLED_FOR (j, TILE_COLUMNS) {
                const vec factor = splat(b[k + j * stride * LANES]);
                UNROLLED_FOR (i, height) {
                    sum[j][i] += a[i] * factor;
                }
            }
        }
        UNROLLED_FOR (j, TILE_COLUMNS) {
            UNROLLED_FOR (i, height) {
                const size_t at = start + j * stride + row + i;
                const vec part = first == NULL ? sum[j][i] : sum[j][i] + first[at];
                C[at] = second == NULL ? part : part + second[at];
            }
        }
    }
}

void multiply_add(const layout *l, vec *C, const vec *A, const vec *B, const vec *first,
                  const vec *second) {
    for (size_t row = 0; row < l->vectors;) {
        const size_t left = l->vectors - row;
        if (left == 1) {
            multiply_band(l, row++, 1, C, A, B, first, second);
        } else if (left == 2 || left == 4) {
            multiply_band(l, row, 2, C, A, B, first, second);
            row += 2;
        } else {
            multiply_band(l, row, TILE_VECTORS, C, A, B, first, second);
            row += TILE_VECTORS;
        }
    }
}

void add_scaled(const layout *l, vec *C, const vec *addend, double weight, const vec *A) {
    const size_t size = l->size;
    for (size_t at = 0; at < size; at += TILE_COLUMNS) {
        UNROLLED_FOR (i, TILE_COLUMNS) {
            C[at + i] = addend == NULL ? weight * A[at + i] : addend[at + i] + weight * A[at + i];
        }
    }
}

/* The last terms come first, since in a series they are the smallest. */
void sum_weighted(const layout *l, vec *C, size_t count, const vec *const *terms,
                  const double *weights) {
    const size_t size = l->size;
    for (size_t at = 0; at < size; at += TILE_COLUMNS) {
        vec sum[TILE_COLUMNS] = {{0}};
        for (size_t term = count; term-- > 0;) {
            UNROLLED_FOR (i, TILE_COLUMNS) {
                sum[i] += weights[term] * terms[term][at + i];
            }
        }
        UNROLLED_FOR (i, TILE_COLUMNS) {
            C[at + i] = sum[i];
        }
    }
}

void scale_odd(const layout *l, vec *A, double factor) {
    const size_t stride = l->vectors;
    const size_t split = l->transverse * stride;
    const size_t end = l->entries * stride;
    for (size_t row = 0; row < stride; row++) {
        const vec in_transverse = choose(l->is_transverse[row], splat(1.0), splat(factor));
        const vec in_others = choose(l->is_transverse[row], splat(factor), splat(1.0));
        for (size_t at = row; (row + 1) * LANES > l->transverse && at < split; at += stride) {
            A[at] *= in_transverse;
        }
        for (size_t at = split + row; row * LANES < l->transverse && at < end; at += stride) {
            A[at] *= in_others;
        }
    }
}

/* (x, y) becomes (y, x) in each pair of lanes. */
INLINE vec swap_pairs(vec v) {
#if LANES == 8
    return (vec){v[1], v[0], v[3], v[2], v[5], v[4], v[7], v[6]};
#elif LANES == 4
    return (vec){v[1], v[0], v[3], v[2]};
#else
    return (vec){v[1], v[0]};
#endif
}

void turn_rows(const layout *l, vec *to, const vec *from, size_t count, bloch_phasor turn) {
    const size_t stride = l->vectors;
    vec sign;
    UNROLLED_FOR (lane, LANES) {
        sign[lane] = lane % 2 == 0 ? -1.0 : 1.0;
    }
    for (size_t row = 0; row < stride; row++) {
        const vec along = zero_unless(l->is_transverse[row], splat(turn.re));
        const vec across = zero_unless(l->is_transverse[row], sign * turn.im);
        for (size_t at = row; at < count * stride; at += stride) {
            to[at] = from[at] + (along * from[at] + across * swap_pairs(from[at]));
        }
    }
}

void add_image(const layout *l, column *y, const vec *A, const column *x) {
    const size_t stride = l->vectors;
    vec image[MOST_VECTORS];
    for (size_t row = 0; row < stride; row++) {
        vec sum[2] = {{0}};
        size_t k = 0;
        for (; k + 1 < l->entries; k += 2) {
            sum[0] += A[k * stride + row] * x->at[k];
            sum[1] += A[(k + 1) * stride + row] * x->at[k + 1];
        }
        if (k < l->entries) {
            sum[0] += A[k * stride + row] * x->at[k];
        }
        image[row] = sum[0] + sum[1];
    }
    for (size_t row = 0; row < stride; row++) {
        y->v[row] += image[row];
    }
}

/* Gaussian elimination, with the pivot that is largest for its row. Row k of the factors is
 * lu[row_of[k]]. */
double factorise(const layout *l, const vec *F, double least_scale, factors *f) {
    const size_t n = l->entries - 1;
    double scale[MOST_ENTRIES];
    for (size_t i = 0; i < n; i++) {
        scale[i] = least_scale > 0x1p-1000 ? least_scale : 0x1p-1000;
        f->row_of[i] = i;
        for (size_t j = 0; j < n; j++) {
            f->lu[i][j] = -entry_at(l, F, i, j);
            scale[i] = fabs(f->lu[i][j]) > scale[i] ? fabs(f->lu[i][j]) : scale[i];
        }
    }
    double least = 1.0;
    for (size_t k = 0; k < n; k++) {
        size_t best = k;
        double size = 0.0;
        for (size_t i = k; i < n; i++) {
            const double candidate = fabs(f->lu[f->row_of[i]][k]) / scale[f->row_of[i]];
            best = candidate > size ? i : best;
            size = candidate > size ? candidate : size;
        }
        if (size == 0.0) {
            return 0.0;
        }
        least = size < least ? size : least;
        const size_t chosen = f->row_of[best];
        f->row_of[best] = f->row_of[k];
        f->row_of[k] = chosen;
        const double *pivot = f->lu[chosen];
        for (size_t i = k + 1; i < n; i++) {
            double *row = f->lu[f->row_of[i]];
            const double multiplier = row[k] / pivot[k];
            row[k] = multiplier;
            for (size_t j = k + 1; multiplier != 0.0 && j < n; j++) {
                row[j] -= multiplier * pivot[j];
            }
        }
    }
    return least;
}

void solve_factored(const layout *l, const factors *f, column *x) {
    const size_t n = l->entries - 1;
    double y[MOST_ENTRIES] = {0};
    for (size_t i = 0; i < n; i++) {
        const double *row = f->lu[f->row_of[i]];
        y[i] = x->at[f->row_of[i]];
        for (size_t j = 0; j < i; j++) {
            y[i] -= row[j] * y[j];
        }
    }
    for (size_t i = n; i-- > 0;) {
        const double *row = f->lu[f->row_of[i]];
        for (size_t j = i + 1; j < n; j++) {
            y[i] -= row[j] * x->at[j];
        }
        x->at[i] = y[i] / row[i];
    }
}

void solve_transposed(const layout *l, const factors *f, column *x) {
    const size_t n = l->entries - 1;
    column y = *x;
    for (size_t i = 0; i < n; i++) {
        const double *row = f->lu[f->row_of[i]];
        y.at[i] /= row[i];
        for (size_t j = i + 1; j < n; j++) {
            y.at[j] -= row[j] * y.at[i];
        }
    }
    for (size_t i = n; i-- > 0;) {
        const double *row = f->lu[f->row_of[i]];
        for (size_t j = 0; j < i; j++) {
            y.at[j] -= row[j] * y.at[i];
        }
        x->at[f->row_of[i]] = y.at[i];
    }
}
