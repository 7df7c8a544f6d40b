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
        e->diffuses = e->diffuses || from->diffusion > 0.0;
        e->damps_alike = e->damps_alike && from->line == e->voxels->line &&
                         from->diffusion == e->voxels->diffusion;
        e->least_line = fmin(e->least_line, from->line);
        e->least_diffusion = fmin(e->least_diffusion, from->diffusion);
    }
}

/* exp(-i q . u), for the key q that a path adds. */
INLINE complex_vec turn_back(const bloch_path *path, const vec *u) {
    return unit_phasor(-(path->moment[0] * u[0] + path->moment[1] * u[1] + path->moment[2] * u[2] +
                         path->time * u[BLOCH_TAU]));
}

/* The keys take the moment and time before and after a pulse's instant, so each map gives them up.
 */
static void load_maps(const ensemble *e, size_t vector, size_t node) {
    const bloch_voxel_run *run = e->run;
    const size_t count = run->script->maps.count;
    const size_t nodes = bloch_node_count(run->map_nodes);
    const double *from[LANES];
    vec u[BLOCH_KEY_AXES];
    for (size_t lane = 0; lane < LANES; lane++) {
        const bloch_voxel *voxel = voxel_in(e, vector, lane);
        from[lane] = run->map_table + (voxel->kind * nodes + node) * count * BLOCH_MAP_NUMBERS;
        for (size_t axis = 0; axis < BLOCH_KEY_AXES; axis++) {
            u[axis][lane] = voxel->shift[axis];
        }
    }
    for (size_t axis = 0; axis < 3; axis++) {
        u[axis] += bloch_node_offset(run, run->map_nodes, node, e->voxels->size, axis);
    }
    for (size_t map = 0; map < count; map++) {
        vec numbers[BLOCH_MAP_NUMBERS];
        for (size_t lane = 0; lane < LANES; lane++) {
            for (size_t i = 0; i < BLOCH_MAP_NUMBERS; i++) {
                numbers[i][lane] = from[lane][map * BLOCH_MAP_NUMBERS + i];
            }
        }
        spin_map m;
        memcpy(&m, numbers, sizeof m);
        const mat3 E = matrix_of(&m);
        const bloch_piece *piece =
            bloch_piece_at(run->script, bloch_piece_map_at(run->script, map)->piece);
        const complex_vec before = turn_back(&piece->before, u);
        const complex_vec after = turn_back(&piece->after, u);
        const vec3 x = scale_add3(before.re, E.x, scale3(before.im, E.y));
        const vec3 y = scale_add3(before.re, E.y, scale3(-before.im, E.x));
        const vec3 c = scale3(e->of[vector].M0, m.c);
        e->maps[(vector * nodes + node) * count + map] =
            (affine){{times_complex(after, x, x.z), times_complex(after, y, y.z),
                      times_complex(after, E.z, E.z.z)},
                     times_complex(after, c, c.z)};
    }
}

bool load_ensemble(const bloch_voxel_run *run, size_t chunk, ensemble *e) {
    const size_t *nodes = run->resolution.nodes;
    const size_t map_nodes = bloch_node_count(run->map_nodes);
    *e = (ensemble){.run = run,
                    .voxels = run->voxels + run->chunk_starts[chunk],
                    .count = run->chunk_starts[chunk + 1] - run->chunk_starts[chunk],
                    .nodes = bloch_node_count(nodes),
                    .damps_alike = true,
                    .least_line = HUGE_VAL,
                    .least_diffusion = HUGE_VAL};
    e->vectors = (e->count + LANES - 1) / LANES;
    /* A pulse seldom doubles the states. */
    const size_t fitting = BLOCH_MOST_CHUNK_STATE_BYTES / (2 * BLOCH_STATE_PARTS) /
                           sizeof(complex_vec) / (e->vectors * e->nodes);
    e->most_states =
        fitting < run->resolution.most_states ? fitting + 1 : run->resolution.most_states;
    e->of = allocate_vectors(e->vectors, sizeof *e->of);
    e->maps = allocate_vectors(e->vectors * map_nodes * run->script->maps.count, sizeof *e->maps);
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
        for (size_t node = 0; node < map_nodes && run->script->maps.count > 0; node++) {
            load_maps(e, vector, node);
        }
    }
    return true;
}

void free_ensemble(ensemble *e) {
    free(e->of);
    free(e->maps);
    free(e->map_node);
}
