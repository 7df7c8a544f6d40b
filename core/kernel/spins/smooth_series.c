#include "smooth_series.h"

#define EACH_COLUMN(column) UNROLLED_FOR (column, MAP_COLUMNS)

/* One Taylor term of the three columns of E, and of c for M0 = 1. */
typedef struct term {
    vec3 of[MAP_COLUMNS];
} term;

typedef struct expansion {
    term at[BLOCH_MOST_SMOOTH_TERMS + 1];
} expansion;

/* A spin as the block sees it, turned so that its b1 is real. All but `gain` are times half_time.
 */
typedef struct block_spin {
    vec wz, R2, R1, gain;
} block_spin;

/* Term n of (the RF's polynomial) x F, for a gain of 1. */
INLINE term drive_of(const bloch_smooth *block, const expansion *F, size_t n, bool is_real) {
    term sum = {0};
    /* The newest term comes last, so that the older ones need not wait for it. */
    for (size_t j = (n < block->degree ? n : block->degree) + 1; j-- > 0;) {
        const complex_vec rf = splat_phasor(block->rf[j]);
        EACH_COLUMN(column) {
            const vec3 *M = &F->at[n - j].of[column];
            vec3 *s = &sum.of[column];
            s->y -= rf.re * M->z;
            s->z += rf.re * M->y;
            if (!is_real) {
                s->x += rf.im * M->z;
                s->z -= rf.im * M->x;
            }
        }
    }
    return sum;
}

/* Adds to term n + 1 what the shrinking of wz makes of it. */
INLINE void correct(const bloch_smooth *block, const block_spin *s, expansion *F, size_t n) {
    const vec size = s->wz * s->gain * s->gain * (1.0 / (double)(n + 1));
    complex_vec sum[MAP_COLUMNS] = {0};
    for (size_t j = (n < BLOCH_CORRECTION_DEGREE ? n : BLOCH_CORRECTION_DEGREE) + 1; j-- > 0;) {
        EACH_COLUMN(column) {
            sum[column].re += block->correction[j] * F->at[n - j].of[column].y;
            sum[column].im -= block->correction[j] * F->at[n - j].of[column].x;
        }
    }
    EACH_COLUMN(column) {
        F->at[n + 1].of[column].x += size * sum[column].re;
        F->at[n + 1].of[column].y += size * sum[column].im;
    }
}

/* Term n + 1 of F, but for any source. */
INLINE void next_term(const bloch_smooth *block, const block_spin *s, expansion *F, size_t n,
                      bool is_real) {
    const term drive = drive_of(block, F, n, is_real);
    const double share = 1.0 / (double)(n + 1);
    const block_spin f = {share * s->wz, share * s->R2, share * s->R1, share * s->gain};
    EACH_COLUMN(column) {
        const vec3 M = F->at[n].of[column];
        const vec3 d = drive.of[column];
        const vec x = -f.R2 * M.x - f.wz * M.y;
        F->at[n + 1].of[column] =
            (vec3){is_real ? x : x + f.gain * d.x, (f.wz * M.x - f.R2 * M.y) + f.gain * d.y,
                   f.gain * d.z - f.R1 * M.z};
    }
    if (n < block->corrected_terms) {
        correct(block, s, F, n);
    }
}

INLINE void expand_values(const bloch_smooth *block, const block_spin *s, expansion *F,
                          bool is_real) {
    const mat3 I = diagonal_matrix(splat(1.0));
    F->at[0] = (term){{I.x, I.y, I.z, zero3()}};
    for (size_t n = 0; n < block->terms; n++) {
        next_term(block, s, F, n, is_real);
        if (n == 0) {
            F->at[1].of[C_COLUMN].z += s->R1;
        }
    }
}

/* Term n of dA F, for one parameter. */
static term perturbation_of(const bloch_smooth *block, const block_spin *s, const expansion *F,
                            size_t n, size_t parameter) {
    const vec h = splat(block->half_time);
    const vec zero = splat(0.0);
    term d = parameter == BLOCH_BY_B1 ? drive_of(block, F, n, false) : F->at[n];
    for (size_t column = 0; column < MAP_COLUMNS; column++) {
        const vec3 M = d.of[column];
        const double source = n == 0 && column == C_COLUMN ? 1.0 : 0.0;
        d.of[column] = parameter == BLOCH_BY_R2       ? (vec3){-h * M.x, -h * M.y, zero}
                       : parameter == BLOCH_BY_R1     ? (vec3){zero, zero, h * (source - M.z)}
                       : parameter == BLOCH_BY_OFFSET ? (vec3){-h * M.y, h * M.x, zero}
                                                      : scale3(s->gain, M);
    }
    return d;
}

INLINE void expand_slope(const bloch_smooth *block, const block_spin *s, const expansion *F,
                         size_t parameter, expansion *dF, bool is_real) {
    dF->at[0] = (term){0};
    for (size_t n = 0; n < block->terms; n++) {
        const term d = perturbation_of(block, s, F, n, parameter);
        next_term(block, s, dF, n, is_real);
        EACH_COLUMN(column) {
            vec3 *next = &dF->at[n + 1].of[column];
            *next = scale_add3(splat(1.0 / (double)(n + 1)), d.of[column], *next);
        }
    }
}

/* F(-1), and F(1) - F(-1), where F now reaches past the kicks. */
typedef struct ends {
    term start, rise;
} ends;

static term sum_every_other(const expansion *F, size_t first, size_t terms) {
    term sum = {0};
    for (size_t i = (terms - first) / 2 + 1; i-- > 0;) {
        EACH_COLUMN(column) {
            sum.of[column] = add3(sum.of[column], F->at[first + 2 * i].of[column]);
        }
    }
    return sum;
}

/* K M, where K turns about the kick's axis by its angle times `gain`. */
INLINE vec3 times_kick(bloch_phasor kick, vec gain, vec3 M) {
    const vec x = gain * kick.re;
    const vec y = gain * kick.im;
    return (vec3){y * M.z, -x * M.z, x * M.y - y * M.x};
}

/* (exp(K) - I) M */
INLINE vec3 kick_change(bloch_phasor kick, vec gain, vec3 M) {
    const vec3 inner = add3(M, times_kick(kick, gain * (1.0 / 3.0), M));
    return times_kick(kick, gain, add3(M, times_kick(kick, gain * 0.5, inner)));
}

static ends ends_of(const bloch_smooth *block, vec gain, const expansion *F) {
    const term even = sum_every_other(F, 0, block->terms);
    const term odd = sum_every_other(F, 1, block->terms);
    ends e;
    for (size_t column = 0; column < MAP_COLUMNS; column++) {
        const vec3 start = subtract3(even.of[column], odd.of[column]);
        const vec3 before = kick_change(block->kick[0], -gain, start);
        const vec3 after = kick_change(block->kick[1], gain, add3(even.of[column], odd.of[column]));
        e.start.of[column] = add3(start, before);
        e.rise.of[column] = scale_add3(splat(2.0), odd.of[column], subtract3(after, before));
    }
    return e;
}

/* The kicks grow with b1 too. */
static void add_slope_of_kicks(const bloch_smooth *block, vec gain, const ends *e, ends *d) {
    for (size_t column = 0; column < MAP_COLUMNS; column++) {
        const vec3 start = e->start.of[column];
        const vec3 before = times_kick(block->kick[0], -gain, start);
        const vec3 after = times_kick(block->kick[1], gain, add3(start, e->rise.of[column]));
        d->start.of[column] = add3(d->start.of[column], before);
        d->rise.of[column] = add3(d->rise.of[column], subtract3(after, before));
    }
}

INLINE affine as_affine(const term *t) {
    return (affine){{t->of[0], t->of[1], t->of[2]}, t->of[C_COLUMN]};
}

/* X F(-1)^-1, for an X that is a change: it has no 1 in the corner of its 4x4 matrix. */
INLINE affine divided(affine X, const mat3 *inverse, vec3 start_c) {
    const mat3 D = matrix_product(X.E, *inverse);
    return (affine){D, subtract3(X.c, apply(D, start_c))};
}

/* From (I + D) F(-1) = F(1): dD = (d rise - D dF(-1)) F(-1)^-1. */
static void find_slopes(const bloch_smooth *block, const block_spin *s, const expansion *F,
                        const affine *change, const mat3 *inverse, const ends *e, vec M0,
                        map_slopes *slopes) {
    expansion dF;
    const mat3 minus_D = scale_matrix(splat(-1.0), change->E);
    for (size_t p = 0; p < BLOCH_BY_M0; p++) {
        if (block->is_real) {
            expand_slope(block, s, F, p, &dF, true);
        } else {
            expand_slope(block, s, F, p, &dF, false);
        }
        ends d = ends_of(block, s->gain, &dF);
        if (p == BLOCH_BY_B1) {
            add_slope_of_kicks(block, s->gain, e, &d);
        }
        for (size_t column = 0; column < MAP_COLUMNS; column++) {
            d.rise.of[column] = apply_add(minus_D, d.start.of[column], d.rise.of[column]);
        }
        const affine slope = divided(as_affine(&d.rise), inverse, e->start.of[C_COLUMN]);
        set_slope(slopes, p, (affine){slope.E, scale3(M0, slope.c)});
    }
    set_slope(slopes, BLOCH_BY_M0, (affine){diagonal_matrix(splat(0.0)), change->c});
}

void solve_smooth(const bloch_smooth *block, double scale, const spin_vector *spin, complex_vec b1,
                  spin_map *map, map_slopes *slopes) {
    const vec size = vec_sqrt(b1.re * b1.re + b1.im * b1.im);
    const vec h = splat(block->half_time);
    const block_spin s = {.wz = h * longitudinal_field(spin, splat(block->offset),
                                                       splat3(block->grad), spin->position),
                          .R2 = h * spin->R.x,
                          .R1 = h * spin->R.z,
                          .gain = scale * size};
    expansion F;
    if (block->is_real) {
        expand_values(block, &s, &F, true);
    } else {
        expand_values(block, &s, &F, false);
    }
    const ends e = ends_of(block, s.gain, &F);
    const affine start = as_affine(&e.start);
    const mat3 *A = &start.E;
    const mat3 cofactors = {cross3(A->y, A->z), cross3(A->z, A->x), cross3(A->x, A->y)};
    const mat3 inverse = scale_matrix(1.0 / dot3(A->x, cofactors.x), transpose(cofactors));
    const affine change = divided(as_affine(&e.rise), &inverse, start.c);
    *map = (spin_map){change.E, scale3(spin->M0, change.c), identity_map().kept};

    const mask is_on = size > 0.0;
    const complex_vec direction = {choose(is_on, b1.re / size, splat(1.0)),
                                   zero_unless(is_on, b1.im / size)};
    const complex_vec phase = complex_multiply_add(direction, splat_phasor(block->axis),
                                                   (complex_vec){splat(0.0), splat(0.0)});
    const complex_vec turn = splat_phasor(block->turn);
    turn_map(phase, map);
    follow_by_turn(map, turn);
    if (slopes != NULL) {
        find_slopes(block, &s, &F, &change, &inverse, &e, spin->M0, slopes);
        turn_slopes(phase, slopes);
        for (size_t i = 0; i < (size_t)MAP_COLUMNS * TANGENTS; i++) {
            vec3 *d = &slopes->of[i / TANGENTS].by[i % TANGENTS];
            *d = add3(*d, turn_change(turn, *d));
        }
    }
}
