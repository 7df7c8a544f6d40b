#include "voxel_loading.h"

static const bloch_voxel *voxel_in(const ensemble *e, size_t vector, size_t lane) {
    const size_t i = vector * LANES + lane;
    return e->voxels + (i < e->count ? i : e->count - 1);
}

static void load_voxels(ensemble *e, size_t vector) {
    voxel_vector *v = &e->of[vector];
    for (size_t lane = 0; lane < LANES; lane++) {
        const bloch_voxel *from = voxel_in(e, vector, lane);
        v->R2[lane] = from->R2;
        v->R1[lane] = from->R1;
        v->offset[lane] = from->offset;
        v->line[lane] = from->line;
        v->diffusion[lane] = from->diffusion;
        v->M0[lane] = from->M0;
        v->scale[lane] = vector * LANES + lane < e->count ? from->scale : 0.0;
        v->position.x[lane] = from->position[0];
        v->position.y[lane] = from->position[1];
        v->position.z[lane] = from->position[2];
        v->start.x[lane] = from->start[0];
        v->start.y[lane] = from->start[1];
        v->start.z[lane] = from->start[2];
        e->line = (bloch_range){fmin(e->line.low, from->line), fmax(e->line.high, from->line)};
        e->diffusion = (bloch_range){fmin(e->diffusion.low, from->diffusion),
                                     fmax(e->diffusion.high, from->diffusion)};
    }
}

/* exp(-i q . u), for the key q that a path adds. */
static bloch_phasor turn_back(const bloch_path *path, const double *u) {
    const double angle = bloch_dot(path->moment, u) + path->time * u[BLOCH_TAU];
    return angle == 0.0 ? (bloch_phasor){1.0, 0.0} : (bloch_phasor){cos(angle), -sin(angle)};
}

INLINE affine load_map(const ensemble *e, size_t vector, const double *of_first_kind,
                       size_t stride) {
    vec numbers[BLOCH_MAP_NUMBERS];
    for (size_t lane = 0; lane < LANES; lane++) {
        const double *from = of_first_kind + voxel_in(e, vector, lane)->kind * stride;
        for (size_t i = 0; i < BLOCH_MAP_NUMBERS; i++) {
            numbers[i][lane] = from[i];
        }
    }
    spin_map m;
    memcpy(&m, numbers, sizeof m);
    return (affine){matrix_of(&m), scale3(e->of[vector].M0, m.c)};
}

/* The keys take the moment and time before and after a pulse's instant, so each map gives them up.
 */
static void load_maps(const ensemble *e, size_t companion, size_t node) {
    const bloch_voxel_run *run = e->run;
    const size_t count = run->script->maps.count;
    const size_t nodes = bloch_node_count(run->map_nodes);
    const size_t stride = nodes * count * BLOCH_MAP_NUMBERS;
    const double *table = run->map_table + companion * run->kinds * stride;
    double u[BLOCH_KEY_AXES];
    bloch_companion_shift(&run->resolution.companions, companion, u);
    for (size_t axis = 0; axis < 3; axis++) {
        u[axis] += bloch_node_offset(run, run->map_nodes, node, e->voxels->size, axis);
    }
    for (size_t map = 0; map < count; map++) {
        const bloch_piece *piece =
            bloch_piece_at(run->script, bloch_piece_map_at(run->script, map)->piece);
        const complex_vec before = splat_phasor(turn_back(&piece->before, u));
        const complex_vec after = splat_phasor(turn_back(&piece->after, u));
        for (size_t vector = 0; vector < e->vectors; vector++) {
            const affine m =
                load_map(e, vector, table + (node * count + map) * BLOCH_MAP_NUMBERS, stride);
            e->maps[((vector * e->companions + companion) * nodes + node) * count + map] =
                between_turns(before, m, after);
        }
    }
}

bool load_ensemble(const bloch_voxel_run *run, size_t chunk, ensemble *e) {
    const size_t *nodes = run->resolution.nodes;
    const size_t map_nodes = bloch_node_count(run->map_nodes);
    *e = (ensemble){.run = run,
                    .voxels = run->voxels + run->chunk_starts[chunk],
                    .count = run->chunk_starts[chunk + 1] - run->chunk_starts[chunk],
                    .nodes = bloch_node_count(nodes),
                    .companions = bloch_companion_count(&run->resolution.companions),
                    .line.low = HUGE_VAL,
                    .diffusion.low = HUGE_VAL,
                    .faintest = run->resolution.threshold / 3.0};
    e->vectors = (e->count + LANES - 1) / LANES;
    e->rows = e->vectors * e->companions * e->nodes;
    const size_t fitting =
        BLOCH_MOST_CHUNK_STATE_BYTES / BLOCH_STATE_PARTS / sizeof(complex_vec) / e->rows;
    e->most_states =
        fitting < run->resolution.most_states ? fitting + 1 : run->resolution.most_states;
    e->of = bloch_allocate_aligned(e->vectors, sizeof *e->of);
    e->maps = bloch_allocate_aligned(
        e->vectors * e->companions * map_nodes * run->script->maps.count, sizeof *e->maps);
    e->map_node = calloc(e->nodes, sizeof *e->map_node);
    if (e->of == NULL || e->maps == NULL || e->map_node == NULL) {
        return false;
    }
    for (size_t node = 0; node < e->nodes; node++) {
        for (size_t axis = 0; axis < 3; axis++) {
            e->map_node[node] = e->map_node[node] * run->map_nodes[axis] +
                                bloch_node_on_axis(nodes, node, axis) % run->map_nodes[axis];
        }
    }
    for (size_t vector = 0; vector < e->vectors; vector++) {
        load_voxels(e, vector);
    }
    e->diffuses = e->diffusion.high > 0.0;
    e->damps_alike = e->line.low == e->line.high && e->diffusion.low == e->diffusion.high;
    for (size_t i = 0; i < e->companions * map_nodes && run->script->maps.count > 0; i++) {
        load_maps(e, i / map_nodes, i % map_nodes);
    }
    return true;
}

void free_ensemble(ensemble *e) {
    bloch_free_aligned(e->of);
    bloch_free_aligned(e->maps);
    free(e->map_node);
}
