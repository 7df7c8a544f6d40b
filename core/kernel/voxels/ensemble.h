/* core/kernel/voxels plays a script on a chunk of voxels. Its nouns are in plan/voxels/voxel_run.h.
 *
 * A lane holds one voxel. A row holds the amplitudes of one node of one companion of a vector of
 * voxels, slot by slot. They change only in pulses: what a gap does is summed as a path, and is
 * applied when a pulse or a sample needs it. */
#ifndef BLOCH_KERNEL_ENSEMBLE_H
#define BLOCH_KERNEL_ENSEMBLE_H

#include "base/aligned.h"
#include "base/team.h"
#include "kernel/spins/maps.h"
#include "plan/draft.h"
#include "plan/voxels/phase_graph.h"

#include <stdlib.h>

/* Spare lanes repeat the last voxel, with a scale of 0. */
typedef struct voxel_vector {
    vec R2, R1, offset, line, diffusion, M0, scale;
    vec3 position, start;
} voxel_vector;

/* What does not change as a chunk is played. */
typedef struct ensemble {
    const bloch_voxel_run *run;
    const bloch_voxel *voxels;
    size_t count, vectors, companions, nodes;
    size_t rows; /* the product of the last three */
    voxel_vector *of;
    bool diffuses;    /* some voxel does */
    bool damps_alike; /* all have one line and one diffusion */
    bloch_range line, diffusion;
    double faintest; /* the least that is worth adding to a sample */
    /* [vector][companion][map node][map], without the phases that keys carry; c has M0 */
    affine *maps;
    size_t *map_node; /* of each node */
    size_t most_states;
} ensemble;

/* The magnetisation of a chunk. Zero, with its graph started, holds no memory. */
typedef struct amplitudes {
    bloch_graph graph;
    /* There is one row to spare. A pulse writes each row into the place of the one before it, which
     * is still in the cache, so the rows go round; row 0 is now at `first_row`. */
    complex_vec *rows;
    size_t slots, first_row; /* `slots` is the room in a row */
    bloch_path dephasing;    /* since the instant of the last pulse; keys have yet to follow it */
    bloch_path precession;   /* since its end; the centre has yet to follow it */
    bloch_path wandered;     /* the part of `dephasing` that wandering.h has corrected for */
    size_t unmeasured,
        measured_states; /* pulses since the sizes were measured, and the states then */
} amplitudes;

INLINE size_t row_of(const ensemble *e, size_t vector, size_t companion, size_t node) {
    return (vector * e->companions + companion) * e->nodes + node;
}

/* The spare row is number e->rows. */
INLINE complex_vec *row_at(const ensemble *e, const amplitudes *a, size_t row) {
    const size_t place = a->first_row + row;
    const size_t places = e->rows + 1;
    return a->rows + (place < places ? place : place - places) * a->slots;
}

INLINE complex_vec complex_product(complex_vec a, complex_vec b) {
    return (complex_vec){a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}

INLINE complex_vec scaled_by(vec factor, complex_vec z) {
    return (complex_vec){factor * z.re, factor * z.im};
}

/* For a few, where memset would be a slow string instruction. */
INLINE void clear_vectors(complex_vec *z, size_t count) {
    UNROLLED_FOR (i, count) {
        z[i].re = z[i].im = splat(0.0);
    }
}

INLINE vec square_of(complex_vec z) {
    return z.re * z.re + z.im * z.im;
}

/* A map with Mx + i My multiplied by one factor before it, and by another after it. */
INLINE affine between_turns(complex_vec before, affine m, complex_vec after) {
    const vec3 x = scale_add3(before.re, m.E.x, scale3(before.im, m.E.y));
    const vec3 y = scale_add3(before.re, m.E.y, scale3(-before.im, m.E.x));
    return (affine){{times_complex(after, x, x.z), times_complex(after, y, y.z),
                     times_complex(after, m.E.z, m.E.z.z)},
                    times_complex(after, m.c, m.c.z)};
}

INLINE complex_vec unit_phasor(vec angle) {
    complex_vec unit = {splat(1.0), splat(0.0)};
    if (any(angle != 0.0)) {
        vec_sincos(angle, &unit.im, &unit.re);
    }
    return unit;
}

/* exp(-x), which stops short of the subnormal numbers since they are slow. */
INLINE vec decay(vec x) {
    return zero_unless(x < 200.0, vec_exp(-vec_min(x, splat(200.0))));
}

/* The factor on Mx + i My at the centre of each voxel. */
INLINE complex_vec precession_over(const voxel_vector *v, const bloch_path *path) {
    const complex_vec unit =
        unit_phasor((v->offset * path->time + path->angle) + v->position.x * path->moment[0] +
                    v->position.y * path->moment[1] + v->position.z * path->moment[2]);
    const vec left = decay(v->R2 * path->time);
    return (complex_vec){left * unit.re, left * unit.im};
}

/* The last such factors, which serve again as long as the path recurs. */
typedef struct centres {
    complex_vec *of; /* each vector */
    bloch_path path;
} centres;

static inline bool open_centres(const ensemble *e, centres *c) {
    *c = (centres){bloch_allocate_aligned(e->vectors, sizeof *c->of), {.time = -1.0}};
    return c->of != NULL;
}

static inline const complex_vec *precess_centres(const ensemble *e, centres *c,
                                                 const bloch_path *path) {
    const bool recurs = bloch_is_same_path(&c->path, path);
    for (size_t vector = 0; !recurs && vector < e->vectors; vector++) {
        c->of[vector] = precession_over(&e->of[vector], path);
    }
    c->path = *path;
    return c->of;
}

#endif
