/* core/kernel/pools solves the Bloch-McConnell equations, one spin at a time, with the lanes down
 * the columns of its matrices. docs/exchange.md, "Method", has the reasons.
 *
 *   state      Mx and My of each full pool in pairs, Mz of every pool, and last M0, which makes the
 *              equations homogeneous. Each entry is a sum over a cluster of pools (generator.h)
 *   map        F = E - I, where E takes a state to a later one
 *   turn       a rotation about z, held as exp(i angle) - 1. A turn of -1 spoils
 *   plane      the values of a matrix or state, or their derivatives by one parameter
 *
 * From the bottom up: dense.h (arithmetic on one plane), calculus.h (the same with derivatives),
 * sweep.h, generator.h (one spin's equations), exponential.h, motion.h, stretch.h (steps),
 * pool_player.h (operations), pool_lanes.h (short steps of several spins), and the two jobs.
 *
 * This file is the arithmetic. Columns are padded with zeros to whole vectors. */
#ifndef BLOCH_KERNEL_POOLS_DENSE_H
#define BLOCH_KERNEL_POOLS_DENSE_H

#include "base/phasor.h"
#include "bloch.h"
#include "kernel/simd/vector.h"
#include "plan/tuning.h"

enum {
    MOST_ENTRIES = 3 * BLOCH_MAX_POOLS + 1,
    MOST_VECTORS = (MOST_ENTRIES + LANES - 1) / LANES,
    MOST_TERMS = BLOCH_MOST_POOL_NODES
};

typedef struct layout {
    size_t entries;    /* of a state */
    size_t transverse; /* how many of the first are Mx or My */
    size_t vectors;    /* in a column */
    size_t size;       /* vectors in a matrix */
    mask is_transverse[MOST_VECTORS];
} layout;

typedef union column {
    vec v[MOST_VECTORS];
    double at[MOST_VECTORS * LANES];
} column;

/* A rotation about y, of the two entries of a state that hold one pool's Mx and Mz. */
typedef struct tilting {
    size_t x, z;
    double cosine, sine;
} tilting;

/* The factors of -F, without its last row and column. */
typedef struct factors {
    double lu[MOST_ENTRIES][MOST_ENTRIES];
    size_t row_of[MOST_ENTRIES];
} factors;

#define layout_of KERNEL_SYMBOL(layout_of)
#define multiply_add KERNEL_SYMBOL(multiply_add)
#define add_scaled KERNEL_SYMBOL(add_scaled)
#define sum_weighted KERNEL_SYMBOL(sum_weighted)
#define tilt KERNEL_SYMBOL(tilt)
#define multiply_mirrored KERNEL_SYMBOL(multiply_mirrored)
#define fill_last_row KERNEL_SYMBOL(fill_last_row)
#define reverse_order KERNEL_SYMBOL(reverse_order)
#define turn_rows KERNEL_SYMBOL(turn_rows)
#define add_image KERNEL_SYMBOL(add_image)
#define step_back KERNEL_SYMBOL(step_back)
#define factorise KERNEL_SYMBOL(factorise)
#define solve_factored KERNEL_SYMBOL(solve_factored)
#define solve_transposed KERNEL_SYMBOL(solve_transposed)

layout layout_of(size_t pools, size_t semisolids);

INLINE double *entry_of(const layout *l, vec *A, size_t row, size_t col) {
    return (double *)(A + col * l->vectors) + row;
}

INLINE double entry_at(const layout *l, const vec *A, size_t row, size_t col) {
    return ((const double *)(A + col * l->vectors))[row];
}

/* Item `item` of an output that may be NULL. */
INLINE void fill_with_nan(double *values, size_t item, size_t count) {
    for (size_t i = 0; values != NULL && i < count; i++) {
        values[item * count + i] = NAN;
    }
}

/* C = (A B + first) + second. Either addend may be NULL, or C itself. Only the first `inner` rows
 * of B are read: the last row of a map is zero. */
void multiply_add(const layout *l, size_t inner, vec *C, const vec *A, const vec *B,
                  const vec *first, const vec *second);

/* The same for maps, where it is known that C(i, j) = C(j, i) mirror(i, j) below the diagonal.
 * Little more than half of it is then multiplied out. */
void multiply_mirrored(const layout *l, const vec *mirror, vec *C, const vec *A, const vec *B,
                       const vec *first, const vec *second);

/* Where each map has F(i, j) = F(j, i) weight(i) / weight(j), the same steps in the reverse order
 * have the weighted transpose as their map. That holds for the last column too if each map is first
 * given the last row to match, which products carry along unread. reverse_order clears it again. */
void fill_last_row(const layout *l, const column *weight, vec *A);
void reverse_order(const layout *l, const column *weight, vec *reversed, vec *A);

/* C = addend + weight A. The addend may be NULL, or C itself. */
void add_scaled(const layout *l, vec *C, const vec *addend, double weight, const vec *A);

/* C is the sum of the terms times their weights. Its entries that link z with x or y, which are odd
 * in the RF, are also multiplied by `odd`. C may be one of the terms. */
void sum_weighted(const layout *l, vec *C, size_t count, const vec *const *terms,
                  const double *weights, double odd);

/* Q' A Q, where Q takes the entry z to sine x + cosine z. `to` is not `from`. */
void tilt(const layout *l, vec *to, const vec *from, const tilting *by);

/* Turns each of `count` columns. `to` may be `from`. */
void turn_rows(const layout *l, vec *to, const vec *from, size_t count, bloch_phasor turn);

/* y += A x, where `y` is not `x`. */
void add_image(const layout *l, column *y, const vec *A, const column *x);

/* Weights on the state after the map F become those on the state before it: w += F' w. */
void step_back(const layout *l, const vec *F, column *weights);

/* Returns the least pivot, over the largest entry of its row or over `least_scale` if that is
 * larger. At 0 the factors are unusable. */
double factorise(const layout *l, const vec *F, double least_scale, factors *f);

/* In place: x becomes (-F)^-1 x, or (-F)^-T x. Its last entry stays. */
void solve_factored(const layout *l, const factors *f, column *x);
void solve_transposed(const layout *l, const factors *f, column *x);

#endif
