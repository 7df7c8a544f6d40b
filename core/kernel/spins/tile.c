#include "tile.h"

/* Small problems are still cut into this many tasks, so that threads have something to share. */
enum { FEWEST_TASKS = 16 };

/* A size that would overflow saturates, and the allocation is then refused. */
void *arena_alloc(arena *a, size_t count, size_t size) {
    void *start = a->base == NULL ? NULL : a->base + a->used;
    size_t bytes = 0;
    if (__builtin_mul_overflow(count, size, &bytes) ||
        __builtin_add_overflow(a->used, bytes, &a->used) ||
        __builtin_add_overflow(a->used, -bytes % sizeof(vec), &a->used)) {
        a->used = SIZE_MAX;
    }
    return start;
}

static size_t tiles_for(size_t spins) {
    return (spins + TILE_SPINS - 1) / TILE_SPINS;
}

static size_t gains_per_tile(bloch_complex_list gains) {
    return gains.re == NULL ? 0 : gains.rows * INTERLEAVE;
}

chunk allocate_chunk(const bloch_simulation *sim, size_t most_tiles, arena *a) {
    const size_t share = tiles_for(sim->sizes.spins) / FEWEST_TASKS;
    const size_t tiles = share < most_tiles ? share : most_tiles;
    chunk c = {.sim = sim, .capacity = tiles > 1 ? tiles : 1};
    c.tiles = arena_alloc(a, c.capacity, sizeof *c.tiles);
    c.b1 = arena_alloc(a, gains_per_tile(sim->spins.b1), c.capacity * sizeof *c.b1);
    c.receive = arena_alloc(a, gains_per_tile(sim->spins.receive), c.capacity * sizeof *c.receive);
    c.segment = arena_alloc(a, 1, sizeof *c.segment);
    return c;
}

bloch_job job_of_chunks(const chunk *c, const arena *a, double steps) {
    const size_t spins = c->sim->sizes.spins;
    return (bloch_job){.context = c->sim,
                       .tasks = (tiles_for(spins) + c->capacity - 1) / c->capacity,
                       .scratch_bytes = a->used,
                       .work = steps * (double)spins};
}

void load_spin_vector(const bloch_spins *from, lanes at, spin_vector *s, vec3 *M) {
    s->at = at;
    s->R = load_vectors(from->R, zero3(), at);
    s->position = load_vectors(from->position, zero3(), at);
    s->velocity = load_vectors(from->velocity, zero3(), at);
    s->offset = load_scalars(from->offset, 0.0, at);
    s->M0 = load_scalars(from->M0, 1.0, at);
    *M = load_vectors(from->M, (vec3){splat(0.0), splat(0.0), s->M0}, at);
}

static void mask_spins(const bloch_simulation *sim, spin_vector *s, vec3 *M) {
    mask live = {0};
    for (size_t lane = 0; lane < s->at.count; lane++) {
        live[lane] = sim->has_nan && bloch_is_masked(sim, s->at.first + lane) ? 0 : -1;
    }
    s->live = live;
    s->nan_if_masked = nan_where(~live);
    s->R = zero_unless3(live, s->R);
    s->position = zero_unless3(live, s->position);
    s->velocity = zero_unless3(live, s->velocity);
    s->offset = zero_unless(live, s->offset);
    s->M0 = zero_unless(live, s->M0);
    *M = zero_unless3(live, *M);
}

static complex_vec *load_gains(bloch_complex_list from, const tile *t, size_t index,
                               complex_vec *room) {
    if (from.re == NULL) {
        return NULL;
    }
    complex_vec *gains = room + index * gains_per_tile(from);
    for (size_t row = 0; row < from.rows; row++) {
        for (size_t v = 0; v < INTERLEAVE; v++) {
            const complex_vec z = gather_complex(from, row, t->spins[v].at);
            gains[row * INTERLEAVE + v] = (complex_vec){zero_unless(t->spins[v].live, z.re),
                                                        zero_unless(t->spins[v].live, z.im)};
        }
    }
    return gains;
}

void load_chunk(chunk *c, size_t task, bloch_worker *worker) {
    const bloch_simulation *sim = c->sim;
    const size_t end = sim->sizes.spins;
    const size_t room = c->capacity * TILE_SPINS;
    size_t next = task * room;
    c->worker = worker;
    c->spins = end - next < room ? end - next : room;
    c->count = tiles_for(c->spins);
    for (size_t i = 0; i < c->count; i++) {
        tile *t = &c->tiles[i];
        t->equal_transverse = true;
        for (size_t v = 0; v < INTERLEAVE; v++, next += LANES) {
            /* A vector past the end reads the last spin, and owns none. */
            const lanes at = next < end ? lanes_at(next, end) : (lanes){end - 1, 0};
            spin_vector *s = &t->spins[v];
            load_spin_vector(&sim->spins, at, s, &t->M[v]);
            mask_spins(sim, s, &t->M[v]);
            t->equal_transverse = t->equal_transverse && !any(s->R.x != s->R.y);
        }
        t->b1 = load_gains(sim->spins.b1, t, i, c->b1);
        t->receive = load_gains(sim->spins.receive, t, i, c->receive);
    }
}
