/* 3-vectors and 3x3 matrices, one per lane, and the matrix Gamma of the Bloch equation. */
#ifndef BLOCH_KERNEL_ALGEBRA_H
#define BLOCH_KERNEL_ALGEBRA_H

#include "vector.h"

typedef struct vec3 {
    vec x, y, z;
} vec3;

typedef struct mat3 {
    vec3 x, y, z; /* columns */
} mat3;

/* M -> E M + c M0 */
typedef struct affine {
    mat3 E;
    vec3 c;
} affine;

/* Gamma = [Rx wz -wy; -wz Ry wx; wy -wx Rz]. Most code holds w t and R t here, so that units
 * cannot overflow anything, and writes A for -Gamma t. */
typedef struct generator {
    vec3 w, R;
} generator;

INLINE vec3 zero3(void) {
    return (vec3){splat(0.0), splat(0.0), splat(0.0)};
}

INLINE vec3 add3(vec3 a, vec3 b) {
    return (vec3){a.x + b.x, a.y + b.y, a.z + b.z};
}

INLINE vec3 subtract3(vec3 a, vec3 b) {
    return (vec3){a.x - b.x, a.y - b.y, a.z - b.z};
}

INLINE vec3 scale3(vec s, vec3 a) {
    return (vec3){s * a.x, s * a.y, s * a.z};
}

/* s a + b */
INLINE vec3 scale_add3(vec s, vec3 a, vec3 b) {
    return (vec3){s * a.x + b.x, s * a.y + b.y, s * a.z + b.z};
}

INLINE vec3 multiply3(vec3 a, vec3 b) {
    return (vec3){a.x * b.x, a.y * b.y, a.z * b.z};
}

INLINE vec3 lower3(vec3 a, vec s) {
    return (vec3){a.x - s, a.y - s, a.z - s};
}

INLINE vec3 abs3(vec3 a) {
    return (vec3){vec_abs(a.x), vec_abs(a.y), vec_abs(a.z)};
}

INLINE vec3 choose3(mask m, vec3 yes, vec3 no) {
    return (vec3){choose(m, yes.x, no.x), choose(m, yes.y, no.y), choose(m, yes.z, no.z)};
}

INLINE vec3 zero_unless3(mask m, vec3 a) {
    return (vec3){zero_unless(m, a.x), zero_unless(m, a.y), zero_unless(m, a.z)};
}

INLINE vec3 zero_below(double least, vec3 a) {
    const vec3 size = abs3(a);
    return (vec3){zero_unless(~(size.x < least), a.x), zero_unless(~(size.y < least), a.y),
                  zero_unless(~(size.z < least), a.z)};
}

INLINE vec sum3(vec3 a) {
    return a.x + a.y + a.z;
}

INLINE vec product3(vec3 a) {
    return a.x * a.y * a.z;
}

/* For each axis, the product of the other two components. */
INLINE vec3 other_products(vec3 a) {
    return (vec3){a.y * a.z, a.z * a.x, a.x * a.y};
}

/* For each axis, the sum of the other two components. */
INLINE vec3 other_sums(vec3 a) {
    return (vec3){a.y + a.z, a.z + a.x, a.x + a.y};
}

INLINE vec min3(vec3 a) {
    return vec_min(vec_min(a.x, a.y), a.z);
}

INLINE vec max3(vec3 a) {
    return vec_max(vec_max(a.x, a.y), a.z);
}

INLINE vec dot3(vec3 a, vec3 b) {
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

/* a x b + c */
INLINE vec3 cross_add3(vec3 a, vec3 b, vec3 c) {
    return (vec3){c.x + a.y * b.z - a.z * b.y, c.y + a.z * b.x - a.x * b.z,
                  c.z + a.x * b.y - a.y * b.x};
}

INLINE vec3 cross3(vec3 a, vec3 b) {
    return (vec3){a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

INLINE mat3 diagonal_matrix(vec s) {
    const vec zero = splat(0.0);
    return (mat3){{s, zero, zero}, {zero, s, zero}, {zero, zero, s}};
}

INLINE vec3 diagonal(mat3 m) {
    return (vec3){m.x.x, m.y.y, m.z.z};
}

INLINE mat3 transpose(mat3 m) {
    return (mat3){{m.x.x, m.y.x, m.z.x}, {m.x.y, m.y.y, m.z.y}, {m.x.z, m.y.z, m.z.z}};
}

/* m a + b */
INLINE vec3 apply_add(mat3 m, vec3 a, vec3 b) {
    return scale_add3(a.z, m.z, scale_add3(a.y, m.y, scale_add3(a.x, m.x, b)));
}

INLINE vec3 apply(mat3 m, vec3 a) {
    return scale_add3(a.z, m.z, scale_add3(a.y, m.y, scale3(a.x, m.x)));
}

INLINE vec3 evolved(const affine *map, vec3 M, vec M0) {
    return apply_add(map->E, M, scale3(M0, map->c));
}

INLINE mat3 matrix_product(mat3 a, mat3 b) {
    return (mat3){apply(a, b.x), apply(a, b.y), apply(a, b.z)};
}

INLINE mat3 scale_matrix(vec s, mat3 m) {
    return (mat3){scale3(s, m.x), scale3(s, m.y), scale3(s, m.z)};
}

/* s a + b */
INLINE mat3 scale_add_matrix(vec s, mat3 a, mat3 b) {
    return (mat3){scale_add3(s, a.x, b.x), scale_add3(s, a.y, b.y), scale_add3(s, a.z, b.z)};
}

INLINE mat3 choose_matrix(mask m, mat3 yes, mat3 no) {
    return (mat3){choose3(m, yes.x, no.x), choose3(m, yes.y, no.y), choose3(m, yes.z, no.z)};
}

INLINE generator scale_generator(vec s, generator g) {
    return (generator){scale3(s, g.w), scale3(s, g.R)};
}

/* Gamma - s I */
INLINE generator lower_generator(generator g, vec s) {
    return (generator){g.w, lower3(g.R, s)};
}

INLINE mat3 gamma_matrix(generator g) {
    return (mat3){{g.R.x, -g.w.z, g.w.y}, {g.w.z, g.R.y, -g.w.x}, {-g.w.y, g.w.x, g.R.z}};
}

/* -Gamma m + b = w x m - R m + b */
INLINE vec3 times_A_add(generator g, vec3 m, vec3 b) {
    return cross_add3(g.w, m, (vec3){b.x - g.R.x * m.x, b.y - g.R.y * m.y, b.z - g.R.z * m.z});
}

INLINE vec3 times_A(generator g, vec3 m) {
    return cross_add3(g.w, m, (vec3){-g.R.x * m.x, -g.R.y * m.y, -g.R.z * m.z});
}

INLINE mat3 A_times_matrix(generator g, mat3 m) {
    return (mat3){times_A(g, m.x), times_A(g, m.y), times_A(g, m.z)};
}

/* The generator of the transposed Gamma. */
INLINE generator reversed(generator g) {
    return (generator){{-g.w.x, -g.w.y, -g.w.z}, g.R};
}

INLINE vec determinant(generator g) {
    return product3(g.R) + dot3(g.R, multiply3(g.w, g.w));
}

/* The determinant with every term made positive: the scale of its rounding error. */
INLINE vec determinant_bound(generator g) {
    return determinant((generator){g.w, abs3(g.R)});
}

INLINE vec3 adjugate_diagonal(generator g) {
    return add3(multiply3(g.w, g.w), other_products(g.R));
}

/* Every entry has two terms, so none suffers the cancellation that powers of a stiff Gamma do. */
INLINE mat3 adjugate(generator g) {
    const vec3 on = adjugate_diagonal(g);
    const vec3 even = other_products(g.w);
    const vec3 odd = multiply3(g.w, g.R);
    return (mat3){{on.x, even.z + odd.z, even.y - odd.y},
                  {even.z - odd.z, on.y, even.x + odd.x},
                  {even.y + odd.y, even.x - odd.x, on.z}};
}

#endif
