#include "compose.h"

#include <math.h>

composer allocate_composer(const chunk *c, size_t spans, arena *a) {
    composer k;
    k.stepper = arena_alloc(a, 1, sizeof *k.stepper);
    k.maps = arena_alloc(a, c->capacity * spans, sizeof *k.maps);
    k.angles = arena_alloc(a, spans > 0 ? c->capacity : 0, sizeof *k.angles);
    return k;
}

/* A column of E - I, or c, after the step. `origin` is that column of I, or zero for c. */
INLINE vec3 step_column(const stepper *st, step_kind kind, size_t v, const spin_vector *spin,
                        const step *s, vec3 origin, vec3 column, bool is_c) {
    const vec3 M = is_c ? column : add3(origin, column);
    const vec3 kept = step_kept(st, kind, v);
    const vec3 rest = add3(multiply3(kept, column), multiply3(lower3(kept, splat(1.0)), origin));
    vec3 next = add3(kind == SERIES ? column : rest, step_change(st, kind, v, spin, M, is_c));
    if (s->frequency != 0.0) {
        next = add3(next, frame_change(s->turn_re, s->turn_im, add3(origin, next)));
    }
    return next;
}

INLINE void step_map(const stepper *st, step_kind kind, const tile *t, const step *s,
                     tile_map *map) {
    const mat3 I = diagonal_matrix(splat(1.0));
    for (size_t v = 0; v < INTERLEAVE; v++) {
        const spin_vector *spin = &t->spins[v];
        affine *m = &map->of[v];
        m->E.x = step_column(st, kind, v, spin, s, I.x, m->E.x, false);
        m->E.y = step_column(st, kind, v, spin, s, I.y, m->E.y, false);
        m->E.z = step_column(st, kind, v, spin, s, I.z, m->E.z, false);
        m->c = step_column(st, kind, v, spin, s, zero3(), m->c, true);
    }
}

static void spoil_map(tile_map *map) {
    const mat3 minus_I = diagonal_matrix(splat(-1.0));
    for (size_t v = 0; v < INTERLEAVE; v++) {
        affine *m = &map->of[v];
        m->E = transpose((mat3){minus_I.x, minus_I.y, transpose(m->E).z});
        m->c.x = m->c.y = splat(0.0);
    }
}

/* Returns the span that is open after the segment. */
static size_t compose_segment(const chunk *c, stepper *st, const tile *t, const size_t *ends,
                              size_t span, tile_map *maps, tile_angles *angles) {
    reset_stepper(st);
    for (size_t i = 0; i < c->segment->count; i++) {
        const step *s = &c->segment->steps[i];
        prepare_step(st, c->sim, t, s, s->like, FOR_VALUES);
        if (st->kind == SERIES) {
            step_map(st, SERIES, t, s, &maps[span]);
        } else {
            step_map(st, st->kind, t, s, &maps[span]);
        }
        EACH_VECTOR (v) {
            angles->tipped[v] += vec_abs(st->w[v].x) + vec_abs(st->w[v].y);
            angles->precessed[v] += vec_abs(st->w[v].z) + fabs(s->frequency * s->dt);
        }
        if (ends != NULL && s->place == ends[span]) {
            span++;
        } else if (s->spoil) {
            spoil_map(&maps[span]);
        }
    }
    return span;
}

bool compose_pass(const chunk *c, const composer *k, const size_t *ends, size_t spans) {
    memset(k->maps, 0, c->count * spans * sizeof *k->maps);
    memset(k->angles, 0, c->count * sizeof *k->angles);
    const itinerary route = every_step(c->sim, 1);
    size_t span = 0;
    for (cursor at = {0}; read_segment(c->sim, &route, &at, c->segment);) {
        const size_t open = span;
        for (size_t i = 0; i < c->count; i++) {
            span = compose_segment(c, k->stepper, &c->tiles[i], ends, open, k->maps + i * spans,
                                   &k->angles[i]);
        }
        if (!advance_chunk(c, COMPOSING_WORK * (double)c->segment->count)) {
            return false;
        }
    }
    return true;
}

/* A bound on the rounding in each entry of D = E - I. The angles round in proportion to their size,
 * and the steps like a random walk; none of that reaches z unless RF tips it there, or outlasts E.
 */
static mat3 rounding_of(mat3 D, vec tipped, vec precessed, size_t steps) {
    const vec one = splat(1.0);
    const vec angle = tipped + precessed;
    const mat3 E = scale_add_matrix(one, D, diagonal_matrix(one));
    const vec left = vec_min(one, sum3(add3(abs3(E.x), add3(abs3(E.y), abs3(E.z)))));
    const vec turning = left * (angle + sqrt((double)steps) * vec_min(angle, one));
    const vec3 reach = {one, one, vec_min(tipped, one)};
    const mat3 size = {scale_add3(turning, reach, abs3(D.x)), scale_add3(turning, reach, abs3(D.y)),
                       scale_add3(turning * reach.z, reach, abs3(D.z))};
    return scale_matrix(splat(0x1p-51), size);
}

/* Replaces D by (I - E)^-1, and returns the lanes whose determinant is no more than its rounding.
 */
static mask invert_map(mat3 *D, mat3 rounding) {
    /* Scaling each row to 1 keeps the determinant of a very short pass from underflowing. */
    const mat3 rows = transpose(*D);
    const vec3 scale = {1.0 / power_of_two_below(max3(abs3(rows.x))),
                        1.0 / power_of_two_below(max3(abs3(rows.y))),
                        1.0 / power_of_two_below(max3(abs3(rows.z)))};
    const mat3 S = {multiply3(scale, D->x), multiply3(scale, D->y), multiply3(scale, D->z)};
    const mat3 cofactors = {cross3(S.y, S.z), cross3(S.z, S.x), cross3(S.x, S.y)};
    const vec det = dot3(S.x, cofactors.x);
    const mat3 noise = {multiply3(scale, rounding.x), multiply3(scale, rounding.y),
                        multiply3(scale, rounding.z)};
    const vec slack = dot3(abs3(cofactors.x), noise.x) + dot3(abs3(cofactors.y), noise.y) +
                      dot3(abs3(cofactors.z), noise.z);
    const mask singular = ~(vec_abs(det) > slack);
    const vec3 factor = zero_unless3(~singular, scale3(-1.0 / det, scale));
    const mat3 adjugated = transpose(cofactors);
    *D = (mat3){scale3(factor.x, adjugated.x), scale3(factor.y, adjugated.y),
                scale3(factor.z, adjugated.z)};
    return singular;
}

bool solve_steady(const chunk *c, const composer *k) {
    if (!compose_pass(c, k, NULL, 1)) {
        return false;
    }
    for (size_t i = 0; i < c->count; i++) {
        tile *t = &c->tiles[i];
        for (size_t v = 0; v < INTERLEAVE; v++) {
            affine *m = &k->maps[i].of[v];
            const mat3 rounding = rounding_of(m->E, k->angles[i].tipped[v],
                                              k->angles[i].precessed[v], c->sim->sizes.steps);
            const mask singular = invert_map(&m->E, rounding) & t->spins[v].live;
            if (any(singular)) {
                bloch_report_singular(c->worker, t->spins[v].at.first + first_lane(singular) + 1);
                return false;
            }
            t->M[v] = apply(m->E, m->c);
        }
    }
    return true;
}

vec3 repeat_map(affine map, size_t times, vec3 M) {
    for (; times > 0; times /= 2) {
        if (times % 2 == 1) {
            M = apply_map(&map, M);
        }
        /* (I + D)^2 - I = 2 D + D^2 */
        map = (affine){scale_add_matrix(splat(2.0), map.E, matrix_product(map.E, map.E)),
                       apply_add(map.E, map.c, add3(map.c, map.c))};
    }
    return M;
}
