#include "map_table.h"

#include "compose.h"
#include "kernel/entry_points.h"

_Static_assert(sizeof(spin_map) == BLOCH_MAP_NUMBERS * sizeof(vec), "a vector for each number");
_Static_assert(sizeof(map_slopes) == BLOCH_SLOPE_NUMBERS * sizeof(vec), "likewise");

/* Number i of a map with its slopes. */
static vec *number_of(const tile *t, size_t map, size_t v, size_t i) {
    return i < BLOCH_MAP_NUMBERS
               ? (vec *)&t->maps[map * INTERLEAVE + v] + i
               : (vec *)&t->slopes[map * INTERLEAVE + v] + (i - BLOCH_MAP_NUMBERS);
}

void fetch_shared_maps(const chunk *c, const tile *t) {
    const bloch_plan *plan = c->plan;
    const size_t numbers = bloch_map_numbers(plan);
    for (size_t v = 0; plan->shared_maps > 0 && v < INTERLEAVE; v++) {
        const spin_vector *s = &t->spins[v];
        const double *from[LANES];
        for (size_t lane = 0; lane < LANES; lane++) {
            from[lane] =
                c->call->map_table + plan->kind_of[s->index[lane]] * plan->shared_maps * numbers;
        }
        for (size_t map = 0; map < plan->shared_maps; map++) {
            for (size_t i = 0; i < numbers; i++) {
                vec x = splat(0.0);
                UNROLLED_FOR (lane, LANES) {
                    x[lane] = from[lane][map * numbers + i];
                }
                *number_of(t, map, v, i) = zero_unless(s->live, x);
            }
            /* The table is for M0 = 1. */
            spin_map *m = &t->maps[map * INTERLEAVE + v];
            m->c = scale3(s->M0, m->c);
            for (size_t p = 0; t->slopes != NULL && p < BLOCH_BY_M0; p++) {
                vec3 *dc = &t->slopes[map * INTERLEAVE + v].of[C_COLUMN].by[p];
                *dc = scale3(s->M0, *dc);
            }
        }
    }
}

static void tabulate_chunk(const void *context, size_t task, void *scratch, bloch_worker *worker) {
    arena a = {scratch, 0};
    chunk c = allocate_chunk(context, 0, &a);
    load_chunk(&c, task, worker);
    if (!compose_maps(&c, arena_alloc(&a, 1, sizeof(stepper)), 0)) {
        return;
    }
    const size_t numbers = bloch_map_numbers(c.plan);
    double *to = c.call->map_table + c.first * c.plan->maps.count * numbers;
    for (size_t p = 0; p < c.spins; p++) {
        for (size_t map = 0; map < c.plan->maps.count; map++) {
            for (size_t i = 0; i < numbers; i++) {
                *to++ = (*number_of(&c.tiles[p / TILE_SPINS], map, p / LANES % INTERLEAVE,
                                    i))[p % LANES];
            }
        }
    }
}

bloch_job KERNEL_SYMBOL(tabulate)(const bloch_performance *call) {
    arena a = {NULL, 0};
    const chunk c = allocate_chunk(call, 0, &a);
    (void)arena_alloc(&a, 1, sizeof(stepper));
    BLOCH_ASSERT(call->plan->experiment->spins.M0.data == NULL);
    bloch_job job = job_of_chunks(&c, &a, call->plan->shared_work);
    job.run = tabulate_chunk;
    return job;
}
