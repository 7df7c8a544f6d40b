#include "phase_graph.h"

#include <stdlib.h>
#include <string.h>

/* Keys times length that differ by less are the same but for rounding. */
#define KEY_ROUNDING 2e-12

/* Where a state lies while the parts are gathered. Of q and -q, the one whose first index that is
 * not 0 is positive. */
typedef struct bloch_cell {
    double index[BLOCH_KEY_AXES];
    double weight; /* of the parts so far */
} bloch_cell;

void bloch_free_graph(bloch_graph *graph) {
    void *const owned[] = {graph->states,  graph->sources, graph->mergers,
                           graph->earlier, graph->cells,   graph->table};
    for (size_t i = 0; i < sizeof owned / sizeof *owned; i++) {
        free(owned[i]);
    }
}

/* Keeps the states. The capacity is a power of two. */
static bool reserve(bloch_graph *graph, size_t count) {
    if (count <= graph->capacity) {
        return true;
    }
    bloch_graph g = {graph->resolution, graph->report, .count = graph->count, .capacity = 64};
    while (g.capacity < count) {
        g.capacity *= 2;
    }
    g.states = malloc(g.capacity * sizeof *g.states);
    g.sources = malloc(g.capacity * sizeof *g.sources);
    g.mergers = malloc(g.capacity * sizeof *g.mergers);
    g.earlier = malloc(g.capacity * sizeof *g.earlier);
    g.cells = malloc(g.capacity * sizeof *g.cells);
    g.table = malloc(2 * g.capacity * sizeof *g.table);
    if (g.states == NULL || g.sources == NULL || g.mergers == NULL || g.earlier == NULL ||
        g.cells == NULL || g.table == NULL) {
        bloch_free_graph(&g);
        return false;
    }
    if (g.count > 0) {
        memcpy(g.states, graph->states, g.count * sizeof *g.states);
    }
    bloch_free_graph(graph);
    *graph = g;
    return true;
}

bool bloch_clear_graph(bloch_graph *graph, size_t count) {
    if (!reserve(graph, count)) {
        return false;
    }
    memset(graph->states, 0, count * sizeof *graph->states);
    graph->count = count;
    return true;
}

bool bloch_copy_graph(bloch_graph *to, const bloch_graph *from) {
    if (!reserve(to, from->count)) {
        return false;
    }
    memcpy(to->states, from->states, from->count * sizeof *from->states);
    to->count = from->count;
    return true;
}

void bloch_spoil_graph(bloch_graph *graph) {
    for (size_t s = 0; s < graph->count; s++) {
        graph->states[s].size[BLOCH_F_PLUS] = graph->states[s].size[BLOCH_F_MINUS] = 0.0;
    }
}

typedef struct gathering {
    bloch_graph *graph;
    double length[BLOCH_KEY_AXES]; /* 0 for an unkeyed axis */
    double cells_per_key[BLOCH_KEY_AXES];
    size_t mask; /* of the table */
} gathering;

/* The state of a cell, which is added if it is new. */
static size_t state_in(const gathering *g, const double *index) {
    const double mixed = (index[0] * 0.7548776662 + index[1] * 0.5698402910) +
                         (index[2] * 0.6180339887 + index[3] * 0.4142135624);
    uint64_t hash = 0;
    memcpy(&hash, &mixed, sizeof hash);
    hash *= UINT64_C(0x9E3779B97F4A7C15);
    bloch_graph *graph = g->graph;
    for (hash >>= 40;; hash++) {
        uint32_t *entry = &graph->table[hash & g->mask];
        if (*entry == 0) {
            const size_t added = graph->count++;
            graph->cells[added] = (bloch_cell){{index[0], index[1], index[2], index[3]}, 0.0};
            graph->states[added] = (bloch_state){0};
            graph->sources[added] = (bloch_sources){0};
            *entry = (uint32_t)graph->count;
            return added;
        }
        const double *other = graph->cells[*entry - 1].index;
        if (other[0] == index[0] && other[1] == index[1] && other[2] == index[2] &&
            other[3] == index[3]) {
            return *entry - 1;
        }
    }
}

/* Makes a state's key the mean of its parts', weighted by their sizes. That of state 0 stays. */
static void move_key(const gathering *g, size_t s, const double *key, double spread, double size) {
    bloch_state *state = &g->graph->states[s];
    bloch_cell *cell = &g->graph->cells[s];
    if (s > 0 && cell->weight == 0.0) {
        memcpy(state->key, key, sizeof state->key);
        state->spread = spread;
        cell->weight = size;
        return;
    }
    double apart = 0.0;
    for (size_t axis = 0; axis < BLOCH_KEY_AXES; axis++) {
        apart += fabs(key[axis] - state->key[axis]) * g->graph->resolution->length[axis];
    }
    if (apart < KEY_ROUNDING && spread == state->spread) {
        cell->weight += size;
        return;
    }
    const double share = s == 0 ? 0.0 : size / (cell->weight + size);
    double distance = 0.0;
    double unkeyed_square = 0.0;
    for (size_t axis = 0; axis < BLOCH_KEY_AXES; axis++) {
        const double change = key[axis] - state->key[axis];
        distance += fabs(change) * g->length[axis];
        unkeyed_square += g->graph->resolution->unkeyed >> axis & 1U ? change * change : 0.0;
        state->key[axis] += share * change;
    }
    if (!g->graph->resolution->ignores_spread) {
        state->spread += size / (cell->weight + size) *
                         (spread - state->spread + (1.0 - share) * unkeyed_square);
    }
    const double loss = size * (1.0 - share) * distance;
    g->graph->report->merged.sum += loss;
    g->graph->report->merged.weighted += loss * distance;
    cell->weight += size;
}

static void gather(const gathering *g, size_t earlier, size_t part, const bloch_path *path) {
    bloch_graph *graph = g->graph;
    const bloch_state *from = &graph->earlier[earlier];
    double key[BLOCH_KEY_AXES];
    double index[BLOCH_KEY_AXES];
    bloch_key_of(from, part, key);
    double sign = 0.0;
    for (size_t axis = 0; axis < BLOCH_KEY_AXES; axis++) {
        key[axis] += part == BLOCH_Z ? 0.0 : axis == BLOCH_TAU ? path->time : path->moment[axis];
        /* Adding and taking away this number rounds to a whole one. */
        index[axis] = (key[axis] * g->cells_per_key[axis] + 0x1.8p52) - 0x1.8p52;
        sign = sign != 0.0 ? sign : index[axis];
    }
    /* The key of a Z is a mean within its own cell. Only rounding could take it out of there. */
    if (part == BLOCH_Z && earlier > 0 && sign <= 0.0) {
        index[0] = 0.5 + (double)earlier; /* no other is a fraction */
        sign = 1.0;
    }
    for (size_t axis = 0; sign < 0.0 && axis < BLOCH_KEY_AXES; axis++) {
        key[axis] = -key[axis];
        index[axis] = 0.0 - index[axis];
    }
    const size_t s = sign == 0.0 ? 0 : state_in(g, index);
    move_key(g, s, key, earlier == 0 && part == BLOCH_Z ? 0.0 : from->spread, from->size[part]);
    const size_t role = part == BLOCH_Z ? BLOCH_Z : sign < 0.0 ? BLOCH_F_MINUS : BLOCH_F_PLUS;
    graph->states[s].size[role] += from->size[part];
    uint32_t *source = &graph->sources[s].slot[role];
    const uint32_t slot = (uint32_t)bloch_slot(earlier, part);
    if (*source == 0) {
        *source = slot;
    } else {
        graph->mergers[graph->merger_count++] = (bloch_merger){*source, slot};
    }
}

bool bloch_regroup(bloch_graph *graph, const bloch_path *path) {
    const size_t count = graph->count;
    if (!reserve(graph, BLOCH_STATE_PARTS * count + 1)) {
        return false;
    }
    const bloch_resolution *r = graph->resolution;
    gathering g = {.graph = graph, .mask = 7};
    while (g.mask < 2 * BLOCH_STATE_PARTS * count) {
        g.mask = 2 * g.mask + 1;
    }
    for (size_t axis = 0; axis < BLOCH_KEY_AXES; axis++) {
        g.length[axis] = r->unkeyed >> axis & 1U ? 0.0 : r->length[axis];
        g.cells_per_key[axis] = g.length[axis] / r->cell;
    }
    memset(graph->table, 0, (g.mask + 1) * sizeof *graph->table);
    bloch_state *const earlier = graph->states;
    graph->states = graph->earlier;
    graph->earlier = earlier;
    graph->states[0] = (bloch_state){0};
    graph->sources[0] = (bloch_sources){0};
    graph->cells[0] = (bloch_cell){0};
    graph->count = 1;
    graph->merger_count = 0;
    for (size_t s = 0; s < count; s++) {
        for (size_t part = 0; part < BLOCH_STATE_PARTS; part++) {
            if (earlier[s].size[part] > 0.0) {
                gather(&g, s, part, path);
            }
        }
    }
    graph->states[0].size[BLOCH_F_MINUS] = graph->states[0].size[BLOCH_F_PLUS];
    graph->sources[0].slot[BLOCH_F_MINUS] = graph->sources[0].slot[BLOCH_F_PLUS];
    return true;
}

/* Returns how many states remain. */
static size_t drop_below(const bloch_graph *graph, double threshold) {
    const bloch_resolution *r = graph->resolution;
    bloch_graph_report *report = graph->report;
    const double raised = threshold > r->threshold ? threshold / r->threshold : 1.0;
    size_t remaining = 1;
    for (size_t s = 1; s < graph->count; s++) {
        bloch_state *state = &graph->states[s];
        const double reach = bloch_reach_of(r, state);
        const double least = bloch_least_amplitude(r, reach) * raised;
        bool remains = false;
        for (size_t part = 0; part < BLOCH_STATE_PARTS; part++) {
            const double size = state->size[part];
            if (size < least) {
                report->dropped.sum += size;
                report->dropped.weighted += size * size;
            }
            state->size[part] = size >= least && reach <= r->reach ? size : 0.0;
            remains = remains || state->size[part] > 0.0;
        }
        remaining += remains;
        report->reach = remains && reach > report->reach ? reach : report->reach;
    }
    return remaining;
}

void bloch_prune(bloch_graph *graph, size_t most_states) {
    bloch_graph_report *report = graph->report;
    graph->states[0].size[BLOCH_F_MINUS] = 0.0;
    graph->states[0].size[BLOCH_Z] = graph->states[0].wings[BLOCH_Z] =
        1.0; /* it regrows, so it is never dropped */
    report->most_states = graph->count > report->most_states ? graph->count : report->most_states;
    double threshold = fmax(graph->resolution->threshold, report->overflow);
    while (drop_below(graph, threshold) > most_states) {
        threshold *= 2.0;
        report->overflow = threshold;
    }
}
