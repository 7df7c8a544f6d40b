/* The keys of a chunk's states. The kernel holds the amplitudes, and tells their sizes; this
 * decides which of them meet in a pulse, which are merged, and which are dropped.
 *
 * The amplitudes of a node lie in slots. Slot 0 holds zero, and the three parts of each state
 * follow. State 0 has the key 0, so that its F_q and F_-q are one, and its Z is real. */
#ifndef BLOCH_PLAN_PHASE_GRAPH_H
#define BLOCH_PLAN_PHASE_GRAPH_H

#include "voxel_run.h"

enum { BLOCH_F_PLUS, BLOCH_F_MINUS, BLOCH_Z, BLOCH_STATE_PARTS };

typedef struct bloch_state {
    double key[BLOCH_KEY_AXES];
    /* Along unkeyed axes a state gathers many moments. `key` has their mean and this their
     * variance, which both serve only for diffusion. */
    double spread;
    double size[BLOCH_STATE_PARTS]; /* the largest in any voxel and node; 0 once dropped */
    double
        wings[BLOCH_STATE_PARTS]; /* bounds what the wings of the line add to each, if it has any */
} bloch_state;

/* The slots whose amplitudes enter a pulse as the parts of one state. */
typedef struct bloch_sources {
    uint32_t slot[BLOCH_STATE_PARTS];
} bloch_sources;

typedef struct bloch_merger {
    uint32_t into, from; /* slots */
} bloch_merger;

/* Zero, with the first two set, is its start. */
typedef struct bloch_graph {
    const bloch_resolution *resolution;
    bloch_graph_report *report;
    bloch_state *states;
    size_t count;
    /* Set by bloch_regroup: how the amplitudes of the states before make those of these. */
    bloch_sources *sources;
    bloch_merger *mergers;
    size_t merger_count;
    /* Its working memory. */
    bloch_state *earlier;
    struct bloch_cell *cells;
    uint32_t *table;
    size_t capacity;
} bloch_graph;

static inline size_t bloch_slot(size_t state, size_t part) {
    return 1 + BLOCH_STATE_PARTS * state + part;
}

/* The key of one part of a state. */
static inline void bloch_key_of(const bloch_state *state, size_t part, double *key) {
    for (size_t axis = 0; axis < BLOCH_KEY_AXES; axis++) {
        key[axis] = part == BLOCH_F_MINUS ? -state->key[axis] : state->key[axis];
    }
}

/* The b-value of one part over a path. Z keeps its key all along, and Z_0 is never damped. */
static inline double bloch_b_of(const bloch_state *state, size_t part, const bloch_path *path) {
    double key[BLOCH_KEY_AXES];
    bloch_key_of(state, part, key);
    const double square = bloch_dot(key, key);
    if (part == BLOCH_Z) {
        return square == 0.0 && key[BLOCH_TAU] == 0.0 ? 0.0 : (square + state->spread) * path->time;
    }
    return bloch_b_value(path, key) + state->spread * path->time;
}

static inline double bloch_reach_of(const bloch_resolution *r, const bloch_state *state) {
    double reach = 0.0;
    for (size_t axis = 0; axis < BLOCH_KEY_AXES; axis++) {
        const double far = r->unkeyed >> axis & 1U ? 0.0 : fabs(state->key[axis]) * r->length[axis];
        reach = far > reach ? far : reach;
    }
    return reach;
}

/* The weakest amplitude that is kept at this reach. */
static inline double bloch_least_amplitude(const bloch_resolution *r, double reach) {
    const double rise = 1.0 + r->slope * reach;
    return r->threshold * (rise < BLOCH_MOST_RISE ? rise : BLOCH_MOST_RISE);
}

/* 1 if a state has this key, and -1 if it has the opposite one. */
static inline int bloch_sense_of(const bloch_resolution *r, const double *key) {
    size_t axis = 0;
    while (axis < BLOCH_TAU && fabs(key[axis]) * r->length[axis] <= 0.5 * r->cell) {
        axis++;
    }
    return key[axis] < 0.0 ? -1 : 1;
}

/* These three return false if memory runs out. The first leaves `count` states of zeros. */
bool bloch_clear_graph(bloch_graph *graph, size_t count);
bool bloch_copy_graph(bloch_graph *to, const bloch_graph *from);

/* Moves the keys of F along a path, and gathers the parts into the states of the next pulse. Their
 * sizes are then those before the pulse, at most. */
bool bloch_regroup(bloch_graph *graph, const bloch_path *path);

/* Drops what is too weak or too far out, and more if over `most_states` would remain. */
void bloch_prune(bloch_graph *graph, size_t most_states);

void bloch_spoil_graph(bloch_graph *graph);
void bloch_free_graph(bloch_graph *graph);

#endif
