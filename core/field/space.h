/* Single real 3-vectors, for the work that is done an item at a time. */
#ifndef BLOCH_SPACE_H
#define BLOCH_SPACE_H

#include <math.h>
#include <stddef.h>

typedef struct vector3 {
    double at[3];
} vector3;

/* Three vectors: the rows of F, or the columns of any other matrix. */
typedef struct matrix3 {
    vector3 at[3];
} matrix3;

static inline vector3 axis(size_t i) {
    vector3 a = {{0.0, 0.0, 0.0}};
    a.at[i] = 1.0;
    return a;
}

static inline vector3 vector_at(const double *values) {
    return (vector3){{values[0], values[1], values[2]}};
}

static inline double dot(vector3 a, vector3 b) {
    return a.at[0] * b.at[0] + a.at[1] * b.at[1] + a.at[2] * b.at[2];
}

static inline vector3 cross(vector3 a, vector3 b) {
    return (vector3){{a.at[1] * b.at[2] - a.at[2] * b.at[1], a.at[2] * b.at[0] - a.at[0] * b.at[2],
                      a.at[0] * b.at[1] - a.at[1] * b.at[0]}};
}

static inline vector3 scaled(double s, vector3 a) {
    return (vector3){{s * a.at[0], s * a.at[1], s * a.at[2]}};
}

/* s a + b */
static inline vector3 scaled_sum(double s, vector3 a, vector3 b) {
    return (vector3){{s * a.at[0] + b.at[0], s * a.at[1] + b.at[1], s * a.at[2] + b.at[2]}};
}

static inline double length(vector3 a) {
    return sqrt(dot(a, a));
}

static inline vector3 unit(vector3 a) {
    return scaled(1.0 / length(a), a);
}

/* The index of the largest of three sizes. Sizes that differ by rounding alone count as a tie,
 * which the first wins, so that a symmetric case comes out the same on every instruction set. */
static inline size_t largest_of(double first, double second, double third) {
    const double bar = fmax(first, fmax(second, third)) * (1.0 - 0x1p-30);
    if (first >= bar) {
        return 0;
    }
    return second >= bar ? 1 : 2;
}

#endif
