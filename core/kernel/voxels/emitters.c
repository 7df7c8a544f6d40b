#include "emitters.h"

/* The weights of N nodes take N^2 steps, and the keys of a regular sequence recur. So the axis with
 * the most nodes keeps those of its latest keys, each in a place that the key chooses. */
typedef struct remembered_weights {
    size_t axis, places;
    double *x;
    bloch_phasor weights[]; /* [place][node] */
} remembered_weights;

enum { FEWEST_REMEMBERED_NODES = 6, REMEMBERED_WEIGHTS = 1 << 15, MOST_PLACES = 509 };

static remembered_weights *open_memory(const size_t *nodes) {
    const size_t most = nodes[0] > nodes[1] ? 0 : 1;
    const size_t axis = nodes[most] > nodes[2] ? most : 2;
    const size_t fitting = REMEMBERED_WEIGHTS / nodes[axis] | 1U;
    const size_t places = nodes[axis] < FEWEST_REMEMBERED_NODES ? 0
                          : fitting < MOST_PLACES               ? fitting
                                                                : MOST_PLACES;
    remembered_weights *m = malloc(sizeof *m + places * (nodes[axis] + 1) * sizeof *m->weights);
    if (m != NULL) {
        *m = (remembered_weights){axis, places, &m->weights[places * nodes[axis]].re};
        for (size_t i = 0; i < places; i++) {
            m->x[i] = HUGE_VAL;
        }
    }
    return m;
}

bool open_bundle(const ensemble *e, bundle *b) {
    const size_t terms = room_for_terms(e);
    const size_t harmonics = bloch_line_nodes(&e->run->resolution.companions);
    *b = (bundle){.emitters = malloc(BUNDLE_TERMS * sizeof *b->emitters),
                  .node_weights = malloc(BUNDLE_TERMS * e->nodes * sizeof *b->node_weights),
                  .point_of = malloc(e->nodes * sizeof *b->point_of),
                  .weights = malloc(terms * READOUT_SAMPLES * sizeof *b->weights),
                  .largest = malloc(terms * sizeof *b->largest),
                  .at_knots = malloc(terms * sizeof *b->at_knots),
                  .is_smooth = malloc(terms * sizeof *b->is_smooth),
                  .harmonics = malloc(harmonics * READOUT_SAMPLES * sizeof *b->harmonics),
                  .remembered = open_memory(e->run->resolution.nodes)};
    return b->emitters != NULL && b->node_weights != NULL && b->point_of != NULL &&
           b->weights != NULL && b->largest != NULL && b->harmonics != NULL &&
           b->remembered != NULL && b->at_knots != NULL && b->is_smooth != NULL;
}

void close_bundle(bundle *b) {
    void *const owned[] = {b->emitters,  b->node_weights, b->point_of, b->weights,  b->largest,
                           b->harmonics, b->remembered,   b->at_knots, b->is_smooth};
    for (size_t i = 0; i < sizeof owned / sizeof *owned; i++) {
        free(owned[i]);
    }
}

/* The weight of each node in the mean of its amplitudes times exp(i x u); see gauss.h. */
static void weigh_nodes(const bloch_gauss_rule *rule, double x, bloch_phasor *weights) {
    double bessel[BLOCH_MOST_AXIS_NODES + 1];
    const size_t count = rule->count;
    bloch_spherical_bessel(x, count, bessel);
    for (size_t first = 0; 2 * first < count; first += LANES) {
        const double *terms = rule->terms + first;
        vec re = splat(0.0);
        vec im = splat(0.0);
        for (size_t l = 0; l + 1 < count; l += 2) {
            re += bessel[l] * vec_load(terms + l * rule->stride);
            im += bessel[l + 1] * vec_load(terms + (l + 1) * rule->stride);
        }
        re += count % 2 == 1 ? bessel[count - 1] * vec_load(terms + (count - 1) * rule->stride)
                             : splat(0.0);
        for (size_t lane = 0; lane < LANES && 2 * (first + lane) < count; lane++) {
            weights[count - 1 - first - lane] = (bloch_phasor){re[lane], -im[lane]};
            weights[first + lane] = (bloch_phasor){re[lane], im[lane]};
        }
    }
}

/* Returns them in `room`, or where they are remembered. */
static const bloch_phasor *weights_along(const ensemble *e, remembered_weights *m, size_t axis,
                                         double x, bloch_phasor *room) {
    const bloch_gauss_rule *rule = &e->run->rules[axis];
    if (axis == m->axis && m->places > 0 && fabs(x) < 1e8) {
        const size_t place = (size_t)(7.3 * (x + 1e8)) % m->places;
        room = m->weights + place * rule->count;
        if (fabs(m->x[place] - x) < 1e-3 * e->faintest) {
            return room;
        }
        m->x[place] = x;
    }
    weigh_nodes(rule, x, room);
    return room;
}

/* The products of the weights along the axes that have more than one of `nodes`, for each node of
 * the grid `all`, which has those axes and perhaps others. */
static void weigh_box(const search *s, const bundle *b, const size_t *nodes, const size_t *all,
                      const double *key, size_t sample, bloch_phasor *weights) {
    bloch_phasor room[BLOCH_MOST_AXIS_NODES];
    size_t count = 1;
    weights[0] = (bloch_phasor){1.0, 0.0};
    for (size_t axis = 3; axis-- > 0;) {
        const double x = 0.5 * s->e->voxels->size[axis] * (key[axis] + s->gain[axis][sample]);
        const bloch_phasor *along =
            nodes[axis] > 1 ? weights_along(s->e, b->remembered, axis, x, room) : NULL;
        for (size_t j = all[axis]; j-- > 0;) {
            for (size_t i = 0; i < count; i++) {
                weights[j * count + i] =
                    along != NULL ? bloch_phasor_product(along[j], weights[i]) : weights[i];
            }
        }
        count *= all[axis];
    }
}

static bool moves(const search *s, size_t axis) {
    return s->high[axis] > s->low[axis] && s->e->voxels->size[axis] > 0.0;
}

/* The share of an amplitude that the box can let out. Far from k = 0 that comes from its two faces
 * alone, unless the amplitude itself winds, which it cannot do faster than its nodes resolve. */
static double box_bound(const search *s, const double *key) {
    double bound = 1.0;
    for (size_t axis = 0; axis < 3; axis++) {
        const double low = key[axis] + s->low[axis];
        const double high = key[axis] + s->high[axis];
        const double nearest = low > 0.0 ? low : high < 0.0 ? -high : 0.0;
        const double beyond = 0.5 * s->e->voxels->size[axis] * nearest -
                              (double)(s->e->run->resolution.nodes[axis] - 1);
        bound /= beyond > 1.0 ? beyond : 1.0;
    }
    return bound;
}

/* The sincs of the axes that have one node, and on which the keys stay put. */
static double still_sincs(const search *s, const double *key) {
    double product = 1.0;
    for (size_t axis = 0; axis < 3; axis++) {
        const double x = 0.5 * s->e->voxels->size[axis] * (key[axis] + s->gain[axis][0]);
        if (!moves(s, axis) && s->still[axis] == 1 && x != 0.0) {
            product *= sin(x) / x;
        }
    }
    return product;
}

static double largest_weight(const search *s, const double *weights) {
    vec largest = splat(0.0);
    for (size_t i = 0; i < s->padded; i += LANES) {
        largest = vec_max(vec_abs(vec_load(weights + i)), largest);
    }
    return max_of_lanes(largest);
}

static void find_exposure(const search *s, const bloch_state *state, size_t part, double tau,
                          emitter *source) {
    for (size_t i = 0; i < s->padded; i++) {
        source->tau[i] = fabs(tau + s->gain[BLOCH_TAU][i]);
        source->b[i] = s->e->diffuses && i < s->r->count
                           ? bloch_b_of(state, part, &s->r->dephasing[i])
                           : (i == 0 ? 0.0 : source->b[i - 1]);
    }
}

/* The factor that all nodes and voxels share at each sample. */
static void find_envelope(const search *s, const double *key, const emitter *source, double common,
                          double *envelope) {
    const ensemble *e = s->e;
    for (size_t i = 0; i < s->padded; i += LANES) {
        vec factor = splat(common);
        for (size_t axis = 0; axis < 3; axis++) {
            if (moves(s, axis) && s->moving[axis] == 1) {
                const vec x =
                    0.5 * e->voxels->size[axis] * (key[axis] + vec_load(s->gain[axis] + i));
                factor *= choose(x == 0.0, splat(1.0), unit_phasor(x).im / x);
            }
        }
        const vec least =
            e->line.low * vec_load(source->tau + i) + e->diffusion.low * vec_load(source->b + i);
        factor = any(least != 0.0) ? factor * decay(least) : factor;
        memcpy(envelope + i, &factor, sizeof factor);
    }
}

/* Returns half the range of the values, and sets its middle. */
static double half_range(const search *s, const double *values, double *middle) {
    vec high = vec_load(values);
    vec low = high;
    for (size_t i = LANES; i < s->padded; i += LANES) {
        high = vec_max(vec_load(values + i), high);
        low = vec_min(vec_load(values + i), low);
    }
    *middle = 0.5 * (max_of_lanes(high) - max_of_lanes(-low));
    return max_of_lanes(high) - *middle;
}

/* Lists the powers that matter to an emitter of this strength, or none if they are over `most`. */
static void choose_powers(const search *s, double strength, size_t most, emitter *source) {
    const ensemble *e = s->e;
    const double x = (e->line.high - e->line.low) * half_range(s, source->tau, &source->middle_tau);
    const double y =
        (e->diffusion.high - e->diffusion.low) * half_range(s, source->b, &source->middle_b);
    const double least = fmin(0.5 * e->faintest, strength);
    source->powers = 0;
    double of_line = strength;
    for (uint8_t i = 0; x + y < 1.0 && of_line >= least; i++) {
        double size = of_line;
        for (uint8_t j = 0; size >= least; j++) {
            if (source->powers == most) {
                source->powers = 0;
                return;
            }
            source->power[source->powers].line = i;
            source->power[source->powers++].diffusion = j;
            size *= y / (j + 1);
        }
        of_line *= x / (i + 1);
    }
}

/* Each pair of powers follows from an earlier one, as its amplitudes do in emission.c. */
static void weigh_powers(const search *s, const emitter *source, double *weights) {
    for (size_t p = 1, line_alone = 0; p < source->powers; p++) {
        const bool is_line = source->power[p].diffusion == 0;
        const double *from = weights + (is_line ? line_alone : p - 1) * READOUT_SAMPLES;
        const double *values = is_line ? source->tau : source->b;
        const double middle = is_line ? source->middle_tau : source->middle_b;
        const double factor = 1.0 / (is_line ? source->power[p].line : source->power[p].diffusion);
        for (size_t i = 0; i < s->padded; i++) {
            weights[p * READOUT_SAMPLES + i] = from[i] * (middle - values[i]) * factor;
        }
        line_alone = is_line ? p : line_alone;
    }
}

/* The weights of an emitter whose key moves along axes with several nodes. */
static void weigh_moving_nodes(const search *s, const bundle *b, const double *key,
                               const double *envelope, bloch_phasor *room, double *weights) {
    for (size_t i = 0; i < s->padded; i++) {
        if (i < s->r->count) {
            weigh_box(s, b, s->moving, s->moving, key, i, room);
        }
        for (size_t point = 0; 2 * point < b->terms_each; point++) {
            weights[2 * point * READOUT_SAMPLES + i] = envelope[i] * room[point].re;
            weights[(2 * point + 1) * READOUT_SAMPLES + i] = envelope[i] * room[point].im;
        }
    }
}

/* Completes the bundle's next emitter, whose slot and exposure are set. */
static void add_terms(const search *s, bundle *b, const double *key, const double *envelope,
                      double strength) {
    emitter *source = &b->emitters[b->count];
    double *weights = b->weights + b->terms * READOUT_SAMPLES;
    bloch_phasor *node_weights = b->node_weights + b->count * s->e->nodes;
    source->harmonic = s->harmonic;
    source->first_term = b->terms;
    source->powers = 1;
    source->strength = strength;
    if (!s->e->damps_alike) {
        choose_powers(s, strength, b->terms_each == 1 ? MOST_POWERS : 1, source);
    }
    if (b->terms_each == 1) {
        memcpy(weights, envelope, s->padded * sizeof *weights);
        weigh_powers(s, source, weights);
    } else {
        weigh_moving_nodes(s, b, key, envelope, node_weights, weights);
    }
    weigh_box(s, b, s->still, s->e->run->resolution.nodes, key, 0, node_weights);
    const size_t terms = source->powers > 1 ? source->powers : b->terms_each;
    for (size_t term = 0; term < terms; term++) {
        b->largest[b->terms++] = largest_weight(s, weights + term * READOUT_SAMPLES);
    }
    b->count++;
}

/* Adds the search's slot and harmonic if that is strong enough. Returns whether the slot's further
 * harmonics may be. */
static bool consider(const search *s, bundle *b, const bloch_state *state, size_t part) {
    const ensemble *e = s->e;
    const bloch_resolution *resolution = &e->run->resolution;
    double key[BLOCH_KEY_AXES];
    bloch_key_of(state, part, key);
    for (size_t axis = 0; axis < 3; axis++) {
        key[axis] = resolution->unkeyed >> axis & 1U ? 0.0 : key[axis];
    }
    /* Z_q also stands for Z_-q. */
    const double copies = part == BLOCH_Z && s->slot > bloch_slot(0, BLOCH_Z) ? 2.0 : 1.0;
    const double size = state->size[part];
    const double box = box_bound(s, key);
    if (copies * size * box < e->faintest) {
        return false;
    }
    const double common = copies * still_sincs(s, key);
    if (size * fabs(common) < e->faintest) {
        return false;
    }
    emitter *source = &b->emitters[b->count];
    source->slot = s->slot;
    double envelope[READOUT_SAMPLES];
    find_exposure(s, state, part, key[BLOCH_TAU], source);
    find_envelope(s, key, source, common, envelope);
    const double share = fmin(largest_weight(s, envelope), copies * box);
    if (!(size * share > e->faintest)) {
        return false;
    }
    for (size_t i = 0; s->harmonic == 1 && i < s->padded; i++) {
        bloch_weigh_harmonics(&resolution->companions, key[BLOCH_TAU] + s->gain[BLOCH_TAU][i],
                              b->harmonics + i, READOUT_SAMPLES);
    }
    for (size_t i = 0; s->harmonic > 0 && i < s->padded; i++) {
        envelope[i] *= b->harmonics[s->harmonic * READOUT_SAMPLES + i];
    }
    const double of_wings = state->wings[part] * share;
    add_terms(s, b, key, envelope, s->harmonic == 0 ? size * share : of_wings);
    return resolution->companions.wing_pairs > 0 && of_wings > e->faintest;
}

bool fill_bundle(search *s, bundle *b) {
    const bloch_graph *graph = &s->a->graph;
    const size_t harmonics = bloch_line_nodes(&s->e->run->resolution.companions);
    b->count = b->terms = 0;
    while (b->terms < BUNDLE_TERMS && s->slot < bloch_slot(graph->count, 0)) {
        const bloch_state *state = &graph->states[(s->slot - 1) / BLOCH_STATE_PARTS];
        const size_t part = (s->slot - 1) % BLOCH_STATE_PARTS;
        const bool goes_on = (part == BLOCH_Z) == s->longitudinal &&
                             state->size[part] > 0.5 * s->e->faintest &&
                             consider(s, b, state, part);
        s->harmonic = goes_on && s->harmonic + 1 < harmonics ? s->harmonic + 1 : 0;
        s->slot += s->harmonic == 0;
    }
    return b->count > 0;
}

void start_search(const ensemble *e, const amplitudes *a, const readout *r, bool longitudinal,
                  search *s, bundle *b) {
    enum { WHOLE = LANES > SAMPLE_BLOCK ? LANES : SAMPLE_BLOCK };
    const size_t *nodes = e->run->resolution.nodes;
    s->e = e;
    s->a = a;
    s->r = r;
    s->longitudinal = longitudinal;
    s->slot = bloch_slot(0, 0);
    s->harmonic = 0;
    s->padded = (r->count + WHOLE - 1) / WHOLE * WHOLE;
    for (size_t i = 0; i < s->padded; i++) {
        const bloch_path *path = &r->dephasing[i < r->count ? i : r->count - 1];
        for (size_t axis = 0; axis < BLOCH_KEY_AXES; axis++) {
            s->gain[axis][i] = s->longitudinal     ? 0.0
                               : axis == BLOCH_TAU ? path->time
                                                   : path->moment[axis];
        }
    }
    for (size_t axis = 0; axis < 3; axis++) {
        s->low[axis] = s->high[axis] = s->gain[axis][0];
        for (size_t i = 1; i < r->count; i++) {
            s->low[axis] = s->gain[axis][i] < s->low[axis] ? s->gain[axis][i] : s->low[axis];
            s->high[axis] = s->gain[axis][i] > s->high[axis] ? s->gain[axis][i] : s->high[axis];
        }
        s->moving[axis] = moves(s, axis) ? nodes[axis] : 1;
        s->still[axis] = moves(s, axis) ? 1 : nodes[axis];
    }
    const size_t points = bloch_node_count(s->moving);
    b->terms_each = points == 1 ? 1 : 2 * points;
    for (size_t node = 0; points > 1 && node < s->e->nodes; node++) {
        size_t point = 0;
        for (size_t axis = 0; axis < 3; axis++) {
            point = point * s->moving[axis] +
                    (s->moving[axis] > 1 ? bloch_node_on_axis(nodes, node, axis) : 0);
        }
        b->point_of[node] = point;
    }
}
