/* Affine maps of M, one in each lane, in a form that keeps its digits at both extremes:
 *
 *     M -> kept M + D M + c,    so that E = diag(kept) + D.
 *
 * Each entry of `kept` is 1 or 0. While it is 1, D holds the small change that a short time makes,
 * which a rounded E would lose. Once M has decayed along that axis it is 0, and D holds the small
 * remainder. */
#ifndef BLOCH_KERNEL_MAPS_H
#define BLOCH_KERNEL_MAPS_H

#include "kernel/simd/algebra.h"
#include "plan/plan.h"

#define EACH_VECTOR(v) UNROLLED_FOR (v, INTERLEAVE)

enum { TANGENTS = BLOCH_SPIN_PARAMETERS };

typedef struct complex_vec {
    vec re, im;
} complex_vec;

typedef struct spin_map {
    mat3 D;
    vec3 c; /* includes M0 */
    vec3 kept;
} spin_map;

/* The derivatives of a 3-vector by each parameter of its spin. */
typedef struct tangents {
    vec3 by[TANGENTS];
} tangents;

/* Those of a map: of the three columns of E, and then of c. */
enum { C_COLUMN = 3, MAP_COLUMNS };
typedef struct map_slopes {
    tangents of[MAP_COLUMNS];
} map_slopes;

/* A time without RF, where Rx = Ry: a turn about z and two decays, in the same form. */
typedef struct precession {
    complex_vec turn; /* exp((i wz - Rx) t) - kept_xy */
    vec kept_xy;
    vec kept_z, change_z; /* their sum is exp(-Rz t) */
    vec lost_z;           /* 1 - exp(-Rz t) */
} precession;

INLINE complex_vec splat_phasor(bloch_phasor z) {
    return (complex_vec){splat(z.re), splat(z.im)};
}

/* a b + c */
INLINE complex_vec complex_multiply_add(complex_vec a, complex_vec b, complex_vec c) {
    return (complex_vec){c.re + a.re * b.re - a.im * b.im, c.im + a.re * b.im + a.im * b.re};
}

/* Mx + i My times z, and Mz as given. */
INLINE vec3 times_complex(complex_vec z, vec3 M, vec Mz) {
    return (vec3){z.re * M.x - z.im * M.y, z.re * M.y + z.im * M.x, Mz};
}

/* What a turn about z adds to M, given exp(i angle) - 1. */
INLINE vec3 turn_change(complex_vec turn, vec3 M) {
    return times_complex(turn, M, splat(0.0));
}

INLINE spin_map identity_map(void) {
    return (spin_map){diagonal_matrix(splat(0.0)), zero3(), {splat(1.0), splat(1.0), splat(1.0)}};
}

INLINE mat3 matrix_of(const spin_map *m) {
    mat3 E = m->D;
    E.x.x += m->kept.x;
    E.y.y += m->kept.y;
    E.z.z += m->kept.z;
    return E;
}

/* E M */
INLINE vec3 linear_part(const spin_map *m, vec3 M) {
    return add3(multiply3(m->kept, M), apply(m->D, M));
}

INLINE vec3 apply_map(const spin_map *m, vec3 M) {
    return add3(multiply3(m->kept, M), apply_add(m->D, M, m->c));
}

/* Changes `kept` from 1 to 0 where `kept_after` says so, and leaves E as it is. */
INLINE void keep_only(spin_map *m, vec3 kept_after) {
    m->D.x.x += m->kept.x - kept_after.x;
    m->D.y.y += m->kept.y - kept_after.y;
    m->D.z.z += m->kept.z - kept_after.z;
    m->kept = kept_after;
}

/* Stops keeping an axis once less than half of it is left. */
INLINE void rebalance(spin_map *m) {
    keep_only(m, (vec3){zero_unless(m->D.x.x > -0.5, m->kept.x),
                        zero_unless(m->D.y.y > -0.5, m->kept.y),
                        zero_unless(m->D.z.z > -0.5, m->kept.z)});
}

/* Makes `m` itself followed by `next`. */
INLINE void follow_by(spin_map *m, const spin_map *next) {
    const mat3 E = matrix_of(m);
    m->D = (mat3){add3(multiply3(next->kept, m->D.x), apply(next->D, E.x)),
                  add3(multiply3(next->kept, m->D.y), apply(next->D, E.y)),
                  add3(multiply3(next->kept, m->D.z), apply(next->D, E.z))};
    m->c = apply_map(next, m->c);
    m->kept = multiply3(m->kept, next->kept);
    rebalance(m);
}

/* Makes `m` itself followed by a turn about z, given exp(i angle) - 1. */
INLINE void follow_by_turn(spin_map *m, complex_vec turn) {
    const mat3 E = matrix_of(m);
    m->D = (mat3){add3(m->D.x, turn_change(turn, E.x)), add3(m->D.y, turn_change(turn, E.y)),
                  add3(m->D.z, turn_change(turn, E.z))};
    m->c = add3(m->c, turn_change(turn, m->c));
}

/* Z D Z^-1, where Z turns about z by the phase of `unit`: the same pulse with its RF turned so. */
INLINE mat3 turned_matrix(complex_vec unit, mat3 D) {
    const vec3 x = scale_add3(unit.re, D.x, scale3(-unit.im, D.y));
    const vec3 y = scale_add3(unit.re, D.y, scale3(unit.im, D.x));
    return (mat3){times_complex(unit, x, x.z), times_complex(unit, y, y.z),
                  times_complex(unit, D.z, D.z.z)};
}

/* The same for a whole map, which must keep x and y alike. */
INLINE void turn_map(complex_vec unit, spin_map *m) {
    m->D = turned_matrix(unit, m->D);
    m->c = times_complex(unit, m->c, m->c.z);
}

INLINE affine slope_by(const map_slopes *s, size_t parameter) {
    return (affine){{s->of[0].by[parameter], s->of[1].by[parameter], s->of[2].by[parameter]},
                    s->of[C_COLUMN].by[parameter]};
}

INLINE void set_slope(map_slopes *s, size_t parameter, affine slope) {
    s->of[0].by[parameter] = slope.E.x;
    s->of[1].by[parameter] = slope.E.y;
    s->of[2].by[parameter] = slope.E.z;
    s->of[C_COLUMN].by[parameter] = slope.c;
}

INLINE void turn_slopes(complex_vec unit, map_slopes *s) {
    for (size_t p = 0; p < TANGENTS; p++) {
        const affine d = slope_by(s, p);
        set_slope(s, p, (affine){turned_matrix(unit, d.E), times_complex(unit, d.c, d.c.z)});
    }
}

/* E M, or with `M0` the whole map. */
INLINE vec3 precess(const precession *p, vec3 M, const vec *M0) {
    const vec3 change = turn_change(p->turn, M);
    const vec z = M0 == NULL ? p->change_z * M.z : p->change_z * M.z + p->lost_z * *M0;
    return (vec3){p->kept_xy * M.x + change.x, p->kept_xy * M.y + change.y, p->kept_z * M.z + z};
}

INLINE spin_map map_of_precession(const precession *p, vec M0) {
    const vec zero = splat(0.0);
    return (spin_map){{{p->turn.re, p->turn.im, zero},
                       {-p->turn.im, p->turn.re, zero},
                       {zero, zero, p->change_z}},
                      {zero, zero, p->lost_z * M0},
                      {p->kept_xy, p->kept_xy, p->kept_z}};
}

/* A slow decay would stick among the subnormal numbers, which are slow on many processors. This
 * clears them, with a margin for products, and leaves the host's floating-point mode alone. */
#define NEGLIGIBLE 0x1p-970

INLINE void clear_negligible(vec3 *M, size_t count) {
    for (size_t i = 0; i < count; i++) {
        M[i] = zero_below(NEGLIGIBLE, M[i]);
    }
}

/* Adds a node's share to a map that is interpolated in the scale of the RF. The entries that link z
 * with x or y are odd in that scale. */
INLINE affine add_node(affine sum, bloch_weight weight, mat3 E, vec3 c) {
    const vec3 of_xy = {splat(weight.even), splat(weight.even), splat(weight.odd)};
    const vec3 of_z = {splat(weight.odd), splat(weight.odd), splat(weight.even)};
    return (affine){{add3(sum.E.x, multiply3(of_xy, E.x)), add3(sum.E.y, multiply3(of_xy, E.y)),
                     add3(sum.E.z, multiply3(of_z, E.z))},
                    add3(sum.c, multiply3(of_z, c))};
}

#endif
