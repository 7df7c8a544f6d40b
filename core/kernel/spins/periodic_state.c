#include "periodic_state.h"

#include "precise_steady.h"
#include "tangents.h"

#include <math.h>

/* The estimated error, over M0, up to which double precision serves; and those of M and of its
 * derivatives, over their scale, that pass without a warning. */
#define SERVES_UP_TO 1e-10
#define SILENT_M 1e-9
#define SILENT_TANGENTS 1e-6

/* (I - E)^-1. It is huge or NaN where there is none. */
static mat3 invert(const spin_map *map) {
    const spin_map less_I = {map->D, zero3(), lower3(map->kept, splat(1.0))};
    const mat3 A = matrix_of(&less_I);
    const mat3 cofactors = {cross3(A.y, A.z), cross3(A.z, A.x), cross3(A.x, A.y)};
    return scale_matrix(-1.0 / dot3(A.x, cofactors.x), transpose(cofactors));
}

static vec norm_of(mat3 m) {
    return sum3(add3(abs3(m.x), add3(abs3(m.y), abs3(m.z))));
}

/* In an entry of E. Short steps round like a random walk; equal long ones and maps do so in step.
 */
static double rounding_of_pass(const bloch_plan *plan, const tile *t) {
    return 0x1p-53 *
           (8.0 + 2.0 * sqrt((double)plan->experiment->view.steps) + (double)t->long_steps);
}

static void report_first(const chunk *c, const spin_vector *s, mask lanes,
                         void (*report)(bloch_worker *worker, size_t item)) {
    if (any(lanes)) {
        report(c->worker, s->index[first_lane(lanes)] + 1);
    }
}

static bool solve_tile(const chunk *c, tile *t) {
    const size_t first = c->plan->steady_map * INTERLEAVE;
    for (size_t v = 0; v < INTERLEAVE; v++) {
        const spin_vector *s = &t->spins[v];
        const double rounding = rounding_of_pass(c->plan, t);
        mat3 inverse = invert(&t->maps[first + v]);
        t->M[v] = apply(inverse, t->maps[first + v].c);
        const mask doubtful = ~(rounding * norm_of(inverse) <= SERVES_UP_TO) & s->live;
        if (any(doubtful)) {
            precise_solution precise;
            if (!solve_precisely(c, t, v, &precise)) {
                return false;
            }
            report_first(c, s, doubtful & ~(precise.error < 1.0), bloch_report_singular);
            report_first(c, s, doubtful & (precise.error > SILENT_M), bloch_report_inexact);
            if (any(doubtful & ~(precise.error < 1.0))) {
                return false;
            }
            t->M[v] = choose3(doubtful, precise.M, t->M[v]);
            inverse = choose_matrix(doubtful, precise.inverse, inverse);
            /* The slopes of the map are still doubles. */
            const mask loose =
                doubtful & (rounding * precise.angle * norm_of(inverse) > SILENT_TANGENTS);
            if (t->J != NULL) {
                report_first(c, s, loose, bloch_report_inexact);
            }
        }
        t->M[v] = zero_unless3(s->live, t->M[v]);
        /* M = E M + c gives (I - E) dM = dE M + dc. */
        for (size_t p = 0; t->J != NULL && p < TANGENTS; p++) {
            const vec3 push = slope_at(&t->slopes[first + v], p, t->M[v], true);
            t->J[v].by[p] = zero_unless3(s->live, apply(inverse, push));
        }
    }
    return true;
}

bool start_steady(const chunk *c) {
    for (size_t i = 0; i < c->count; i++) {
        if (!solve_tile(c, &c->tiles[i])) {
            return false;
        }
    }
    return true;
}
