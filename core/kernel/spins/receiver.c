#include "receiver.h"

receiver allocate_receiver(const chunk *c, arena *a) {
    const bloch_sizes *sizes = &c->plan->experiment->sizes;
    const size_t layers = c->call->results.D_re != NULL ? 1 + TANGENTS : 1;
    receiver r = {.chunk = c, .coils = sizes->coils};
    if (!c->plan->wishes.signal) {
        return r;
    }
    r.width = layers * r.coils;
    const size_t fitting = BLOCH_SEGMENT_SUMS / r.width;
    const size_t samples =
        fitting > BLOCH_FEWEST_SEGMENT_SAMPLES ? fitting : BLOCH_FEWEST_SEGMENT_SAMPLES;
    r.sums = arena_alloc(a, r.width, samples * sizeof *r.sums);
    r.shares =
        arena_alloc(a, sizes->groups > 1 ? r.width : 0, samples * INTERLEAVE * sizeof *r.shares);
    r.totals = arena_alloc(a, r.width, 2 * samples * sizeof *r.totals);
    if (c->segment != NULL) {
        c->segment->most_samples = samples;
    }
    return r;
}

static size_t group_at(const chunk *c, size_t position) {
    return bloch_group_of(&c->plan->experiment->spins, bloch_spin_at(c->plan, position));
}

static size_t edge_count(const receiver *r) {
    return r->edge_groups[0] == r->edge_groups[1] ? 1 : 2;
}

/* Single spins deliver the samples of their steps themselves, with no sums or shares. */
static bool has_vector_sums(const chunk *c) {
    return !c->plan->single_spins || c->segment->has_sampled_operations;
}

void begin_samples(receiver *r) {
    const chunk *c = r->chunk;
    const size_t entries = c->segment->samples * r->width;
    r->edge_groups[0] = group_at(c, c->first);
    r->edge_groups[1] = group_at(c, c->first + c->spins - 1);
    memset(r->totals, 0, edge_count(r) * entries * sizeof *r->totals);
    if (!has_vector_sums(c)) {
        return;
    }
    memset(r->sums, 0, entries * sizeof *r->sums);
    if (c->plan->single_spins && r->shares != NULL) {
        memset(r->shares, 0, entries * INTERLEAVE * sizeof *r->shares);
    }
}

/* Where the entries of one layer of a group go: the coils of a sample, and then of the next. */
typedef struct destination {
    double *re, *im; /* NULL if that layer is not wanted */
    size_t spacing, stride;
} destination;

static destination in_results(const receiver *r, size_t group, size_t layer) {
    const bloch_sensitivity_result *out = &r->chunk->call->results;
    const bloch_sizes *n = &r->chunk->plan->experiment->sizes;
    const size_t page = layer == 0 ? group : (layer - 1) * n->groups + group;
    const size_t first = (page * n->samples + r->chunk->segment->start.samples) * r->coils;
    double *re = layer == 0 ? out->signal_re : out->D_re;
    double *im = layer == 0 ? out->signal_im : out->D_im;
    if (re == NULL) {
        return (destination){0};
    }
    return (destination){re + first, im + first, 1, r->coils};
}

INLINE destination destination_of(const receiver *r, size_t group, size_t layer) {
    if (group != r->edge_groups[0] && group != r->edge_groups[1]) {
        return in_results(r, group, layer);
    }
    const size_t edge = group != r->edge_groups[0];
    double *first =
        (double *)(r->totals + edge * r->chunk->segment->samples * r->width + layer * r->coils);
    return (destination){first, first + 1, 2, 2 * r->width};
}

INLINE void add_to(destination to, size_t sample, size_t coil, double re, double im) {
    to.re[sample * to.stride + coil * to.spacing] += re;
    to.im[sample * to.stride + coil * to.spacing] += im;
}

void deliver(const receiver *r, size_t group, size_t sample, size_t coil, bloch_phasor value) {
    add_to(destination_of(r, group, 0), sample, coil, value.re, value.im);
}

typedef enum source { FROM_SUMS, FROM_SHARES, FROM_TOTALS } source;

/* Adds every entry of the segment to a group. `first` and `end` are the spins of the tile whose
 * shares are taken, or `first` is the edge whose totals are. */
INLINE void add_entries(const receiver *r, size_t group, source from, size_t first, size_t end) {
    const size_t samples = r->chunk->segment->samples;
    for (size_t layer = 0; layer * r->coils < r->width; layer++) {
        const destination to =
            from == FROM_TOTALS ? in_results(r, group, layer) : destination_of(r, group, layer);
        for (size_t sample = 0; to.re != NULL && sample < samples; sample++) {
            for (size_t coil = 0; coil < r->coils; coil++) {
                const size_t i = sample * r->width + layer * r->coils + coil;
                bloch_phasor sum = {0.0, 0.0};
                if (from == FROM_SUMS) {
                    sum = (bloch_phasor){sum_of_lanes(r->sums[i].re), sum_of_lanes(r->sums[i].im)};
                } else if (from == FROM_TOTALS) {
                    sum = r->totals[first * samples * r->width + i];
                }
                for (size_t p = first; from == FROM_SHARES && p < end; p++) {
                    sum.re += r->shares[i * INTERLEAVE + p / LANES].re[p % LANES];
                    sum.im += r->shares[i * INTERLEAVE + p / LANES].im[p % LANES];
                }
                add_to(to, sample, coil, sum.re, sum.im);
            }
        }
    }
}

void collect_tile(const receiver *r, size_t index) {
    const chunk *c = r->chunk;
    const size_t group = c->tiles[index].group;
    const bool is_last = index + 1 == c->count;
    if (!has_vector_sums(c)) {
        return;
    }
    if (group != BLOCH_NONE) {
        if (is_last || c->tiles[index + 1].group != group) {
            add_entries(r, group, FROM_SUMS, 0, 0);
            memset(r->sums, 0, is_last ? 0 : c->segment->samples * r->width * sizeof *r->sums);
        }
        return;
    }
    const size_t position = c->first + index * TILE_SPINS;
    const size_t spins = is_last ? c->spins - index * TILE_SPINS : TILE_SPINS;
    for (size_t first = 0, end = 1; first < spins; first = end++) {
        const size_t own = group_at(c, position + first);
        while (end < spins && group_at(c, position + end) == own) {
            end++;
        }
        add_entries(r, own, FROM_SHARES, first, end);
    }
}

bool end_samples(const receiver *r) {
    if (!bloch_begin_turn(r->chunk->worker)) {
        return false;
    }
    for (size_t edge = 0; edge < edge_count(r); edge++) {
        add_entries(r, r->edge_groups[edge], FROM_TOTALS, edge, 0);
    }
    bloch_end_turn(r->chunk->worker);
    return true;
}
