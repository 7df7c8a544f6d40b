#include "precise_steady.h"

#include "double_double.h"
#include "stepper.h"

#include <math.h>

/* M -> M + D M + c, with c as the last column: at[column][row]. */
typedef struct wide_map {
    wide at[MAP_COLUMNS][3];
} wide_map;

/* The angles turned in a pass, which say how much rounding its map holds. */
typedef struct angles {
    vec tipped, precessed;
} angles;

/* Sets `out` to a (I + b), where I has a 1 in the corner of the 4x4 matrices. */
static void times_one_plus(const wide_map *a, const wide_map *b, wide_map *restrict out) {
    for (size_t column = 0; column < MAP_COLUMNS; column++) {
        UNROLLED_FOR (row, 3) {
            wide sum = a->at[column][row];
            UNROLLED_FOR (k, 3) {
                sum = wide_add(sum, wide_multiply(a->at[k][row], b->at[column][k]));
            }
            out->at[column][row] = sum;
        }
    }
}

/* Makes `m` itself followed by `next`, which may be `m`. */
static void follow_wide(wide_map *m, const wide_map *next) {
    wide_map change;
    times_one_plus(next, m, &change);
    for (size_t column = 0; column < MAP_COLUMNS; column++) {
        for (size_t row = 0; row < 3; row++) {
            m->at[column][row] = wide_add(m->at[column][row], change.at[column][row]);
        }
    }
}

/* exp(A) - I: the Taylor series of A / 2^s, squared s times. */
static void exponential(generator g, vec source, wide_map *map) {
    int halvings = 0;
    (void)frexp(max_of_lanes(sum3(abs3(g.w)) + max3(g.R)), &halvings);
    halvings = halvings > -4 ? halvings + 4 : 0;
    const vec shrink = splat(ldexp(1.0, -halvings));
    const mat3 A = gamma_matrix(scale_generator(-shrink, g));
    const vec3 columns[MAP_COLUMNS] = {A.x, A.y, A.z, {splat(0.0), splat(0.0), shrink * source}};
    const double size = max_of_lanes(shrink * (sum3(abs3(g.w)) + max3(g.R)));
    size_t terms = 1;
    double rest = size;
    while (rest > 0x1p-108) {
        terms++;
        rest *= size / (double)terms;
    }
    /* Horner's rule: X = (A / n) (I + X), from the last term down. */
    *map = (wide_map){0};
    for (size_t n = terms; n >= 1; n--) {
        const vec rounded = splat(1.0 / (double)n);
        const wide share = {rounded, vec_fma(-rounded, splat((double)n), splat(1.0)) * rounded};
        const wide_map inner = *map;
        wide_map part;
        for (size_t column = 0; column < MAP_COLUMNS; column++) {
            part.at[column][0] = wide_multiply(share, widen(columns[column].x));
            part.at[column][1] = wide_multiply(share, widen(columns[column].y));
            part.at[column][2] = wide_multiply(share, widen(columns[column].z));
        }
        times_one_plus(&part, &inner, map);
    }
    for (int i = 0; i < halvings; i++) {
        follow_wide(map, map);
    }
}

static void spoil_wide(wide_map *m) {
    for (size_t column = 0; column < MAP_COLUMNS; column++) {
        for (size_t row = 0; row < 2; row++) {
            m->at[column][row] = widen(splat(column == row ? -1.0 : 0.0));
        }
    }
}

static void compose_steps(const chunk *c, const tile *t, size_t v, wide_map *pass, angles *turned) {
    const spin_vector *spin = &t->spins[v];
    wide_map step_map = {0};
    for (size_t i = 0; i < c->segment->count; i++) {
        const bloch_action *step = &c->segment->actions[i];
        vec3 w[INTERLEAVE];
        find_transverse(c->plan, t, step, step->dt, w);
        find_longitudinal(c->plan, t, step, step->dt, w);
        if (step->like != BLOCH_SAME) {
            const vec3 R = scale3(splat(step->dt), spin->R);
            exponential((generator){w[v], R}, R.z * spin->M0, &step_map);
        }
        follow_wide(pass, &step_map);
        if (step->frequency != 0.0) {
            wide_map frame;
            const vec3 about_z = {splat(0.0), splat(0.0), splat(step->frequency * step->dt)};
            exponential((generator){about_z, zero3()}, splat(0.0), &frame);
            follow_wide(pass, &frame);
        }
        if (step->events & BLOCH_SPOILS) {
            spoil_wide(pass);
        }
        turned->tipped += vec_abs(w[v].x) + vec_abs(w[v].y);
        turned->precessed += vec_abs(w[v].z) + fabs(step->frequency * step->dt);
    }
}

static mat3 rounded_matrix(const wide_map *m) {
    vec3 columns[3];
    for (size_t j = 0; j < 3; j++) {
        columns[j] = (vec3){m->at[j][0].high, m->at[j][1].high, m->at[j][2].high};
    }
    return (mat3){columns[0], columns[1], columns[2]};
}

static vec norm_of(mat3 m) {
    return sum3(add3(abs3(m.x), add3(abs3(m.y), abs3(m.z))));
}

/* The size of what rounds in each entry of D = E - I: the angles, and the steps like a random walk.
 * None of that reaches z unless RF tips it there, or outlasts E. */
static mat3 rounded_sizes(mat3 D, angles turned, size_t steps) {
    const vec one = splat(1.0);
    const vec angle = turned.tipped + turned.precessed;
    const vec left = vec_min(one, norm_of(scale_add_matrix(one, D, diagonal_matrix(one))));
    const vec turning = left * (angle + sqrt((double)steps) * vec_min(angle, one));
    const vec3 reach = {one, one, vec_min(turned.tipped, one)};
    return (mat3){scale_add3(turning, reach, abs3(D.x)), scale_add3(turning, reach, abs3(D.y)),
                  scale_add3(turning * reach.z, reach, abs3(D.z))};
}

/* Scaling each row to 1 keeps the determinant of a very short pass from underflowing. */
static vec3 scale_rows(wide_map *m) {
    const mat3 rows = transpose(rounded_matrix(m));
    const vec scale[] = {1.0 / power_of_two_below(max3(abs3(rows.x))),
                         1.0 / power_of_two_below(max3(abs3(rows.y))),
                         1.0 / power_of_two_below(max3(abs3(rows.z)))};
    for (size_t column = 0; column < MAP_COLUMNS; column++) {
        for (size_t row = 0; row < 3; row++) {
            m->at[column][row].high *= scale[row];
            m->at[column][row].low *= scale[row];
        }
    }
    return (vec3){scale[0], scale[1], scale[2]};
}

static vec wide_dot(const wide *a, const wide *b) {
    return wide_add(wide_add(wide_multiply(a[0], b[0]), wide_multiply(a[1], b[1])),
                    wide_multiply(a[2], b[2]))
        .high;
}

/* A pass whose turn is whole, to within the rounding of its angle, has no axis that can be known.
 */
static mask turns_wholly(mat3 D, angles turned) {
    const mat3 minors = {cross3(D.y, D.z), cross3(D.z, D.x), cross3(D.x, D.y)};
    const vec blur = 0x1p-51 * (turned.tipped + turned.precessed);
    const vec size = norm_of(D);
    return (blur > 0x1p-51) & (size > 0x1p-400) &
           (norm_of(minors) <= vec_min(blur, splat(0x1p-20)) * size);
}

/* By Cramer's rule. */
static void solve(wide_map *pass, angles turned, size_t steps, precise_solution *solution) {
    const mat3 D = rounded_matrix(pass);
    const mat3 sizes = rounded_sizes(D, turned, steps);
    const vec3 scale = scale_rows(pass);
    wide_map cofactors = {0};
    for (size_t i = 0; i < 9; i++) {
        const wide *a = pass->at[(i / 3 + 1) % 3];
        const wide *b = pass->at[(i / 3 + 2) % 3];
        cofactors.at[i / 3][i % 3] =
            wide_add(wide_multiply(a[(i + 1) % 3], b[(i + 2) % 3]),
                     wide_negated(wide_multiply(a[(i + 2) % 3], b[(i + 1) % 3])));
    }
    const vec det = wide_dot(pass->at[0], cofactors.at[0]);
    const wide *c = pass->at[C_COLUMN];
    solution->M = (vec3){-wide_dot(cofactors.at[0], c) / det, -wide_dot(cofactors.at[1], c) / det,
                         -wide_dot(cofactors.at[2], c) / det};
    const mat3 C = rounded_matrix(&cofactors);
    const mat3 adjugated = transpose(C);
    const vec3 factor = scale3(-1.0 / det, scale);
    solution->inverse = (mat3){scale3(factor.x, adjugated.x), scale3(factor.y, adjugated.y),
                               scale3(factor.z, adjugated.z)};
    const vec slack = dot3(abs3(C.x), multiply3(scale, sizes.x)) +
                      dot3(abs3(C.y), multiply3(scale, sizes.y)) +
                      dot3(abs3(C.z), multiply3(scale, sizes.z));
    solution->error = choose(turns_wholly(D, turned), splat(1.0), 0x1p-102 * slack / vec_abs(det));
    solution->angle = vec_min(turned.tipped + turned.precessed, splat(1.0));
}

bool solve_precisely(const chunk *c, const tile *t, size_t v, precise_solution *solution) {
    wide_map pass = {0};
    angles turned = {splat(0.0), splat(0.0)};
    for (bloch_cursor at = {0}; bloch_read_segment(c->plan, &c->plan->plain, &at, c->segment);) {
        compose_steps(c, t, v, &pass, &turned);
        if (!advance_chunk(c, 0.0)) {
            return false;
        }
    }
    solve(&pass, turned, c->plan->experiment->view.steps, solution);
    return true;
}
