#include "dense.h"

#include <math.h>

layout layout_of(size_t pools, size_t semisolids) {
    layout l = {.transverse = 2 * (pools - semisolids)};
    l.entries = l.transverse + pools + 1;
    l.vectors = (l.entries + LANES - 1) / LANES;
    l.size = l.vectors * l.entries;
    for (size_t i = 0; i < l.transverse; i++) {
        l.is_transverse[i / LANES][i % LANES] = -1;
    }
    return l;
}

typedef struct product {
    size_t stride, inner;
    vec *C;
    const vec *A, *B, *first, *second;
} product;

/* `height` vectors from `row` on, of `width` columns from `col` on. The sums stay in registers. */
INLINE void multiply_tile(const product *p, size_t row, size_t col, size_t height, size_t width) {
    const size_t stride = p->stride;
    vec sum[8][3] = {{{0}}};
    const double *b = (const double *)(p->B + col * stride);
    const vec *a = p->A + row;
    for (size_t k = 0; k < p->inner; k++, a += stride) {
        UNROLLED_FOR (j, width) {
            const vec factor = splat(b[k + j * stride * LANES]);
            UNROLLED_FOR (i, height) {
                sum[j][i] += a[i] * factor;
            }
        }
    }
    const size_t corner = col * stride + row;
    const vec *const addends[] = {p->first, p->second};
    UNROLLED_FOR (n, 2) {
        UNROLLED_FOR (j, width) {
            UNROLLED_FOR (i, height) {
                sum[j][i] = addends[n] == NULL ? sum[j][i]
                                               : sum[j][i] + addends[n][corner + j * stride + i];
            }
        }
    }
    UNROLLED_FOR (j, width) {
        UNROLLED_FOR (i, height) {
            p->C[corner + j * stride + i] = sum[j][i];
        }
    }
}

/* Tiles of up to 12 sums, which 16 registers hold, and of nearly equal widths. */
INLINE void multiply_band(const product *p, size_t col, size_t columns, size_t row, size_t height) {
    const size_t widest = height == 3 ? 4 : 6;
    while (col < columns) {
        const size_t left = columns - col;
        const size_t width = left <= widest ? left : left < 2 * widest ? (left + 1) / 2 : widest;
        if (width == 1) {
            multiply_tile(p, row, col, height, 1);
        } else if (width == 2) {
            multiply_tile(p, row, col, height, 2);
        } else if (width == 3) {
            multiply_tile(p, row, col, height, 3);
        } else if (width == 4 || widest == 4) {
            multiply_tile(p, row, col, height, 4);
        } else if (width == 5) {
            multiply_tile(p, row, col, height, 5);
        } else {
            multiply_tile(p, row, col, height, 6);
        }
        col += width;
    }
}

/* The first `rows` vectors of the columns from `col` up to `end`. */
INLINE void multiply_part(const product *p, size_t rows, size_t col, size_t end) {
    for (size_t row = 0; row < rows;) {
        const size_t left = rows - row;
        if (left == 1) {
            multiply_band(p, col, end, row++, 1);
        } else if (left == 2 || left == 4) {
            multiply_band(p, col, end, row, 2);
            row += 2;
        } else {
            multiply_band(p, col, end, row, 3);
            row += 3;
        }
    }
}

static __attribute__((noinline)) void multiply_any_part(const product *given, size_t rows,
                                                        size_t col, size_t end) {
    const product p = *given; /* which no store can then change */
    multiply_part(&p, rows, col, end);
}

/* Picks lanes from two vectors. From a list of lanes GCC would load each by itself. */
#ifdef __clang__
#define SHUFFLE __builtin_shufflevector
#else
#define SHUFFLE(a, b, ...) __builtin_shuffle(a, b, (mask){__VA_ARGS__})
#endif

/* Of each two neighbouring groups of `span` lanes, the first of a and of b, or else the second. */
INLINE vec interleave(vec a, vec b, size_t span, bool is_second) {
#if LANES == 8
    if (span == 1) {
        return is_second ? SHUFFLE(a, b, 1, 9, 3, 11, 5, 13, 7, 15)
                         : SHUFFLE(a, b, 0, 8, 2, 10, 4, 12, 6, 14);
    }
    if (span == 2) {
        return is_second ? SHUFFLE(a, b, 2, 3, 10, 11, 6, 7, 14, 15)
                         : SHUFFLE(a, b, 0, 1, 8, 9, 4, 5, 12, 13);
    }
    return is_second ? SHUFFLE(a, b, 4, 5, 6, 7, 12, 13, 14, 15)
                     : SHUFFLE(a, b, 0, 1, 2, 3, 8, 9, 10, 11);
#elif LANES == 4
    if (span == 1) {
        return is_second ? SHUFFLE(a, b, 1, 5, 3, 7) : SHUFFLE(a, b, 0, 4, 2, 6);
    }
    return is_second ? SHUFFLE(a, b, 2, 3, 6, 7) : SHUFFLE(a, b, 0, 1, 4, 5);
#else
    (void)span;
    return is_second ? SHUFFLE(a, b, 1, 3) : SHUFFLE(a, b, 0, 2);
#endif
}

/* A span that doubles from 1 reaches LANES in this many. */
enum { ROUNDS = LANES == 8 ? 3 : LANES / 2 };

INLINE void transpose_square(vec *square) {
    UNROLLED_FOR (round, ROUNDS) {
        const size_t span = (size_t)1 << round;
        vec mixed[LANES];
        UNROLLED_FOR (i, LANES) {
            mixed[i] = interleave(square[i & ~span], square[i | span], span, (i & span) != 0);
        }
        UNROLLED_FOR (i, LANES) {
            square[i] = mixed[i];
        }
    }
}

/* A mirrored product is multiplied out in the square blocks on and above the diagonal. */
enum { BLOCK = LANES == 8 ? 8 : 4 };

INLINE void copy_across(const product *p, size_t entries, const vec *mirror) {
    const size_t stride = p->stride;
    _Pragma("GCC unroll 3") for (size_t row = BLOCK / LANES; row < stride; row++) {
        const size_t end = row * LANES / BLOCK * BLOCK;
        _Pragma("GCC unroll 3") for (size_t col = 0; col < end; col += LANES) {
            /* Lanes past the last column are multiplied by 0. */
            vec square[LANES];
            UNROLLED_FOR (lane, LANES) {
                const size_t i = row * LANES + lane;
                square[lane] = p->C[(i < entries ? i : entries - 1) * stride + col / LANES];
            }
            transpose_square(square);
            UNROLLED_FOR (j, LANES) {
                p->C[(col + j) * stride + row] = square[j] * mirror[(col + j) * stride + row];
            }
        }
    }
}

/* A constant size takes a quarter less time, but long to compile. So only five full pools, the
 * usual model of tissue, have code of their own. */
enum { USUAL_ENTRIES = 16, USUAL_VECTORS = USUAL_ENTRIES / LANES };

/* Eight lanes come with 32 registers, which hold a whole block of columns. */
INLINE void multiply_usual_part(const product *p, size_t rows, size_t col, size_t end) {
    if (LANES < 8) {
        multiply_part(p, rows, col, end);
    }
    for (; LANES == 8 && col < end; col += BLOCK) {
        multiply_tile(p, 0, col, rows, BLOCK);
    }
}

void multiply_add(const layout *l, size_t inner, vec *C, const vec *A, const vec *B,
                  const vec *first, const vec *second) {
    if (l->entries == USUAL_ENTRIES) {
        const product p = {USUAL_VECTORS, inner, C, A, B, first, second};
        multiply_usual_part(&p, USUAL_VECTORS, 0, USUAL_ENTRIES);
    } else {
        multiply_any_part(&(product){l->vectors, inner, C, A, B, first, second}, l->vectors, 0,
                          l->entries);
    }
}

void multiply_mirrored(const layout *l, const vec *mirror, vec *C, const vec *A, const vec *B,
                       const vec *first, const vec *second) {
    if (l->entries == USUAL_ENTRIES) {
        const product p = {USUAL_VECTORS, USUAL_ENTRIES - 1, C, A, B, first, second};
        _Pragma("GCC unroll 4") for (size_t end = USUAL_ENTRIES; end > 0; end -= BLOCK) {
            multiply_usual_part(&p, end / LANES, end - BLOCK, end);
        }
        copy_across(&p, USUAL_ENTRIES, mirror);
        return;
    }
    if (l->vectors <= 2) {
        multiply_add(l, l->entries - 1, C, A, B, first, second);
        return;
    }
    const product p = {l->vectors, l->entries - 1, C, A, B, first, second};
    for (size_t col = 0; col < l->entries; col += BLOCK) {
        const size_t end = col + BLOCK < l->entries ? col + BLOCK : l->entries;
        multiply_any_part(&p, (end + LANES - 1) / LANES, col, end);
    }
    copy_across(&p, l->entries, mirror);
}

void fill_last_row(const layout *l, const column *weight, vec *A) {
    const size_t last = l->entries - 1;
    for (size_t j = 0; j < last; j++) {
        *entry_of(l, A, last, j) = entry_at(l, A, j, last) / weight->at[j];
    }
}

void reverse_order(const layout *l, const column *weight, vec *reversed, vec *A) {
    const size_t last = l->entries - 1;
    for (size_t j = 0; j <= last; j++) {
        column row = {{{0}}};
        for (size_t i = 0; i < last; i++) {
            row.at[i] = entry_at(l, A, j, i);
        }
        const double own = j == last ? 1.0 : weight->at[j];
        for (size_t i = 0; i < l->vectors; i++) {
            reversed[j * l->vectors + i] = row.v[i] * (weight->v[i] / own);
        }
    }
    for (size_t j = 0; j <= last; j++) {
        *entry_of(l, A, last, j) = 0.0;
    }
}

void add_scaled(const layout *l, vec *C, const vec *addend, double weight, const vec *A) {
    const size_t size = l->size;
    if (addend == NULL) {
        _Pragma("GCC unroll 4") for (size_t at = 0; at < size; at++) {
            C[at] = weight * A[at];
        }
        return;
    }
    _Pragma("GCC unroll 4") for (size_t at = 0; at < size; at++) {
        C[at] = addend[at] + weight * A[at];
    }
}

/* The last terms come first, since in a series they are the smallest. */
INLINE vec weighted_at(size_t at, size_t count, const vec *const *terms, const vec *weights) {
    vec sum = weights[count - 1] * terms[count - 1][at];
    UNROLLED_FOR (i, count - 1) {
        sum += weights[count - 2 - i] * terms[count - 2 - i][at];
    }
    return sum;
}

INLINE void sum_terms(const layout *l, vec *C, size_t count, const vec *const *given,
                      const double *numbers, double odd) {
    const vec *terms[MOST_TERMS];
    vec weights[MOST_TERMS];
    UNROLLED_FOR (i, count) {
        terms[i] = given[i];
        weights[i] = splat(numbers[i]);
    }
    const size_t stride = l->vectors;
    const size_t split = l->transverse * stride;
    const size_t size = l->size;
    if (odd == 1.0) {
        _Pragma("GCC unroll 2") for (size_t at = 0; at < size; at++) {
            C[at] = weighted_at(at, count, terms, weights);
        }
        return;
    }
    for (size_t row = 0; row < stride; row++) {
        const vec in_transverse = choose(l->is_transverse[row], splat(1.0), splat(odd));
        const vec in_others = choose(l->is_transverse[row], splat(odd), splat(1.0));
        size_t at = row;
        for (; at < split; at += stride) {
            C[at] = in_transverse * weighted_at(at, count, terms, weights);
        }
        for (; at < size; at += stride) {
            C[at] = in_others * weighted_at(at, count, terms, weights);
        }
    }
}

/* With a constant count the weights stay in registers. */
void sum_weighted(const layout *l, vec *C, size_t count, const vec *const *terms,
                  const double *weights, double odd) {
    _Static_assert(MOST_TERMS == 12, "each count has a case");
#define WITH_COUNT(n)                                                                              \
    case n:                                                                                        \
        sum_terms(l, C, n, terms, weights, odd);                                                   \
        break
    switch (count) {
        WITH_COUNT(1);
        WITH_COUNT(2);
        WITH_COUNT(3);
        WITH_COUNT(4);
        WITH_COUNT(5);
        WITH_COUNT(6);
        WITH_COUNT(7);
        WITH_COUNT(8);
        WITH_COUNT(9);
        WITH_COUNT(10);
        WITH_COUNT(11);
    default:
        sum_terms(l, C, MOST_TERMS, terms, weights, odd);
    }
}

/* Rows are turned by whole vectors too: loading one waits long for stores to single entries. */
void tilt(const layout *l, vec *to, const vec *from, const tilting *by) {
    const size_t stride = l->vectors;
    const tilting t = *by;
    vec index = splat(0.0);
    UNROLLED_FOR (lane, LANES) {
        index[lane] = (double)lane;
    }
    const size_t entries = l->entries;
    for (size_t row = 0; row < stride; row++, index += LANES) {
        const mask is_x = index == (double)(int)t.x;
        const mask is_z = index == (double)(int)t.z;
        const vec kept = choose(is_x | is_z, splat(t.cosine), splat(1.0));
        const vec of_z = zero_unless(is_x, splat(-t.sine));
        const vec of_x = zero_unless(is_z, splat(t.sine));
        _Pragma("GCC unroll 4") for (size_t j = 0; j < entries; j++) {
            const double *given = (const double *)(from + j * stride);
            to[j * stride + row] =
                kept * from[j * stride + row] + of_z * given[t.z] + of_x * given[t.x];
        }
        const vec along_x = to[t.x * stride + row];
        const vec along_z = to[t.z * stride + row];
        to[t.x * stride + row] = t.cosine * along_x - t.sine * along_z;
        to[t.z * stride + row] = t.sine * along_x + t.cosine * along_z;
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
    vec sign = splat(0.0);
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

/* `height` vectors of the image from `row` on, with the columns dealt among several sums. */
INLINE void add_image_band(const layout *l, vec *y, const vec *A, const double *x, size_t height) {
    const size_t stride = l->vectors;
    const size_t ways = height > 2 ? 2 : 4;
    vec sum[4][4] = {{{0}}};
    size_t k = 0;
    for (; k + ways <= l->entries; k += ways) {
        UNROLLED_FOR (way, ways) {
            UNROLLED_FOR (i, height) {
                sum[way][i] += A[(k + way) * stride + i] * x[k + way];
            }
        }
    }
    for (; k < l->entries; k++) {
        UNROLLED_FOR (i, height) {
            sum[0][i] += A[k * stride + i] * x[k];
        }
    }
    UNROLLED_FOR (i, height) {
        const vec half = sum[0][i] + sum[1][i];
        y[i] += ways == 2 ? half : half + (sum[2][i] + sum[3][i]);
    }
}

void add_image(const layout *l, column *y, const vec *A, const column *x) {
    size_t row = 0;
    for (; row + 4 <= l->vectors; row += 4) {
        add_image_band(l, y->v + row, A + row, x->at, 4);
    }
    if (l->vectors - row == 3) {
        add_image_band(l, y->v + row, A + row, x->at, 3);
    } else if (l->vectors - row == 2) {
        add_image_band(l, y->v + row, A + row, x->at, 2);
    } else if (l->vectors - row == 1) {
        add_image_band(l, y->v + row, A + row, x->at, 1);
    }
}

/* The lanes of each of LANES vectors are added up, into one lane each. */
INLINE vec sums_of_lanes(vec *each) {
    UNROLLED_FOR (round, ROUNDS) {
        const size_t span = (size_t)1 << round;
        UNROLLED_FOR (i, LANES / 2 / span) {
            each[i] = interleave(each[2 * i], each[2 * i + 1], span, false) +
                      interleave(each[2 * i], each[2 * i + 1], span, true);
        }
    }
    return each[0];
}

void step_back(const layout *l, const vec *F, column *weights) {
    const size_t stride = l->vectors;
    column change;
    for (size_t row = 0; row < stride; row++) {
        vec each[LANES] = {{0}};
        for (size_t i = 0; i < stride; i++) {
            UNROLLED_FOR (lane, LANES) {
                const size_t j = row * LANES + lane;
                each[lane] += j < l->entries ? F[j * stride + i] * weights->v[i] : splat(0.0);
            }
        }
        change.v[row] = sums_of_lanes(each);
    }
    for (size_t row = 0; row < stride; row++) {
        weights->v[row] += change.v[row];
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
