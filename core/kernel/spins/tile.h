/* Spins in vectors. A tile is the INTERLEAVE vectors that step together. A chunk is the tiles of
 * one task; how the spins are cut into chunks depends on the problem alone, never on the threads.
 */
#ifndef BLOCH_KERNEL_TILE_H
#define BLOCH_KERNEL_TILE_H

#include "kernel/simd/lanes.h"
#include "segment.h"

enum { TILE_SPINS = INTERLEAVE * LANES };

typedef struct complex_vec {
    vec re, im;
} complex_vec;

/* Masked spins and spare lanes hold zeros, so that they add nothing to any sum. */
typedef struct spin_vector {
    vec3 R, position, velocity;
    vec offset, M0;
    vec nan_if_masked; /* NaN where masked */
    mask live;
    lanes at;
} spin_vector;

typedef struct tile {
    spin_vector spins[INTERLEAVE];
    vec3 M[INTERLEAVE];
    complex_vec *b1;      /* [channel][INTERLEAVE], or NULL for a gain of 1 */
    complex_vec *receive; /* [coil][INTERLEAVE], likewise */
    bool equal_transverse;
} tile;

/* Hands out the scratch memory of a task. With a NULL base it only counts the bytes. */
typedef struct arena {
    char *base;
    size_t used;
} arena;

typedef struct chunk {
    const bloch_simulation *sim;
    bloch_worker *worker;
    size_t capacity; /* of tiles */
    size_t count;    /* of tiles in use */
    size_t spins;
    tile *tiles;
    complex_vec *b1, *receive;
    segment *segment;
} chunk;

#define arena_alloc KERNEL_SYMBOL(arena_alloc)
#define allocate_chunk KERNEL_SYMBOL(allocate_chunk)
#define load_chunk KERNEL_SYMBOL(load_chunk)
#define load_spin_vector KERNEL_SYMBOL(load_spin_vector)
#define job_of_chunks KERNEL_SYMBOL(job_of_chunks)

void *arena_alloc(arena *a, size_t count, size_t size);

/* Makes room for chunks of up to `most_tiles`, or fewer if that leaves too few tasks. */
chunk allocate_chunk(const bloch_simulation *sim, size_t most_tiles, arena *a);

/* Loads the spins of a task, and their starting M. */
void load_chunk(chunk *c, size_t task, bloch_worker *worker);

/* As the caller gave them: nothing is masked, and spare lanes repeat the first spin. */
void load_spin_vector(const bloch_spins *from, lanes at, spin_vector *s, vec3 *M);

/* A job without its `run`. `steps` is the work for each spin. */
bloch_job job_of_chunks(const chunk *c, const arena *a, double steps);

/* Counts `steps` as done for each spin, and returns false if the task is to stop. */
INLINE bool advance_chunk(const chunk *c, double steps) {
    return bloch_advance(c->worker, steps * (double)c->spins);
}

INLINE complex_vec gather_complex(bloch_complex_list z, size_t row, lanes at) {
    return (complex_vec){gather(z.re, z.count, z.rows, row, at),
                         z.im == NULL ? splat(0.0) : gather(z.im, z.count, z.rows, row, at)};
}

/* a b + c */
INLINE complex_vec complex_multiply_add(complex_vec a, complex_vec b, complex_vec c) {
    return (complex_vec){c.re + a.re * b.re - a.im * b.im, c.im + a.re * b.im + a.im * b.re};
}

INLINE vec3 position_at(const spin_vector *s, bool moving, vec time) {
    return moving ? scale_add3(time, s->velocity, s->position) : s->position;
}

/* wz */
INLINE vec longitudinal_field(const spin_vector *s, vec offset, vec3 grad, vec3 position) {
    return (s->offset + offset) + grad.x * position.x + grad.y * position.y + grad.z * position.z;
}

#endif
