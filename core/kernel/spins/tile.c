#include "tile.h"

/* A size that would overflow saturates, and the allocation is then refused. */
void *arena_alloc(arena *a, size_t count, size_t size) {
    void *start = a->base == NULL || count == 0 ? NULL : a->base + a->used;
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

static size_t rows_given(bloch_complex_list gains) {
    return gains.re == NULL ? 0 : gains.rows;
}

static void allocate_tile(const bloch_plan *plan, tile *t, arena *a) {
    const bloch_spins *spins = &plan->experiment->spins;
    const size_t slopes = plan->wishes.slopes;
    t->b1 = arena_alloc(a, rows_given(spins->b1), INTERLEAVE * sizeof *t->b1);
    t->receive = arena_alloc(a, plan->wishes.signal ? rows_given(spins->receive) : 0,
                             INTERLEAVE * sizeof *t->receive);
    t->maps = arena_alloc(a, plan->maps.count, INTERLEAVE * sizeof *t->maps);
    t->slopes = arena_alloc(a, slopes * plan->maps.count, INTERLEAVE * sizeof *t->slopes);
    t->gaps = arena_alloc(a, plan->kept_gaps.count, INTERLEAVE * sizeof *t->gaps);
    t->J = arena_alloc(a, slopes, INTERLEAVE * sizeof *t->J);
}

chunk allocate_chunk(const bloch_performance *call, size_t more_bytes, arena *a) {
    const bloch_plan *plan = call->plan;
    tile measured;
    arena one_tile = {.used = sizeof measured + more_bytes};
    allocate_tile(plan, &measured, &one_tile);
    const size_t limits[] = {tiles_for(plan->spin_count) / BLOCH_FEWEST_TASKS,
                             BLOCH_CHUNK_BYTES / one_tile.used};
    chunk c = {.call = call, .plan = plan, .capacity = BLOCH_CHUNK_SPINS / TILE_SPINS};
    for (size_t i = 0; i < sizeof limits / sizeof *limits; i++) {
        c.capacity = limits[i] < c.capacity ? limits[i] + (limits[i] == 0) : c.capacity;
    }
    c.tiles = arena_alloc(a, c.capacity, sizeof *c.tiles);
    for (size_t i = 0; i < c.capacity; i++) {
        allocate_tile(plan, c.tiles == NULL ? &measured : &c.tiles[i], a);
    }
    c.segment = arena_alloc(a, 1, sizeof *c.segment);
    bloch_phasor *rf = arena_alloc(a, plan->columns.channels, BLOCH_SEGMENT_ACTIONS * sizeof *rf);
    if (c.segment != NULL) {
        c.segment->rf = rf;
        c.segment->most_samples = BLOCH_SEGMENT_ACTIONS;
    }
    return c;
}

bloch_job job_of_chunks(const chunk *c, const arena *a, double work) {
    const size_t spins = c->plan->spin_count;
    return (bloch_job){.context = c->call,
                       .tasks = (tiles_for(spins) + c->capacity - 1) / c->capacity,
                       .scratch_bytes = a->used,
                       .work = work * (double)spins};
}

/* Takes the spins from `position` on. A vector past the end reads the last spin, and owns none. */
static void load_vector(const bloch_plan *plan, size_t position, spin_vector *s) {
    const bloch_experiment *experiment = plan->experiment;
    const bloch_spins *from = &experiment->spins;
    const size_t left = position < plan->spin_count ? plan->spin_count - position : 0;
    mask live = {0};
    s->count = left < LANES ? left : LANES;
    for (size_t lane = 0; lane < LANES; lane++) {
        s->index[lane] = bloch_spin_at(plan, lane < left ? position + lane : plan->spin_count - 1);
        const bool is_masked = experiment->has_nan && bloch_is_masked(experiment, s->index[lane]);
        live[lane] = lane < left && !is_masked ? -1 : 0;
    }
    s->live = live;
    s->nan_if_masked = nan_where(~live);
    s->R = zero_unless3(live, gather_vectors(from->R, 0.0, s));
    s->position = zero_unless3(live, gather_vectors(from->position, 0.0, s));
    s->velocity = zero_unless3(live, gather_vectors(from->velocity, 0.0, s));
    s->offset = zero_unless(live, gather_spins(from->offset, 1, 0, 0.0, s));
    s->M0 = zero_unless(live, gather_spins(from->M0, 1, 0, 1.0, s));
    s->start = zero_unless3(live, gather_vectors(from->M, 0.0, s));
    s->start.z = from->M.data == NULL ? s->M0 : s->start.z;
}

static void load_gains(bloch_complex_list from, const tile *t, complex_vec *gains) {
    for (size_t row = 0; gains != NULL && row < from.rows; row++) {
        for (size_t v = 0; v < INTERLEAVE; v++) {
            const spin_vector *s = &t->spins[v];
            const vec re = gather_spins((bloch_list){from.re, from.count}, from.rows, row, 0.0, s);
            const vec im = gather_spins((bloch_list){from.im, from.count}, from.rows, row, 0.0, s);
            gains[row * INTERLEAVE + v] =
                (complex_vec){zero_unless(s->live, re), zero_unless(s->live, im)};
        }
    }
}

static void load_tile(const bloch_plan *plan, size_t position, tile *t) {
    const bloch_spins *from = &plan->experiment->spins;
    t->equal_transverse = true;
    t->long_steps = 0;
    for (size_t v = 0; v < INTERLEAVE; v++) {
        spin_vector *s = &t->spins[v];
        load_vector(plan, position + v * LANES, s);
        t->M[v] = s->start;
        t->equal_transverse = t->equal_transverse && !any(s->R.x != s->R.y);
        if (t->J != NULL) {
            t->J[v] = starting_tangents(plan, s);
        }
    }
    load_gains(from->b1, t, t->b1);
    load_gains(from->receive, t, t->receive);
    /* Where groups matter the spins are in their order, so the two ends tell. */
    t->group = bloch_group_of(from, t->spins[0].index[0]);
    if (t->group != bloch_group_of(from, t->spins[INTERLEAVE - 1].index[LANES - 1])) {
        t->group = BLOCH_NONE;
    }
}

void load_chunk(chunk *c, size_t task, bloch_worker *worker) {
    const size_t room = c->capacity * TILE_SPINS;
    c->worker = worker;
    c->first = task * room;
    c->spins = c->plan->spin_count - c->first < room ? c->plan->spin_count - c->first : room;
    c->count = tiles_for(c->spins);
    for (size_t i = 0; i < c->count; i++) {
        load_tile(c->plan, c->first + i * TILE_SPINS, &c->tiles[i]);
    }
}

/* Writes `columns` 3-vectors for each spin of a vector. */
INLINE void store_spins(double *record, const spin_vector *s, const vec3 *values, size_t columns) {
    for (size_t column = 0; column < columns; column++) {
        const vec3 a =
            add3(values[column], (vec3){s->nan_if_masked, s->nan_if_masked, s->nan_if_masked});
        for (size_t lane = 0; lane < s->count; lane++) {
            double *to = record + 3 * (s->index[lane] * columns + column);
            to[0] = a.x[lane];
            to[1] = a.y[lane];
            to[2] = a.z[lane];
        }
    }
}

void record_tile(const chunk *c, const tile *t, size_t index) {
    const bloch_sensitivity_result *out = &c->call->results;
    const size_t before = 3 * index * c->plan->experiment->sizes.spins;
    BLOCH_ASSERT(index < c->plan->experiment->sizes.records);
    for (size_t v = 0; v < INTERLEAVE; v++) {
        if (out->M != NULL) {
            store_spins(out->M + before, &t->spins[v], &t->M[v], 1);
        }
        if (out->J != NULL) {
            store_spins(out->J + before * TANGENTS, &t->spins[v], t->J[v].by, TANGENTS);
        }
    }
}
