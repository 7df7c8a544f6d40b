/* The adjoint method. A forward pass keeps M at the start of each segment. The backward pass then
 * plays each segment forward again to have M at every step, so relaxation is never run backwards,
 * and the memory is a segment's steps plus one state for each segment. */
#include "kernel/entry_points.h"
#include "pullback.h"

/* The derivatives of one step. The two parts of each channel's RF follow them. */
enum { BY_GRAD, BY_OFFSET = BY_GRAD + 3, BY_DT, BY_MIDPOINT, BY_RF };

typedef struct tile_state {
    vec3 of[INTERLEAVE];
} tile_state;

typedef struct adjoint {
    chunk chunk;
    size_t segments;
    size_t width; /* derivatives a step */
    stepper *stepper;
    bloch_cursor *starts;    /* [segment] */
    tile_state *checkpoints; /* [segment][tile] */
    tile_state *costates;    /* [tile] */
    tile_state *states;      /* [step of the segment], at its start; and one for the end */
    vec *sums;               /* [step of the segment][derivative], over the chunk, lane by lane */
    double *totals;          /* the same, with the lanes summed */
} adjoint;

static adjoint allocate_adjoint(const bloch_performance *call, arena *a) {
    const bloch_sizes *sizes = &call->plan->experiment->sizes;
    adjoint r = {.segments = (sizes->steps + BLOCH_SEGMENT_ACTIONS - 1) / BLOCH_SEGMENT_ACTIONS,
                 .width = BY_RF + 2 * sizes->channels};
    r.chunk = allocate_chunk(call, r.segments * sizeof(tile_state), a);
    r.stepper = arena_alloc(a, 1, sizeof *r.stepper);
    r.starts = arena_alloc(a, r.segments, sizeof *r.starts);
    r.checkpoints = arena_alloc(a, r.segments, r.chunk.capacity * sizeof *r.checkpoints);
    r.costates = arena_alloc(a, r.chunk.capacity, sizeof *r.costates);
    r.states = arena_alloc(a, BLOCH_SEGMENT_ACTIONS + 1, sizeof *r.states);
    r.sums = arena_alloc(a, r.width, BLOCH_SEGMENT_ACTIONS * sizeof *r.sums);
    r.totals = arena_alloc(a, r.width, BLOCH_SEGMENT_ACTIONS * sizeof *r.totals);
    return r;
}

/* Plays the segment from the tile's M, and keeps every state in `states` unless that is NULL. */
static void play_segment(const chunk *c, stepper *restrict st, tile *restrict t,
                         tile_state *restrict states) {
    reset_stepper(st);
    for (size_t i = 0; i < c->segment->count; i++) {
        const bloch_action *s = &c->segment->actions[i];
        prepare_step(st, c->plan, t, s, s->like, FOR_VALUES);
        move_tile(st, t, t->M);
        leave_frame(s, t->M, INTERLEAVE);
        for (size_t v = 0; s->events != 0 && v < INTERLEAVE; v++) {
            t->M[v] = after_events(s->events, t->M[v], t->spins[v].start);
        }
        if (states != NULL) {
            EACH_VECTOR (v) {
                states[i + 1].of[v] = t->M[v];
            }
        }
    }
    clear_negligible(t->M, INTERLEAVE);
}

static bool play_forward(const adjoint *r) {
    const chunk *c = &r->chunk;
    bloch_cursor at = {0};
    for (size_t n = 0; bloch_read_segment(c->plan, &c->plan->play, &at, c->segment); n++) {
        r->starts[n] = c->segment->start;
        for (size_t i = 0; i < c->count; i++) {
            memcpy(&r->checkpoints[n * c->count + i], c->tiles[i].M, sizeof(tile_state));
            play_segment(c, r->stepper, &c->tiles[i], NULL);
        }
        if (!advance_chunk(c, (double)c->segment->count)) {
            return false;
        }
    }
    return true;
}

/* Sets the costates to weight (M - target), and adds the chunk's part of the cost. */
static bool meet_objective(const adjoint *r) {
    const chunk *c = &r->chunk;
    const bloch_objective *objective = &c->call->objective;
    vec cost = splat(0.0);
    for (size_t i = 0; i < c->count; i++) {
        for (size_t v = 0; v < INTERLEAVE; v++) {
            const spin_vector *spin = &c->tiles[i].spins[v];
            const vec3 target = gather_vectors(objective->target, 0.0, spin);
            const vec3 miss = zero_unless3(spin->live, subtract3(c->tiles[i].M[v], target));
            const vec3 weighted =
                objective->weight_rows == 1
                    ? scale3(gather_spins(objective->weight, 1, 0, 1.0, spin), miss)
                    : multiply3(gather_vectors(objective->weight, 1.0, spin), miss);
            r->costates[i].of[v] = zero_unless3(spin->live, weighted);
            cost += 0.5 * dot3(r->costates[i].of[v], miss);
        }
    }
    if (!bloch_begin_turn(c->worker)) {
        return false;
    }
    if (c->call->gradient.cost != NULL) {
        *c->call->gradient.cost += sum_of_lanes(cost);
    }
    bloch_end_turn(c->worker);
    return true;
}

/* Takes the costate into the step's frame, which turns by frequency dt while the step lasts. */
INLINE void enter_frame(const bloch_action *s, const tile_state *end, vec3 *costate, vec *sums) {
    EACH_VECTOR (v) {
        sums[BY_DT] += s->frequency * cross3(end->of[v], costate[v]).z;
        costate[v] =
            add3(costate[v],
                 turn_change((complex_vec){splat(s->turn.re), splat(-s->turn.im)}, costate[v]));
    }
}

/* The chain rule from w dt to the fields of the step, but for the common factor dt. */
INLINE void add_field_derivatives(const bloch_plan *plan, const tile *t, const bloch_action *s,
                                  const vec3 *by_w, vec *sums) {
    vec3 by_grad = {sums[BY_GRAD], sums[BY_GRAD + 1], sums[BY_GRAD + 2]};
    vec by_offset = sums[BY_OFFSET];
    EACH_VECTOR (v) {
        const vec3 position =
            position_at(&t->spins[v], plan->experiment->moving, splat(s->midpoint));
        by_grad = scale_add3(by_w[v].z, position, by_grad);
        by_offset += by_w[v].z;
    }
    sums[BY_GRAD] = by_grad.x;
    sums[BY_GRAD + 1] = by_grad.y;
    sums[BY_GRAD + 2] = by_grad.z;
    sums[BY_OFFSET] = by_offset;
    for (size_t v = 0; plan->experiment->moving && v < INTERLEAVE; v++) {
        sums[BY_MIDPOINT] += by_w[v].z * dot3(splat3(s->grad), t->spins[v].velocity);
    }
    for (size_t channel = 0; channel < plan->columns.channels; channel++) {
        complex_vec by_rf = {sums[BY_RF + 2 * channel], sums[BY_RF + 2 * channel + 1]};
        EACH_VECTOR (v) {
            if (t->b1 == NULL) {
                by_rf = (complex_vec){by_rf.re + by_w[v].x, by_rf.im + by_w[v].y};
            } else {
                const complex_vec gain = t->b1[channel * INTERLEAVE + v];
                by_rf = complex_multiply_add((complex_vec){gain.re, -gain.im},
                                             (complex_vec){by_w[v].x, by_w[v].y}, by_rf);
            }
        }
        sums[BY_RF + 2 * channel] = by_rf.re;
        sums[BY_RF + 2 * channel + 1] = by_rf.im;
    }
}

static void pull_segment(const adjoint *r, stepper *restrict st, const tile *t,
                         vec3 *restrict costate, vec *restrict all_sums) {
    const bloch_plan *plan = r->chunk.plan;
    const bloch_segment *seg = r->chunk.segment;
    reset_stepper(st);
    for (size_t i = seg->count; i-- > 0;) {
        const bloch_action *s = &seg->actions[i];
        vec *sums = all_sums + i * r->width;
        for (size_t v = 0; s->events != 0 && v < INTERLEAVE; v++) {
            costate[v] = after_events(s->events, costate[v], zero3());
        }
        if (s->frequency != 0.0) {
            enter_frame(s, &r->states[i + 1], costate, sums);
        }
        vec3 field[INTERLEAVE];
        vec3 by_w[INTERLEAVE];
        find_transverse(plan, t, s, 1.0, field);
        find_longitudinal(plan, t, s, 1.0, field);
        prepare_step(st, plan, t, s,
                     i + 1 == seg->count ? BLOCH_DIFFERENT : seg->actions[i + 1].like,
                     FOR_FIELD_DERIVATIVES);
        for (size_t v = 0; v < INTERLEAVE; v++) {
            const spin_vector *spin = &t->spins[v];
            const vec3 M = r->states[i].of[v];
            const pullback back = st->form == SERIES
                                      ? series_pullback(st, v, M, costate[v])
                                      : closed_pullback(st, v, spin->M0, M, costate[v]);
            costate[v] = back.costate;
            by_w[v] = back.by_w;
            /* More time at the start of the step is the same as more at its end. */
            const generator g = {field[v], spin->R};
            sums[BY_DT] += dot3(back.costate, dM_dt(g, M, spin->R.z * spin->M0));
        }
        add_field_derivatives(plan, t, s, by_w, sums);
    }
    clear_negligible(costate, INTERLEAVE);
}

static void add_to(double *result, size_t index, double value) {
    if (result != NULL) {
        result[index] += value;
    }
}

/* `by_delay` is the derivative by a delay of all later steps, which moves their spins. */
static bool add_to_gradient(const adjoint *r, double *by_delay) {
    const chunk *c = &r->chunk;
    const bloch_gradient_result *g = &c->call->gradient;
    const size_t channels = c->plan->columns.channels;
    for (size_t i = 0; i < c->segment->count * r->width; i++) {
        r->totals[i] = sum_of_lanes(r->sums[i]);
    }
    if (!bloch_begin_turn(c->worker)) {
        return false;
    }
    for (size_t i = c->segment->count; i-- > 0;) {
        const double *total = r->totals + i * r->width;
        const double dt = c->segment->actions[i].dt;
        const size_t k = c->segment->start.actions + i;
        for (size_t axis = 0; axis < 3; axis++) {
            add_to(g->grad, 3 * k + axis, dt * total[BY_GRAD + axis]);
        }
        for (size_t channel = 0; channel < channels; channel++) {
            add_to(g->rf_re, k * channels + channel, dt * total[BY_RF + 2 * channel]);
            add_to(g->rf_im, k * channels + channel, dt * total[BY_RF + 2 * channel + 1]);
        }
        add_to(g->offset, k, dt * total[BY_OFFSET]);
        add_to(g->dt, k, total[BY_DT] + 0.5 * dt * total[BY_MIDPOINT] + *by_delay);
        *by_delay += dt * total[BY_MIDPOINT];
    }
    bloch_end_turn(c->worker);
    return true;
}

static void play_backward(const adjoint *r) {
    const chunk *c = &r->chunk;
    double by_delay = 0.0;
    for (size_t n = r->segments; n-- > 0;) {
        (void)bloch_read_segment(c->plan, &c->plan->play, &r->starts[n], c->segment);
        memset(r->sums, 0, c->segment->count * r->width * sizeof *r->sums);
        for (size_t i = 0; i < c->count; i++) {
            tile *t = &c->tiles[i];
            r->states[0] = r->checkpoints[n * c->count + i];
            memcpy(t->M, &r->states[0], sizeof(tile_state));
            play_segment(c, r->stepper, t, r->states);
            pull_segment(r, r->stepper, t, r->costates[i].of, r->sums);
        }
        if (!add_to_gradient(r, &by_delay) ||
            !advance_chunk(c, BLOCH_BACKWARD_WORK * (double)c->segment->count)) {
            return;
        }
    }
}

static bool wants_derivatives(const bloch_gradient_result *g) {
    return g->rf_re != NULL || g->rf_im != NULL || g->grad != NULL || g->offset != NULL ||
           g->dt != NULL;
}

static void pull_chunk(const void *context, size_t task, void *scratch, bloch_worker *worker) {
    const bloch_performance *call = context;
    adjoint r = allocate_adjoint(call, &(arena){scratch, 0});
    load_chunk(&r.chunk, task, worker);
    if (play_forward(&r) && meet_objective(&r) && wants_derivatives(&call->gradient)) {
        play_backward(&r);
    }
}

bloch_job KERNEL_SYMBOL(gradient)(const bloch_performance *call) {
    arena a = {NULL, 0};
    const adjoint r = allocate_adjoint(call, &a);
    const double passes = 1.0 + (wants_derivatives(&call->gradient) ? BLOCH_BACKWARD_WORK : 0.0);
    bloch_job job = job_of_chunks(&r.chunk, &a, passes * call->plan->own_work);
    job.run = pull_chunk;
    return job;
}
