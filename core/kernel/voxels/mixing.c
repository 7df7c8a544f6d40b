#include "mixing.h"

bool reserve_slots(const ensemble *e, amplitudes *a, size_t slots, size_t kept) {
    if (slots <= a->slots) {
        return true;
    }
    /* An odd length keeps equal slots of different rows out of one set of the cache. */
    slots = (slots + slots / 4 + 8) | 1U;
    const size_t rows = e->vectors * e->nodes;
    complex_vec *grown = allocate_vectors((rows + 1) * slots, sizeof *grown);
    if (grown == NULL) {
        return false;
    }
    for (size_t row = 0; row < rows && kept > 0; row++) {
        memcpy(grown + row * slots, row_at(e, a, row), kept * sizeof *grown);
    }
    free(a->rows);
    a->rows = grown;
    a->slots = slots;
    a->first_row = 0;
    return true;
}

static bool reserve_mixer(mixer *m, size_t slots) {
    if (slots > m->slots) {
        free(m->peaks);
        m->peaks = allocate_vectors(2 * slots, 2 * sizeof(vec) + sizeof(double));
        m->slots = m->peaks == NULL ? 0 : 2 * slots;
        m->damping = m->peaks == NULL ? NULL : m->peaks + m->slots;
        m->b = m->peaks == NULL ? NULL : (double *)(m->damping + m->slots);
    }
    return m->peaks != NULL;
}

/* The entries that link z with x or y are odd in the scale of the RF. */
INLINE affine blend_maps(const affine *maps, const bloch_weight *weights, size_t count) {
    affine sum = {{zero3(), zero3(), zero3()}, zero3()};
    for (size_t j = 0; j < count; j++) {
        const vec even = splat(weights[j].even);
        const vec odd = splat(weights[j].odd);
        const vec3 of_xy = {even, even, odd};
        const vec3 of_z = {odd, odd, even};
        sum = (affine){{add3(sum.E.x, multiply3(of_xy, maps[j].E.x)),
                        add3(sum.E.y, multiply3(of_xy, maps[j].E.y)),
                        add3(sum.E.z, multiply3(of_z, maps[j].E.z))},
                       add3(sum.c, multiply3(of_z, maps[j].c))};
    }
    return sum;
}

/* What the gaps before a pulse do at the centre of a vector's voxels. */
typedef struct approach {
    complex_vec transverse;
    vec longitudinal, regrown;
} approach;

/* The map of a node from the end of the last pulse to the end of this one. Its first two columns
 * are halved, for mix_row. */
INLINE affine whole_map(const ensemble *e, const amplitudes *a, const bloch_act *act, size_t vector,
                        size_t node, approach gap) {
    const bloch_voxel_run *run = e->run;
    const affine *maps =
        e->maps + act->pulse.first +
        (vector * bloch_node_count(run->map_nodes) + e->map_node[node]) * run->script->maps.count;
    const affine m =
        act->pulse.weights == BLOCH_NONE
            ? *maps
            : blend_maps(maps,
                         (const bloch_weight *)run->script->weights.items + act->pulse.weights,
                         act->pulse.nodes);
    bloch_phasor turn = {0.5 * act->pulse.phase.re, -0.5 * act->pulse.phase.im};
    if (run->resolution.unkeyed != 0) {
        double angle = 0.0;
        for (size_t axis = 0; axis < 3; axis++) {
            angle +=
                run->resolution.unkeyed >> axis & 1U
                    ? a->dephasing.moment[axis] *
                          bloch_node_offset(run, run->resolution.nodes, node, e->voxels->size, axis)
                    : 0.0;
        }
        turn = bloch_phasor_product(turn, (bloch_phasor){cos(angle), sin(angle)});
    }
    const complex_vec before = complex_product(gap.transverse, splat_phasor(turn));
    const complex_vec after = splat_phasor(act->pulse.phase);
    const vec3 x = scale_add3(before.re, m.E.x, scale3(before.im, m.E.y));
    const vec3 y = scale_add3(before.re, m.E.y, scale3(-before.im, m.E.x));
    const vec3 z = scale3(gap.longitudinal, m.E.z);
    const vec3 c = scale_add3(gap.regrown, m.E.z, m.c);
    return (affine){
        {times_complex(after, x, x.z), times_complex(after, y, y.z), times_complex(after, z, z.z)},
        times_complex(after, c, c.z)};
}

/* The coefficient of exp(i q . u) in Mx is (F_q + conj F_-q) / 2, and in My (F_q - conj F_-q) / 2i.
 * The real matrix acts on the real and imaginary parts of these and Z_q apart. */
INLINE void mix_row(const bloch_graph *graph, affine m, const complex_vec *restrict from,
                    complex_vec *restrict to, vec *restrict peaks) {
    to[0] = (complex_vec){splat(0.0), splat(0.0)};
    const bloch_sources *sources = graph->sources;
    const size_t count = graph->count;
    vec3 c = m.c;
    for (size_t s = 0; s < count; s++) {
        const complex_vec plus = from[sources[s].slot[BLOCH_F_PLUS]];
        const complex_vec minus = from[sources[s].slot[BLOCH_F_MINUS]];
        const complex_vec z = from[sources[s].slot[BLOCH_Z]];
        const vec3 re = apply_add(m.E, (vec3){plus.re + minus.re, plus.im + minus.im, z.re}, c);
        const vec3 im = apply(m.E, (vec3){plus.im - minus.im, minus.re - plus.re, z.im});
        const complex_vec parts[] = {[BLOCH_F_PLUS] = {re.x - im.y, re.y + im.x},
                                     [BLOCH_F_MINUS] = {re.x + im.y, re.y - im.x},
                                     [BLOCH_Z] = {re.z, im.z}};
        UNROLLED_FOR (part, BLOCH_STATE_PARTS) {
            const size_t slot = bloch_slot(s, part);
            to[slot] = parts[part];
            peaks[slot] = vec_max(parts[part].re * parts[part].re + parts[part].im * parts[part].im,
                                  peaks[slot]);
        }
        c = zero3(); /* regrowth goes to state 0 alone */
    }
}

static void find_damping(const mixer *m, vec diffusion, size_t slots) {
    for (size_t slot = 1; slot < slots; slot++) {
        m->damping[slot] = m->b[slot] > 0.0 ? decay(diffusion * m->b[slot]) : splat(1.0);
    }
}

static void mix_vector(const ensemble *e, const amplitudes *a, const mixer *m, const bloch_act *act,
                       size_t vector, size_t old_slots) {
    const voxel_vector *v = &e->of[vector];
    const vec left = decay(v->R1 * a->precession.time);
    const approach gap = {precession_over(v, &a->precession), left, v->M0 * (1.0 - left)};
    if (e->diffuses && (vector == 0 || any(v->diffusion != v[-1].diffusion))) {
        find_damping(m, v->diffusion, old_slots);
    }
    for (size_t node = 0; node < e->nodes; node++) {
        const size_t row = vector * e->nodes + node;
        complex_vec *from = row_at(e, a, row);
        for (size_t slot = 1; e->diffuses && slot < old_slots; slot++) {
            from[slot].re *= m->damping[slot];
            from[slot].im *= m->damping[slot];
        }
        for (size_t i = 0; i < a->graph.merger_count; i++) {
            const bloch_merger merger = a->graph.mergers[i];
            from[merger.into].re += from[merger.from].re;
            from[merger.into].im += from[merger.from].im;
        }
        mix_row(&a->graph, whole_map(e, a, act, vector, node, gap), from,
                row_at(e, a, row == 0 ? e->vectors * e->nodes : row - 1), m->peaks);
    }
}

bool mix_states(const ensemble *e, amplitudes *a, mixer *m, const bloch_act *pulse) {
    bloch_graph *graph = &a->graph;
    const bloch_piece *piece = bloch_piece_at(e->run->script, pulse->pulse.piece);
    bloch_extend_path(&a->dephasing, &piece->before);
    const size_t old_count = graph->count;
    const size_t old_slots = bloch_slot(old_count, 0);
    if (!bloch_regroup(graph, &a->dephasing)) {
        return false;
    }
    const size_t slots = bloch_slot(graph->count, 0);
    if (!reserve_slots(e, a, slots, old_slots) ||
        !reserve_mixer(m, slots > old_slots ? slots : old_slots)) {
        return false;
    }
    for (size_t s = 0; e->diffuses && s < old_count; s++) {
        for (size_t part = 0; part < BLOCH_STATE_PARTS; part++) {
            const bloch_state *state = &graph->earlier[s];
            m->b[bloch_slot(s, part)] =
                state->size[part] > 0.0 ? bloch_b_of(state, part, &a->dephasing) : 0.0;
        }
    }
    memset(m->peaks, 0, slots * sizeof *m->peaks);
    for (size_t vector = 0; vector < e->vectors; vector++) {
        mix_vector(e, a, m, pulse, vector, old_slots);
    }
    a->first_row = a->first_row == 0 ? e->vectors * e->nodes : a->first_row - 1;
    for (size_t s = 0; s < graph->count; s++) {
        UNROLLED_FOR (part, BLOCH_STATE_PARTS) {
            graph->states[s].size[part] = sqrt(max_of_lanes(m->peaks[bloch_slot(s, part)]));
        }
    }
    a->dephasing = piece->after;
    a->precession = (bloch_path){0};
    return true;
}
