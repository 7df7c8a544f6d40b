#include "mixing.h"

#include "pulse_action.h"
#include "wandering.h"

enum { MOST_UNMEASURED_PULSES = 3 };

bool open_mixer(const ensemble *e, mixer *m) {
    *m = (mixer){.relaxed = bloch_allocate_aligned(e->vectors, sizeof *m->relaxed),
                 .node_turns = malloc(e->nodes * sizeof *m->node_turns)};
    return m->relaxed != NULL && m->node_turns != NULL && open_centres(e, &m->centres);
}

void close_mixer(mixer *m) {
    bloch_free_aligned(m->peaks);
    bloch_free_aligned(m->relaxed);
    free(m->node_turns);
    bloch_free_aligned(m->centres.of);
}

bool reserve_slots(const ensemble *e, amplitudes *a, size_t slots, size_t kept) {
    if (slots <= a->slots) {
        return true;
    }
    /* An odd length keeps equal slots of different rows out of one set of the cache. */
    slots = (slots + slots / 4 + 8) | 1U;
    const size_t rows = e->rows;
    complex_vec *grown = bloch_allocate_aligned((rows + 1) * slots, sizeof *grown);
    if (grown == NULL) {
        return false;
    }
    for (size_t row = 0; row < rows && kept > 0; row++) {
        memcpy(grown + row * slots, row_at(e, a, row), kept * sizeof *grown);
    }
    bloch_free_aligned(a->rows);
    a->rows = grown;
    a->slots = slots;
    a->first_row = 0;
    return true;
}

/* Between pulses the peaks are all 0. */
static bool reserve_mixer(mixer *m, size_t slots) {
    if (slots <= m->slots) {
        return true;
    }
    slots = (2 * slots / LANES + 1) * LANES;
    bloch_free_aligned(m->peaks);
    m->peaks = bloch_allocate_aligned(slots, 3 * sizeof(vec) + 2 * sizeof(double));
    m->slots = m->peaks == NULL ? 0 : slots;
    if (m->peaks != NULL) {
        memset(m->peaks, 0, slots * (3 * sizeof(vec) + 2 * sizeof(double)));
        m->wing_peaks = m->peaks + slots;
        m->damping = m->wing_peaks + slots;
        m->b = (double *)(m->damping + slots);
        m->left = m->b + slots;
    }
    return m->peaks != NULL;
}

/* One call of mix_states. */
typedef struct mixing {
    const ensemble *e;
    const amplitudes *a;
    const mixer *m;
    const bloch_act *act;
    size_t old_slots;
    bool measures;
} mixing;

INLINE affine whole_map(const mixing *x, size_t vector, size_t companion, size_t node) {
    const ensemble *e = x->e;
    const bloch_voxel_run *run = e->run;
    const size_t place =
        (vector * e->companions + companion) * bloch_node_count(run->map_nodes) + e->map_node[node];
    complex_vec precessed = x->m->centres.of[vector];
    if (run->resolution.unkeyed != 0) {
        precessed = complex_product(precessed, splat_phasor(x->m->node_turns[node]));
    }
    return map_over_period(run->script, x->act, e->maps + place * run->script->maps.count,
                           precessed, x->m->relaxed[vector], e->of[vector].M0);
}

INLINE void mix_state(const mat3 *E, const vec3 *c, bloch_sources sources,
                      const complex_vec *restrict from, complex_vec *restrict to,
                      vec *restrict peaks) {
    const state_parts s = mix_parts(E, c, from[sources.slot[BLOCH_F_PLUS]],
                                    from[sources.slot[BLOCH_F_MINUS]], from[sources.slot[BLOCH_Z]]);
    UNROLLED_FOR (part, BLOCH_STATE_PARTS) {
        to[part].re = s.of[part].re;
        to[part].im = s.of[part].im;
        if (peaks != NULL) {
            peaks[part] = vec_max(square_of(s.of[part]), peaks[part]);
        }
    }
}

/* Regrowth goes to state 0 alone. */
INLINE void mix_row(const bloch_graph *graph, const affine *m, const complex_vec *restrict from,
                    complex_vec *restrict to, vec *restrict peaks, bool measures) {
    const bloch_sources *sources = graph->sources;
    const size_t count = graph->count;
    to[0] = (complex_vec){splat(0.0), splat(0.0)};
    mix_state(&m->E, &m->c, sources[0], from, to + 1, measures ? peaks + 1 : NULL);
    for (size_t s = 1; s < count; s++) {
        mix_state(&m->E, NULL, sources[s], from, to + bloch_slot(s, 0),
                  measures ? peaks + bloch_slot(s, 0) : NULL);
    }
}

/* A chunk is sorted by diffusion, so what a voxel has beyond the least seldom needs more than a
 * short series. */
static void find_damping(const mixing *x, vec diffusion) {
    const mixer *m = x->m;
    const double range = x->e->diffusion.high - x->e->diffusion.low;
    const vec more = x->e->diffusion.low - diffusion;
    for (size_t slot = 1; slot < x->old_slots; slot++) {
        const vec y = more * m->b[slot];
        const vec series =
            1.0 + y * (1.0 + y * (1.0 / 2 + y * (1.0 / 6 + y * (1.0 / 24 + y * (1.0 / 120)))));
        m->damping[slot] = m->left[slot] * (range * m->b[slot] < 0.01 ? series : decay(-y));
    }
}

/* Rows have already moved round by one, so each is read from the place after its own. */
static void mix_vector(const mixing *x, size_t vector) {
    const ensemble *e = x->e;
    const bloch_graph *graph = &x->a->graph;
    const vec diffusion = e->of[vector].diffusion;
    if (e->diffuses && (vector == 0 || any(diffusion != e->of[vector - 1].diffusion))) {
        find_damping(x, diffusion);
    }
    const vec *damping = x->m->damping;
    for (size_t companion = 0; companion < e->companions; companion++) {
        for (size_t node = 0; node < e->nodes; node++) {
            const size_t row = row_of(e, vector, companion, node);
            complex_vec *from = row_at(e, x->a, row + 1);
            for (size_t slot = e->diffuses ? x->old_slots - 1 : 0; slot > 0; slot--) {
                from[slot].re *= damping[slot];
                from[slot].im *= damping[slot];
            }
            for (size_t i = 0; i < graph->merger_count; i++) {
                const bloch_merger merger = graph->mergers[i];
                from[merger.into].re += from[merger.from].re;
                from[merger.into].im += from[merger.from].im;
            }
            const affine map = whole_map(x, vector, companion, node);
            if (x->measures && companion < bloch_line_nodes(&e->run->resolution.companions)) {
                mix_row(graph, &map, from, row_at(e, x->a, row),
                        companion == 0 ? x->m->peaks : x->m->wing_peaks, true);
            } else {
                mix_row(graph, &map, from, row_at(e, x->a, row), x->m->peaks, false);
            }
        }
    }
}

/* Drops one slot in those voxels of a vector where it is too weak. */
static void prune_lanes(const mixing *x, size_t vector, size_t slot, vec squares, double least) {
    const mask stays = squares >= least * least;
    const double lost = max_of_lanes(zero_unless(~stays, squares));
    for (size_t i = 0; lost > 0.0 && i < x->e->companions * x->e->nodes; i++) {
        complex_vec *z = row_at(x->e, x->a, row_of(x->e, vector, 0, i)) + slot;
        *z = (complex_vec){zero_unless(stays, z->re), zero_unless(stays, z->im)};
    }
    if (lost > 0.0 && any(stays)) {
        x->a->graph.report->dropped.sum += sqrt(lost);
        x->a->graph.report->dropped.weighted += lost;
    }
}

/* Raises the squared sizes of the states to the peaks, and clears those. In a trial they are those
 * of one vector, which is then pruned. */
static void take_peaks(const mixing *x, size_t vector) {
    const bloch_resolution *r = &x->e->run->resolution;
    const bool has_wings = r->companions.wing_pairs > 0;
    /* The wings hold about this share of the line. */
    const double share = has_wings ? fmin(1.0, 3.0 * x->e->line.high / r->companions.width) : 0.0;
    for (size_t s = 0; s < x->a->graph.count; s++) {
        bloch_state *state = &x->a->graph.states[s];
        const bool prunes = x->e->run->is_trial && s > 0 && x->e->count > 1;
        const double least = prunes ? bloch_least_amplitude(r, bloch_reach_of(r, state)) : 0.0;
        for (size_t part = 0; part < BLOCH_STATE_PARTS; part++) {
            const size_t slot = bloch_slot(s, part);
            vec squares = x->m->peaks[slot];
            if (has_wings) {
                const vec wings = share * share * vec_max(x->m->wing_peaks[slot], squares);
                state->wings[part] = max_of_lanes(vec_max(wings, splat(state->wings[part])));
                squares = vec_max(wings, squares);
                x->m->wing_peaks[slot] = splat(0.0);
            }
            x->m->peaks[slot] = splat(0.0);
            state->size[part] = max_of_lanes(vec_max(squares, splat(state->size[part])));
            if (prunes && any(squares < least * least)) {
                prune_lanes(x, vector, slot, squares, least);
            }
        }
    }
}

static void mix_and_measure(const mixing *x) {
    const bloch_graph *graph = &x->a->graph;
    for (size_t s = 0; s < graph->count; s++) {
        memset(graph->states[s].size, 0, sizeof graph->states[s].size);
    }
    for (size_t vector = 0; vector < x->e->vectors; vector++) {
        mix_vector(x, vector);
        if (x->e->run->is_trial || vector + 1 == x->e->vectors) {
            take_peaks(x, vector);
        }
    }
    for (bloch_state *state = graph->states; state < graph->states + graph->count; state++) {
        UNROLLED_FOR (part, BLOCH_STATE_PARTS) {
            state->size[part] = sqrt(state->size[part]);
            state->wings[part] = state->wings[part] > 0.0 ? sqrt(state->wings[part]) : 0.0;
        }
    }
}

/* No pulse adds to |F_q|^2 + |F_-q|^2 + 2 |Z_q|^2. */
static void mix_and_bound(const mixing *x) {
    for (size_t vector = 0; vector < x->e->vectors; vector++) {
        mix_vector(x, vector);
    }
    for (size_t s = 0; s < x->a->graph.count; s++) {
        double *size = x->a->graph.states[s].size;
        const double bound = sqrt(bloch_dot(size, size) + size[BLOCH_Z] * size[BLOCH_Z]);
        size[BLOCH_F_PLUS] = size[BLOCH_F_MINUS] = bound;
        size[BLOCH_Z] = sqrt(0.5) * bound;
    }
}

/* Measuring is a third of the work. Bounds do for a few pulses, unless the states multiply, the
 * sizes weigh keys that are merged, or many samples would pay for weak emitters. */
static bool must_measure(const ensemble *e, const amplitudes *a) {
    const bloch_voxel_run *run = e->run;
    const double pulses = (double)run->script->pulse_count * (double)run->passes;
    return run->is_trial || e->rows < 8 || e->companions > 1 ||
           a->unmeasured == MOST_UNMEASURED_PULSES ||
           3 * a->graph.count > 4 * a->measured_states + 6 ||
           a->graph.report->merged.sum > e->faintest || run->resolution.unkeyed != 0 ||
           (double)run->out.samples > 4.0 * pulses * (double)e->nodes;
}

/* What the gaps before the pulse do, but for the keys. `states` is how many there were. */
static void prepare_gaps(const ensemble *e, const amplitudes *a, mixer *m, size_t states) {
    for (size_t vector = 0; a->precession.time != m->centres.path.time && vector < e->vectors;
         vector++) {
        m->relaxed[vector] = decay(e->of[vector].R1 * a->precession.time);
    }
    (void)precess_centres(e, &m->centres, &a->precession);
    for (size_t s = 0; e->diffuses && s < states; s++) {
        for (size_t part = 0; part < BLOCH_STATE_PARTS; part++) {
            const bloch_state *state = &a->graph.earlier[s];
            m->b[bloch_slot(s, part)] =
                state->size[part] > 0.0 ? bloch_b_of(state, part, &a->dephasing) : 0.0;
        }
    }
    for (size_t slot = 0; e->diffuses && slot < bloch_slot(states, 0); slot += LANES) {
        const vec left = decay(e->diffusion.low * vec_load(m->b + slot));
        memcpy(m->left + slot, &left, sizeof left);
    }
    const bloch_resolution *r = &e->run->resolution;
    for (size_t node = 0; r->unkeyed != 0 && node < e->nodes; node++) {
        double angle = 0.0;
        for (size_t axis = 0; axis < 3; axis++) {
            const double offset = bloch_node_offset(e->run, r->nodes, node, e->voxels->size, axis);
            angle += r->unkeyed >> axis & 1U ? a->dephasing.moment[axis] * offset : 0.0;
        }
        m->node_turns[node] = (bloch_phasor){cos(angle), sin(angle)};
    }
}

bool mix_states(const ensemble *e, amplitudes *a, mixer *m, const bloch_act *pulse) {
    bloch_graph *graph = &a->graph;
    const bloch_piece *piece = bloch_piece_at(e->run->script, pulse->pulse.piece);
    bloch_extend_path(&a->dephasing, &piece->before);
    let_spins_wander(e, a, &a->dephasing);
    const size_t old_count = graph->count;
    const size_t old_slots = bloch_slot(old_count, 0);
    if (!bloch_regroup(graph, &a->dephasing)) {
        return false;
    }
    const size_t slots = bloch_slot(graph->count, 0);
    if (e->run->is_trial && pulse->kind == BLOCH_ACT_PULSE &&
        slots > (size_t)BLOCH_MOST_CHUNK_STATE_BYTES / sizeof(complex_vec) / e->rows * 5 / 4) {
        graph->report->overflow = 2.0 * e->run->resolution.threshold; /* which ends the trial */
        return true;
    }
    if (!reserve_slots(e, a, slots, old_slots) ||
        !reserve_mixer(m, slots > old_slots ? slots : old_slots)) {
        return false;
    }
    prepare_gaps(e, a, m, old_count);
    a->first_row = a->first_row == 0 ? e->rows : a->first_row - 1;
    const mixing x = {e, a, m, pulse, old_slots, must_measure(e, a)};
    (x.measures ? mix_and_measure : mix_and_bound)(&x);
    a->unmeasured = x.measures ? 0 : a->unmeasured + 1;
    a->measured_states = x.measures ? graph->count : a->measured_states;
    a->dephasing = piece->after;
    a->precession = a->wandered = (bloch_path){0};
    return true;
}
