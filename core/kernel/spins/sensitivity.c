/* M with its derivatives by each spin's own parameters, carried forward through every step. */
#include "compose.h"
#include "kernel/entry_points.h"
#include "record.h"

enum { BY_R2, BY_R1, BY_OFFSET, BY_B1, BY_M0, TANGENTS };
_Static_assert((int)TANGENTS == (int)BLOCH_SPIN_PARAMETERS, "a tangent for each parameter");

enum { CHUNK_TILES = 256 / TILE_SPINS };

/* Measured: a step with its tangents takes about as long as this many plain ones. */
#define TANGENT_WORK 5.0

typedef struct tile_tangents {
    vec3 of[INTERLEAVE * TANGENTS]; /* [vector][parameter] */
} tile_tangents;

/* With u = A M + source z, the step is M += p(A) u, where phi1 = p + r chi. So its derivative is
 *
 *     p(A) (A dM + dA M + dsource z) + (p1 dA + p2 (A dA + dA A)) u - dchi(A) r(A) u.
 */
typedef struct series_point {
    generator g;
    weights p;
    vec3 r0, r1; /* r(A) u, and A times that */
} series_point;

/* dA applied to M, u and p1 u + p2 A u, with dsource in the first; and the change of the cubic. */
typedef struct perturbation {
    vec3 of_M, of_u, of_inner;
    weights cubic;
} perturbation;

INLINE vec3 series_tangent(const series_point *at, vec3 dM, perturbation d, bool changes_trace) {
    const vec3 du = times_A_add(at->g, dM, d.of_M);
    vec3 inner = scale_add3(at->p.w2, times_A_add(at->g, du, d.of_u), scale3(at->p.w1, du));
    if (changes_trace) {
        inner = scale_add3(-d.cubic.w2, at->r1, inner);
    }
    const vec3 direct =
        scale_add3(-d.cubic.w1, at->r1, scale_add3(-d.cubic.w0, at->r0, d.of_inner));
    return add3(dM, times_A_add(at->g, inner, scale_add3(at->p.w0, du, direct)));
}

INLINE vec3 transverse_part(vec s, vec3 a) {
    return (vec3){s * a.x, s * a.y, splat(0.0)};
}

INLINE vec3 longitudinal_part(vec z) {
    return (vec3){splat(0.0), splat(0.0), z};
}

/* s z x a */
INLINE vec3 about_z(vec s, vec3 a) {
    return (vec3){-s * a.y, s * a.x, splat(0.0)};
}

/* (wx, wy, 0) x a */
INLINE vec3 about_rf(vec3 w, vec3 a) {
    return (vec3){w.y * a.z, -w.x * a.z, w.x * a.y - w.y * a.x};
}

INLINE void series_tangents(const stepper *st, size_t v, const spin_vector *spin, vec dt, vec3 M,
                            vec3 *J) {
    const generator g = step_generator(st, v);
    const weights p = st->phi[v];
    const vec3 u = dM_dt(g, M, st->rates[v].source);
    const vec3 Au = times_A(g, u);
    const vec3 inner = scale_add3(p.w2, Au, scale3(p.w1, u));
    const vec3 r0 = polynomial_times(g, st->quotient[v], u, Au);
    const series_point at = {g, p, r0, times_A(g, r0)};
    const vec3 minors = adjugate_diagonal(g); /* the derivatives of det(Gamma) by the rates */
    const vec3 w2 = multiply3(g.w, g.w);
    const vec zero = splat(0.0);

    const perturbation by_R2 = {
        transverse_part(-dt, M), transverse_part(-dt, u), transverse_part(-dt, inner),
        scale_weights(dt, (weights){minors.x + minors.y, sum3(g.R) + g.R.z, splat(2.0)})};
    J[BY_R2] = series_tangent(&at, J[BY_R2], by_R2, true);

    const perturbation by_R1 = {longitudinal_part(dt * (spin->M0 - M.z)),
                                longitudinal_part(-dt * u.z), longitudinal_part(-dt * inner.z),
                                scale_weights(dt, (weights){minors.z, g.R.x + g.R.y, splat(1.0)})};
    J[BY_R1] = series_tangent(&at, J[BY_R1], by_R1, true);

    const vec slope = 2.0 * dt * g.w.z;
    const perturbation by_offset = {
        about_z(dt, M), about_z(dt, u), about_z(dt, inner), {slope * g.R.z, slope, zero}};
    J[BY_OFFSET] = series_tangent(&at, J[BY_OFFSET], by_offset, false);

    const perturbation by_b1 = {about_rf(g.w, M),
                                about_rf(g.w, u),
                                about_rf(g.w, inner),
                                {2.0 * (g.R.x * w2.x + g.R.y * w2.y), 2.0 * (w2.x + w2.y), zero}};
    J[BY_B1] = series_tangent(&at, J[BY_B1], by_b1, false);

    const vec3 du = dM_dt(g, J[BY_M0], g.R.z);
    J[BY_M0] = add3(J[BY_M0], polynomial_times(g, p, du, times_A(g, du)));
}

/* Here dA commutes with A, so each derivative is dA times the result. */
INLINE void free_tangents(const stepper *st, size_t v, const spin_vector *spin, vec dt, vec3 M,
                          vec3 result, vec3 *J) {
    const decay *longitudinal = &st->free[v].longitudinal;
    UNROLLED_FOR (i, TANGENTS) {
        J[i] = step_result(st, FREE, v, spin, J[i], false);
    }
    J[BY_R2] = add3(J[BY_R2], transverse_part(-dt, result));
    J[BY_R1].z += dt * longitudinal->factor * (spin->M0 - M.z);
    J[BY_OFFSET] = add3(J[BY_OFFSET], about_z(dt, result));
    J[BY_M0].z += longitudinal->lost;
}

static void closed_tangents(const stepper *st, size_t v, const spin_vector *spin, vec dt, vec3 M,
                            vec3 *J) {
    const jacobian *d = &st->derivatives[v];
    const vec M0 = spin->M0;
    vec3 direct[TANGENTS];
    direct[BY_R2] = scale3(dt, add3(evolved(&d->by_R[0], M, M0), evolved(&d->by_R[1], M, M0)));
    direct[BY_R1] = scale3(dt, evolved(&d->by_R[2], M, M0));
    direct[BY_OFFSET] = scale3(dt, evolved(&d->by_w[2], M, M0));
    direct[BY_B1] = scale_add3(st->w[v].x, evolved(&d->by_w[0], M, M0),
                               scale3(st->w[v].y, evolved(&d->by_w[1], M, M0)));
    direct[BY_M0] = d->value.c;
    for (size_t i = 0; i < TANGENTS; i++) {
        J[i] = apply_add(d->value.E, J[i], direct[i]);
    }
}

INLINE void step_with_tangents(const stepper *st, tile *t, const step *s, tile_tangents *J) {
    const vec dt = splat(s->dt);
    for (size_t v = 0; v < INTERLEAVE; v++) {
        const spin_vector *spin = &t->spins[v];
        const vec3 M = t->M[v];
        vec3 *tangents = J->of + v * TANGENTS;
        if (st->kind == SERIES) {
            t->M[v] = step_result(st, SERIES, v, spin, M, true);
            series_tangents(st, v, spin, dt, M, tangents);
        } else if (st->kind == FREE) {
            t->M[v] = step_result(st, FREE, v, spin, M, true);
            free_tangents(st, v, spin, dt, M, t->M[v], tangents);
        } else {
            t->M[v] = step_result(st, CLOSED, v, spin, M, true);
            closed_tangents(st, v, spin, dt, M, tangents);
        }
    }
    leave_frame(s, t->M, INTERLEAVE);
    leave_frame(s, J->of, (size_t)INTERLEAVE * TANGENTS);
}

__attribute__((noinline)) static void record_tile(const bloch_simulation *sim, const tile *t,
                                                  const tile_tangents *J, size_t index) {
    store_record(sim, sim->M, index, t, t->M, 1);
    store_record(sim, sim->J, index, t, J->of, TANGENTS);
}

static void play_segment(const chunk *c, stepper *restrict st, tile *restrict t,
                         tile_tangents *restrict J, bloch_record record) {
    const segment *seg = c->segment;
    size_t sample = seg->start.samples;
    reset_stepper(st);
    for (size_t i = 0; i < seg->count; i++) {
        const step *s = &seg->steps[i];
        prepare_step(st, c->sim, t, s, s->like, FOR_SPIN_DERIVATIVES);
        step_with_tangents(st, t, s, J);
        if (s->adc && record == BLOCH_RECORD_ADC) {
            record_tile(c->sim, t, J, sample++);
        }
        spoil_if_asked(s, t->M, INTERLEAVE);
        spoil_if_asked(s, J->of, (size_t)INTERLEAVE * TANGENTS);
        if (record == BLOCH_RECORD_ALL) {
            record_tile(c->sim, t, J, seg->start.played + i);
        }
    }
    clear_negligible(t->M, INTERLEAVE);
    clear_negligible(J->of, (size_t)INTERLEAVE * TANGENTS);
}

typedef struct tracker {
    chunk chunk;
    composer composer;
    tile_tangents *tangents;
} tracker;

static tracker allocate_tracker(const bloch_simulation *sim, arena *a) {
    tracker r;
    r.chunk = allocate_chunk(sim, CHUNK_TILES, a);
    r.composer = allocate_composer(&r.chunk, sim->options.steady != 0, a);
    r.tangents = arena_alloc(a, r.chunk.capacity, sizeof *r.tangents);
    return r;
}

static bool play(const tracker *r, size_t passes, bloch_record record) {
    const chunk *c = &r->chunk;
    const itinerary route = every_step(c->sim, passes);
    for (cursor at = {0}; read_segment(c->sim, &route, &at, c->segment);) {
        for (size_t i = 0; i < c->count; i++) {
            play_segment(c, r->composer.stepper, &c->tiles[i], &r->tangents[i], record);
        }
        if (!advance_chunk(c, TANGENT_WORK * (double)c->segment->count)) {
            return false;
        }
    }
    return true;
}

/* M = E M + c gives (I - E) dM = dE M + dc, which is what one pass makes of zero tangents. */
static bool start_steady(const tracker *r) {
    if (!solve_steady(&r->chunk, &r->composer) || !play(r, 1, BLOCH_RECORD_NONE)) {
        return false;
    }
    for (size_t i = 0; i < r->chunk.count; i++) {
        for (size_t k = 0; k < (size_t)INTERLEAVE * TANGENTS; k++) {
            vec3 *tangent = &r->tangents[i].of[k];
            *tangent = apply(r->composer.maps[i].of[k / TANGENTS].E, *tangent);
        }
    }
    return true;
}

static void start_at_equilibrium(const tracker *r) {
    for (size_t i = 0; i < r->chunk.count; i++) {
        for (size_t v = 0; v < INTERLEAVE; v++) {
            r->tangents[i].of[v * TANGENTS + BY_M0].z = splat(1.0);
        }
    }
}

/* Every pass from the steady state ends where it began, so none need be played to find the end. */
static size_t passes_to_play(const bloch_simulation *sim) {
    return sim->options.steady != 0 && records(sim, BLOCH_RECORD_FINAL) ? 0 : sim->options.repeats;
}

static void track_chunk(const void *context, size_t task, void *scratch, bloch_worker *worker) {
    const bloch_simulation *sim = context;
    tracker r = allocate_tracker(sim, &(arena){scratch, 0});
    load_chunk(&r.chunk, task, worker);
    memset(r.tangents, 0, r.chunk.count * sizeof *r.tangents);
    if (sim->options.steady != 0) {
        if (!start_steady(&r)) {
            return;
        }
    } else if (sim->spins.M.data == NULL) {
        start_at_equilibrium(&r);
    }
    if (!play(&r, passes_to_play(sim), sim->options.record)) {
        return;
    }
    for (size_t i = 0; records(sim, BLOCH_RECORD_FINAL) && i < r.chunk.count; i++) {
        record_tile(sim, &r.chunk.tiles[i], &r.tangents[i], 0);
    }
}

bloch_job KERNEL_SYMBOL(sensitivity)(const bloch_simulation *simulation) {
    arena a = {NULL, 0};
    const tracker r = allocate_tracker(simulation, &a);
    const double start = simulation->options.steady != 0 ? COMPOSING_WORK + TANGENT_WORK : 0.0;
    const double per_step = start + TANGENT_WORK * (double)passes_to_play(simulation);
    bloch_job job = job_of_chunks(&r.chunk, &a, per_step * (double)simulation->sizes.steps);
    job.run = track_chunk;
    return job;
}
