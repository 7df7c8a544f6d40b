/* Single real 3-vectors, for the work that is done an item at a time. */
#ifndef BLOCH_SPACE_H
#define BLOCH_SPACE_H

#include <math.h>
#include <stddef.h>

typedef struct triple {
    double at[3];
} triple;

/* Three rows or three columns, as its user says. */
typedef struct frame {
    triple at[3];
} frame;

static inline triple axis(size_t i) {
    triple a = {{0.0, 0.0, 0.0}};
    a.at[i] = 1.0;
    return a;
}

static inline triple triple_at(const double *values) {
    return (triple){{values[0], values[1], values[2]}};
}

static inline double dot(triple a, triple b) {
    return a.at[0] * b.at[0] + a.at[1] * b.at[1] + a.at[2] * b.at[2];
}

static inline triple cross(triple a, triple b) {
    return (triple){{a.at[1] * b.at[2] - a.at[2] * b.at[1], a.at[2] * b.at[0] - a.at[0] * b.at[2],
                     a.at[0] * b.at[1] - a.at[1] * b.at[0]}};
}

static inline triple scaled(double s, triple a) {
    return (triple){{s * a.at[0], s * a.at[1], s * a.at[2]}};
}

/* s a + b */
static inline triple scaled_sum(double s, triple a, triple b) {
    return (triple){{s * a.at[0] + b.at[0], s * a.at[1] + b.at[1], s * a.at[2] + b.at[2]}};
}

static inline double length(triple a) {
    return sqrt(dot(a, a));
}

static inline triple unit(triple a) {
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
