/* The simulation of a chunk of spins: for each segment, each tile plays all of its steps. */
#include "compose.h"
#include "kernel/entry_points.h"
#include "record.h"
#include "solo.h"

/* A chunk shares the reading of a segment and the summing of its lanes. Measured: a readout is 15%
 * slower with a quarter of this. */
enum { CHUNK_TILES = 512 / TILE_SPINS };

/* Repeats of still spins replay one stored map for each span between outputs. Composing takes
 * COMPOSING_WORK passes, which six repay (measured) if the maps of a tile stay in the second cache,
 * or else if each stands for several steps. The upper limit holds the maps of a chunk to 6 MB. */
enum {
    FEWEST_REPLAYS = 6,
    CACHED_SPANS = 64,
    STEPS_PER_SPAN = 4,
    MOST_SPANS = 512,
    REPLAY_TILES = 128 / TILE_SPINS
};

typedef enum strategy {
    PLAY,   /* every step of every pass */
    REPLAY, /* a map for each span */
    SQUARE  /* nothing is wanted before the end, so powers of one map */
} strategy;

typedef struct simulator {
    chunk chunk;
    composer composer;
    strategy strategy;
    size_t spans;
    size_t *ends;      /* the last step of each span */
    complex_vec *sums; /* [sample of the segment][coil], over the chunk, lane by lane */
    double *totals;    /* the same, with the lanes summed */
} simulator;

static size_t outputs_per_pass(const bloch_simulation *sim) {
    if (records(sim, BLOCH_RECORD_ALL)) {
        return sim->sizes.steps;
    }
    const bool samples = sim->signal_re != NULL || records(sim, BLOCH_RECORD_ADC);
    return samples ? sim->sizes.samples / sim->options.repeats : 0;
}

static bool ends_span(const bloch_simulation *sim, size_t k) {
    return k + 1 == sim->sizes.steps || records(sim, BLOCH_RECORD_ALL) ||
           bloch_scalar_or_zero(sim->seq.adc, k) != 0.0;
}

static void choose_strategy(const bloch_simulation *sim, simulator *r) {
    const size_t outputs = outputs_per_pass(sim);
    const size_t steps = sim->sizes.steps;
    r->strategy = PLAY;
    r->spans = 0;
    if (sim->moving || sim->options.repeats < FEWEST_REPLAYS) {
        return;
    }
    if (outputs == 0) {
        r->strategy = SQUARE;
        r->spans = 1;
    } else if (outputs <= CACHED_SPANS ||
               (outputs <= MOST_SPANS && outputs * STEPS_PER_SPAN <= steps)) {
        const bool has_tail =
            outputs < steps && bloch_scalar_or_zero(sim->seq.adc, steps - 1) == 0.0;
        r->strategy = REPLAY;
        r->spans = outputs + has_tail;
    }
}

static simulator allocate_simulator(const bloch_simulation *sim, arena *a) {
    simulator r;
    choose_strategy(sim, &r);
    r.chunk = allocate_chunk(sim, r.strategy == REPLAY ? REPLAY_TILES : CHUNK_TILES, a);
    r.composer =
        allocate_composer(&r.chunk, r.spans + (r.spans == 0 && sim->options.steady != 0), a);
    r.ends = arena_alloc(a, r.spans, sizeof *r.ends);
    const size_t coils = sim->signal_re == NULL ? 0 : sim->sizes.coils;
    r.sums = arena_alloc(a, coils, SEGMENT_STEPS * sizeof *r.sums);
    r.totals = arena_alloc(a, coils, (size_t)2 * SEGMENT_STEPS * sizeof *r.totals);
    return r;
}

INLINE void add_sample(const tile *t, size_t coils, const vec3 *M, complex_vec *sums) {
    if (t->receive == NULL) {
        complex_vec sum = *sums;
        EACH_VECTOR (v) {
            sum = (complex_vec){sum.re + M[v].x, sum.im + M[v].y};
        }
        *sums = sum;
        return;
    }
    for (size_t coil = 0; coil < coils; coil++) {
        complex_vec sum = sums[coil];
        EACH_VECTOR (v) {
            sum = complex_multiply_add(t->receive[coil * INTERLEAVE + v],
                                       (complex_vec){M[v].x, M[v].y}, sum);
        }
        sums[coil] = sum;
    }
}

/* Kept out of the loop over steps, whose registers it would crowd. */
__attribute__((noinline)) static void record_tile(const bloch_simulation *sim, const tile *t,
                                                  size_t index) {
    store_record(sim, sim->M, index, t, t->M, 1);
}

/* `maps` is NULL unless the segment is of spans. */
static void play_segment(const simulator *r, tile *restrict t, stepper *restrict st,
                         const tile_map *maps) {
    const bloch_simulation *sim = r->chunk.sim;
    const segment *seg = r->chunk.segment;
    const bool records_samples = records(sim, BLOCH_RECORD_ADC);
    const bool records_steps = records(sim, BLOCH_RECORD_ALL);
    size_t sample = 0;
    reset_stepper(st);
    for (size_t i = 0; i < seg->count; i++) {
        const step *s = &seg->steps[i];
        if (maps == NULL) {
            take_step(st, sim, t, s, t->M);
        } else {
            EACH_VECTOR (v) {
                t->M[v] = apply_map(&maps[s->place].of[v], t->M[v]);
            }
        }
        if (s->adc) {
            if (sim->signal_re != NULL) {
                add_sample(t, sim->sizes.coils, t->M, r->sums + sample * sim->sizes.coils);
            }
            if (records_samples) {
                record_tile(sim, t, seg->start.samples + sample);
            }
            sample++;
        }
        spoil_if_asked(s, t->M, INTERLEAVE);
        if (records_steps) {
            record_tile(sim, t, seg->start.played + i);
        }
    }
    clear_negligible(t->M, INTERLEAVE);
}

static bool add_to_signal(const simulator *r, size_t count) {
    const bloch_simulation *sim = r->chunk.sim;
    const size_t first = r->chunk.segment->start.samples * sim->sizes.coils;
    for (size_t i = 0; i < count; i++) {
        r->totals[i] = sum_of_lanes(r->sums[i].re);
        r->totals[count + i] = sum_of_lanes(r->sums[i].im);
    }
    if (!bloch_begin_turn(r->chunk.worker)) {
        return false;
    }
    for (size_t i = 0; i < count; i++) {
        sim->signal_re[first + i] += r->totals[i];
        sim->signal_im[first + i] += r->totals[count + i];
    }
    bloch_end_turn(r->chunk.worker);
    return true;
}

static bool play(const simulator *r, const itinerary *route) {
    const chunk *c = &r->chunk;
    const size_t coils = c->sim->signal_re == NULL ? 0 : c->sim->sizes.coils;
    for (cursor at = {0}; read_segment(c->sim, route, &at, c->segment);) {
        const size_t sums = c->segment->samples * coils;
        memset(r->sums, 0, sums * sizeof *r->sums);
        for (size_t i = 0; i < c->count; i++) {
            play_segment(r, &c->tiles[i], r->composer.stepper,
                         r->strategy == REPLAY ? r->composer.maps + i * r->spans : NULL);
        }
        if ((sums > 0 && !add_to_signal(r, sums)) || !advance_chunk(c, (double)c->segment->count)) {
            return false;
        }
    }
    return true;
}

static bool replay(const simulator *r) {
    const bloch_simulation *sim = r->chunk.sim;
    for (size_t k = 0, span = 0; span < r->spans; k++) {
        if (ends_span(sim, k)) {
            r->ends[span++] = k;
        }
    }
    const itinerary route = {.steps = r->ends, .count = r->spans, .passes = sim->options.repeats};
    return compose_pass(&r->chunk, &r->composer, r->ends, r->spans) && play(r, &route);
}

static bool square(const simulator *r) {
    const chunk *c = &r->chunk;
    if (!compose_pass(c, &r->composer, NULL, 1)) {
        return false;
    }
    for (size_t i = 0; i < c->count; i++) {
        for (size_t v = 0; v < INTERLEAVE; v++) {
            vec3 *M = &c->tiles[i].M[v];
            *M = repeat_map(r->composer.maps[i].of[v], c->sim->options.repeats, *M);
        }
    }
    return true;
}

static bool play_passes(const simulator *r) {
    if (r->strategy == PLAY) {
        const itinerary route = every_step(r->chunk.sim, r->chunk.sim->options.repeats);
        return play(r, &route);
    }
    return r->strategy == REPLAY ? replay(r) : square(r);
}

static void simulate_chunk(const void *context, size_t task, void *scratch, bloch_worker *worker) {
    const bloch_simulation *sim = context;
    simulator r = allocate_simulator(sim, &(arena){scratch, 0});
    load_chunk(&r.chunk, task, worker);
    if ((sim->options.steady != 0 && !solve_steady(&r.chunk, &r.composer)) || !play_passes(&r)) {
        return;
    }
    for (size_t i = 0; records(sim, BLOCH_RECORD_FINAL) && i < r.chunk.count; i++) {
        record_tile(sim, &r.chunk.tiles[i], 0);
    }
}

bloch_job KERNEL_SYMBOL(simulate)(const bloch_simulation *simulation) {
    arena a = {NULL, 0};
    const simulator r = allocate_simulator(simulation, &a);
    const bool steady = simulation->options.steady != 0;
    if (r.strategy == PLAY && !steady && simulation->sizes.spins <= MOST_SOLO_SPINS) {
        return solo_job(simulation);
    }
    const double steps = (double)simulation->sizes.steps;
    const double played[] = {[PLAY] = steps, [REPLAY] = (double)r.spans, [SQUARE] = 0.0};
    const double composed = steps * (steady + (r.strategy != PLAY));
    bloch_job job = job_of_chunks(&r.chunk, &a,
                                  COMPOSING_WORK * composed +
                                      played[r.strategy] * (double)simulation->options.repeats);
    job.run = simulate_chunk;
    return job;
}
