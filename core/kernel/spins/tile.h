/* core/kernel/spins plays a plan on spins. The plan's own nouns are in plan/plan.h.
 *
 *   lane      one double of a vector; it holds one spin
 *   tile      the INTERLEAVE vectors that step together, which hides the latency of each
 *   chunk     the tiles of one task. How spins are cut into chunks never depends on the threads
 *   stepper   the coefficients of the present step or operation, for one tile (stepper.h)
 *   tangents  the derivatives of M by its spin's parameters; slopes are those of a map
 *   player    takes a tile through a segment: M alone (play.c), with its tangents (sensitivity.c),
 *             a map (compose.c), one spin (single_spin.c), or backwards (adjoint.c)
 *
 * A task reads a segment once, and then each of its tiles plays the whole segment. */
#ifndef BLOCH_KERNEL_TILE_H
#define BLOCH_KERNEL_TILE_H

#include "kernel/kernel.h"
#include "kernel/simd/lanes.h"
#include "maps.h"
#include "plan/segment.h"

enum { TILE_SPINS = INTERLEAVE * LANES };

/* Masked spins and spare lanes hold zeros, so that they add nothing to any sum. */
typedef struct spin_vector {
    vec3 R, position, velocity, start;
    vec offset, M0;
    vec nan_if_masked;
    mask live;
    size_t index[LANES]; /* in the caller's lists; a spare lane has that of some other spin */
    size_t count;        /* of lanes that are not spare */
} spin_vector;

typedef struct tile {
    spin_vector spins[INTERLEAVE];
    vec3 M[INTERLEAVE];
    /* Each of these has INTERLEAVE entries for every channel, coil, map or kept gap. */
    complex_vec *b1, *receive; /* NULL for a gain of 1 */
    spin_map *maps;
    map_slopes *slopes; /* NULL unless the plan wishes them, and so is J */
    precession *gaps;
    tangents *J;
    size_t group;      /* of all its spins, or BLOCH_NONE if they differ */
    size_t long_steps; /* that were composed in closed form */
    bool equal_transverse;
} tile;

/* Hands out the scratch memory of a task. With a NULL base it only counts the bytes. */
typedef struct arena {
    char *base;
    size_t used;
} arena;

typedef struct chunk {
    const bloch_performance *call;
    const bloch_plan *plan;
    bloch_worker *worker;
    size_t capacity; /* of tiles */
    size_t count;    /* of tiles in use */
    size_t first;    /* the position of its first spin in the plan's order */
    size_t spins;
    tile *tiles;
    bloch_segment *segment;
} chunk;

#define arena_alloc KERNEL_SYMBOL(arena_alloc)
#define allocate_chunk KERNEL_SYMBOL(allocate_chunk)
#define load_chunk KERNEL_SYMBOL(load_chunk)
#define job_of_chunks KERNEL_SYMBOL(job_of_chunks)
#define record_tile KERNEL_SYMBOL(record_tile)

void *arena_alloc(arena *a, size_t count, size_t size);

/* `more_bytes` is what the caller will allocate for each tile. */
chunk allocate_chunk(const bloch_performance *call, size_t more_bytes, arena *a);

/* Loads the spins of a task, and their starting M and tangents. */
void load_chunk(chunk *c, size_t task, bloch_worker *worker);

/* A job without its `run`. `work` is that of each spin. */
bloch_job job_of_chunks(const chunk *c, const arena *a, double work);

/* Writes M and J, as far as they are wanted, as record `index`. */
void record_tile(const chunk *c, const tile *t, size_t index);

INLINE bool read_segment(const chunk *c, const bloch_program *program, bloch_cursor *at) {
    return bloch_read_segment_for(c->plan, program, c->plan->single_spins, at, c->segment);
}

/* Counts `work` as done for each spin, and returns false if the task is to stop. */
INLINE bool advance_chunk(const chunk *c, double work) {
    return bloch_advance(c->worker, work * (double)c->spins);
}

/* Entry `row` of each lane's item, in a list of items of `width` doubles. */
INLINE vec gather_spins(bloch_list list, size_t width, size_t row, double absent,
                        const spin_vector *s) {
    if (list.data == NULL || list.count == 1) {
        return splat(list.data == NULL ? absent : list.data[row]);
    }
    vec x = splat(0.0);
    UNROLLED_FOR (lane, LANES) {
        x[lane] = list.data[s->index[lane] * width + row];
    }
    return x;
}

INLINE vec3 gather_vectors(bloch_list list, double absent, const spin_vector *s) {
    return (vec3){gather_spins(list, 3, 0, absent, s), gather_spins(list, 3, 1, absent, s),
                  gather_spins(list, 3, 2, absent, s)};
}

/* Those of the starting M. It depends on M0 if it is the equilibrium. */
INLINE tangents starting_tangents(const bloch_plan *plan, const spin_vector *s) {
    tangents start = {0};
    if (plan->experiment->spins.M.data == NULL) {
        start.by[BLOCH_BY_M0].z = zero_unless(s->live, splat(1.0));
    }
    return start;
}

INLINE vec3 splat3(const double *values) {
    return (vec3){splat(values[0]), splat(values[1]), splat(values[2])};
}

INLINE vec3 position_at(const spin_vector *s, bool moving, vec time) {
    return moving ? scale_add3(time, s->velocity, s->position) : s->position;
}

/* wz */
INLINE vec longitudinal_field(const spin_vector *s, vec offset, vec3 grad, vec3 position) {
    return (s->offset + offset) + grad.x * position.x + grad.y * position.y + grad.z * position.z;
}

/* The events that change the state, on M. */
INLINE vec3 after_events(unsigned events, vec3 M, vec3 start) {
    if (events & BLOCH_SPOILS) {
        M.x = M.y = splat(0.0);
    }
    return events & BLOCH_RESETS ? start : M;
}

INLINE void tangents_after_events(unsigned events, tangents *J, const tangents *start) {
    UNROLLED_FOR (p, TANGENTS) {
        J->by[p] = after_events(events, J->by[p], start->by[p]);
    }
}

#endif
