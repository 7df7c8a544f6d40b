#include "emission.h"

enum { BLOCK = 4 }; /* of samples, whose sums stay in registers */

bool open_antenna(const ensemble *e, antenna *n) {
    const size_t terms = BUNDLE_TERMS + 2 * e->nodes;
    *n = (antenna){.emitters = malloc(BUNDLE_TERMS * sizeof *n->emitters),
                   .node_weights = malloc(BUNDLE_TERMS * e->nodes * sizeof *n->node_weights),
                   .point_of = malloc(e->nodes * sizeof *n->point_of),
                   .weights = malloc(terms * READOUT_SAMPLES * sizeof *n->weights),
                   .largest = malloc(terms * sizeof *n->largest),
                   .terms = allocate_vectors(terms, sizeof *n->terms),
                   .active = malloc(terms * sizeof *n->active)};
    return n->emitters != NULL && n->node_weights != NULL && n->point_of != NULL &&
           n->weights != NULL && n->largest != NULL && n->terms != NULL && n->active != NULL;
}

void close_antenna(antenna *n) {
    void *const owned[] = {n->emitters, n->node_weights, n->point_of, n->weights,
                           n->largest,  n->terms,        n->active};
    for (size_t i = 0; i < sizeof owned / sizeof *owned; i++) {
        free(owned[i]);
    }
}

/* One call of emit_samples. */
typedef struct emission {
    const ensemble *e;
    const amplitudes *a;
    const antenna *n;
    const readout *r;
    complex_vec *out;
    double threshold;
    /* What each key has gained by each sample; nothing, for Z. The last repeats to fill a vector.
     */
    double gain[BLOCH_KEY_AXES][READOUT_SAMPLES];
    size_t padded;   /* the samples, up to whole vectors and blocks */
    bool moves[3];   /* the keys, along this axis */
    size_t still[3]; /* the nodes of each axis if its keys stay put, else 1 */
    size_t moving[3];
    size_t terms_each; /* of an emitter: 1, or the real and imaginary weights of the moving nodes */
    size_t bundled;    /* emitters */
} emission;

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

/* The products of the weights along the axes that have more than one of `nodes`, for each node of
 * the grid `all`, which has those axes and perhaps others. */
static void weigh_box(const emission *m, const size_t *nodes, const size_t *all, const double *key,
                      size_t sample, bloch_phasor *weights) {
    bloch_phasor along[BLOCH_MOST_AXIS_NODES];
    size_t count = 1;
    weights[0] = (bloch_phasor){1.0, 0.0};
    for (size_t axis = 3; axis-- > 0;) {
        if (nodes[axis] > 1) {
            weigh_nodes(&m->e->run->rules[axis],
                        0.5 * m->e->voxels->size[axis] * (key[axis] + m->gain[axis][sample]),
                        along);
        }
        for (size_t j = all[axis]; j-- > 0;) {
            for (size_t i = 0; i < count; i++) {
                weights[j * count + i] =
                    nodes[axis] > 1 ? bloch_phasor_product(along[j], weights[i]) : weights[i];
            }
        }
        count *= all[axis];
    }
}

/* The factor that all nodes share at each sample: the sinc of each axis with one node, and the line
 * and diffusion if the chunk damps alike. Returns a bound on what any voxel then emits, over its
 * amplitude. */
static double find_envelope(const emission *m, const bloch_state *state, size_t part,
                            const double *key, emitter *source, double *envelope) {
    const ensemble *e = m->e;
    double common = part == BLOCH_Z && source->slot > bloch_slot(0, BLOCH_Z) ? 2.0 : 1.0;
    for (size_t axis = 0; axis < 3; axis++) {
        const double x = 0.5 * e->voxels->size[axis] * (key[axis] + m->gain[axis][0]);
        if (!m->moves[axis] && m->still[axis] == 1 && x != 0.0) {
            common *= sin(x) / x;
        }
    }
    if (fabs(common) * state->size[part] < m->threshold) {
        return 0.0;
    }
    for (size_t i = 0; i < m->padded; i++) {
        source->tau[i] = fabs(key[BLOCH_TAU] + m->gain[BLOCH_TAU][i]);
        source->b[i] = e->diffuses && i < m->r->count ? bloch_b_of(state, part, &m->r->dephasing[i])
                                                      : (i == 0 ? 0.0 : source->b[i - 1]);
    }
    vec largest = splat(0.0);
    for (size_t i = 0; i < m->padded; i += LANES) {
        vec factor = splat(common);
        for (size_t axis = 0; axis < 3; axis++) {
            if (m->moves[axis] && m->moving[axis] == 1) {
                const vec x =
                    0.5 * e->voxels->size[axis] * (key[axis] + vec_load(m->gain[axis] + i));
                factor *= choose(x == 0.0, splat(1.0), unit_phasor(x).im / x);
            }
        }
        const vec least = e->least_line * vec_load(source->tau + i) +
                          e->least_diffusion * vec_load(source->b + i);
        const vec damped = any(least != 0.0) ? factor * decay(least) : factor;
        memcpy(envelope + i, e->damps_alike ? &damped : &factor, sizeof factor);
        largest = vec_max(vec_abs(damped), largest);
    }
    return max_of_lanes(largest);
}

/* Adds the weighted terms that are listed as active to a block of samples. */
INLINE void sum_block(const antenna *n, size_t first, size_t end, size_t sample,
                      complex_vec *sums) {
    for (size_t i = first; i < end; i++) {
        const complex_vec term = n->terms[n->active[i]];
        const double *weights = n->weights + n->active[i] * READOUT_SAMPLES + sample;
        UNROLLED_FOR (j, BLOCK) {
            sums[j].re += weights[j] * term.re;
            sums[j].im += weights[j] * term.im;
        }
    }
}

/* Fills the terms of one vector, and lists those that matter. Returns how many do. */
static size_t find_terms(const emission *m, size_t vector) {
    const antenna *n = m->n;
    const size_t count = m->bundled * m->terms_each;
    memset(n->terms, 0, count * sizeof *n->terms);
    for (size_t node = 0; node < m->e->nodes; node++) {
        const complex_vec *row = row_at(m->e, m->a, vector * m->e->nodes + node);
        complex_vec *term = n->terms + 2 * n->point_of[node];
        for (size_t i = 0; i < m->bundled; i++, term += m->terms_each) {
            *term = complex_multiply_add(splat_phasor(n->node_weights[i * m->e->nodes + node]),
                                         row[n->emitters[i].slot], *term);
        }
    }
    const double least = m->threshold / (double)m->terms_each;
    size_t active = 0;
    for (size_t i = 0; i < count; i++) {
        if (m->terms_each > 1 && i % 2 == 1) {
            n->terms[i] = (complex_vec){-n->terms[i - 1].im, n->terms[i - 1].re};
        }
        n->active[active] = i;
        active += any((vec_abs(n->terms[i].re) + vec_abs(n->terms[i].im)) * n->largest[i] > least);
    }
    return active;
}

/* For a chunk whose voxels differ in line or diffusion: each emitter has its own factor in each. */
static void add_damped(const emission *m, const voxel_vector *v, size_t active, complex_vec *out) {
    const antenna *n = m->n;
    for (size_t first = 0, end = 0; first < active; first = end) {
        const size_t index = n->active[first] / m->terms_each;
        const emitter *source = &n->emitters[index];
        while (end < active && n->active[end] < (index + 1) * m->terms_each) {
            end++;
        }
        for (size_t i = 0; i < m->r->count; i += BLOCK) {
            complex_vec sums[BLOCK] = {0};
            sum_block(n, first, end, i, sums);
            for (size_t j = 0; j < BLOCK && i + j < m->r->count; j++) {
                const vec left =
                    decay(v->line * source->tau[i + j] + v->diffusion * source->b[i + j]);
                out[i + j].re += left * sums[j].re;
                out[i + j].im += left * sums[j].im;
            }
        }
    }
}

static void emit_bundle(emission *m) {
    for (size_t vector = 0; m->bundled > 0 && vector < m->e->vectors; vector++) {
        const size_t active = find_terms(m, vector);
        complex_vec *out = m->out + vector * SAMPLE_ROOM;
        if (!m->e->damps_alike) {
            add_damped(m, &m->e->of[vector], active, out);
            continue;
        }
        for (size_t i = 0; i < m->r->count; i += BLOCK) {
            complex_vec sums[BLOCK];
            UNROLLED_FOR (j, BLOCK) {
                sums[j] = out[i + j];
            }
            sum_block(m->n, 0, active, i, sums);
            UNROLLED_FOR (j, BLOCK) {
                out[i + j] = sums[j];
            }
        }
    }
    m->bundled = 0;
}

/* The weights of an emitter whose key moves along axes with several nodes. */
static void weigh_moving_nodes(const emission *m, const double *key, const double *envelope,
                               bloch_phasor *room, double *weights) {
    for (size_t i = 0; i < m->padded; i++) {
        if (i < m->r->count) {
            weigh_box(m, m->moving, m->moving, key, i, room);
        }
        for (size_t point = 0; 2 * point < m->terms_each; point++) {
            weights[2 * point * READOUT_SAMPLES + i] = envelope[i] * room[point].re;
            weights[(2 * point + 1) * READOUT_SAMPLES + i] = envelope[i] * room[point].im;
        }
    }
}

static void add_emitter(emission *m, size_t s, size_t part) {
    const antenna *n = m->n;
    const bloch_state *state = &m->a->graph.states[s];
    const bloch_resolution *resolution = &m->e->run->resolution;
    double key[BLOCH_KEY_AXES];
    bloch_key_of(state, part, key);
    for (size_t axis = 0; axis < 3; axis++) {
        key[axis] = resolution->unkeyed >> axis & 1U ? 0.0 : key[axis];
    }
    emitter *source = &n->emitters[m->bundled];
    source->slot = bloch_slot(s, part);
    double envelope[READOUT_SAMPLES];
    const double bound = find_envelope(m, state, part, key, source, envelope);
    if (!(bound * state->size[part] > m->threshold)) {
        return;
    }
    const size_t first = m->bundled * m->terms_each;
    double *weights = n->weights + first * READOUT_SAMPLES;
    bloch_phasor *node_weights = n->node_weights + m->bundled * m->e->nodes;
    if (m->terms_each == 1) {
        memcpy(weights, envelope, m->padded * sizeof *weights);
        n->largest[first] = bound;
    } else {
        weigh_moving_nodes(m, key, envelope, node_weights, weights);
    }
    for (size_t term = 0; m->terms_each > 1 && term < m->terms_each; term++) {
        vec largest = splat(0.0);
        for (size_t i = 0; i < m->padded; i += LANES) {
            largest = vec_max(vec_abs(vec_load(weights + term * READOUT_SAMPLES + i)), largest);
        }
        n->largest[first + term] = max_of_lanes(largest);
    }
    weigh_box(m, m->still, resolution->nodes, key, 0, node_weights);
    if (++m->bundled * m->terms_each >= BUNDLE_TERMS) {
        emit_bundle(m);
    }
}

static void find_motion(emission *m, bool longitudinal) {
    const readout *r = m->r;
    const size_t *nodes = m->e->run->resolution.nodes;
    m->padded = (r->count + 7) / 8 * 8;
    for (size_t axis = 0; axis < BLOCH_KEY_AXES; axis++) {
        bool moves = false;
        for (size_t i = 0; i < m->padded; i++) {
            const bloch_path *path = &r->dephasing[i < r->count ? i : r->count - 1];
            m->gain[axis][i] = longitudinal        ? 0.0
                               : axis == BLOCH_TAU ? path->time
                                                   : path->moment[axis];
            moves = moves || m->gain[axis][i] != m->gain[axis][0];
        }
        if (axis < 3) {
            m->moves[axis] = moves && m->e->voxels->size[axis] > 0.0;
            m->moving[axis] = m->moves[axis] ? nodes[axis] : 1;
            m->still[axis] = m->moves[axis] ? 1 : nodes[axis];
        }
    }
    const size_t points = bloch_node_count(m->moving);
    m->terms_each = points == 1 ? 1 : 2 * points;
    for (size_t node = 0; node < m->e->nodes; node++) {
        size_t point = 0;
        for (size_t axis = 0; points > 1 && axis < 3; axis++) {
            point = point * m->moving[axis] +
                    (m->moving[axis] > 1 ? bloch_node_on_axis(nodes, node, axis) : 0);
        }
        m->n->point_of[node] = point;
    }
}

/* Applies what the centre of each voxel has done since the last pulse. */
static void follow_centre(const voxel_vector *v, const readout *r, complex_vec *out) {
    const bloch_path *known = NULL;
    complex_vec step = {0};
    complex_vec factor = {0};
    for (size_t i = 0; i < r->count; i++) {
        if (i > 0 && r->step[i] != NULL) {
            step = r->step[i] == known ? step : precession_over(v, r->step[i]);
            known = r->step[i];
            factor = complex_product(factor, step);
        } else {
            factor = precession_over(v, &r->precession[i]);
            factor = (complex_vec){factor.re * v->scale, factor.im * v->scale};
        }
        out[i] = complex_product(out[i], factor);
    }
}

void emit_samples(const ensemble *e, const amplitudes *a, const antenna *n, const readout *r,
                  bool longitudinal, complex_vec *out) {
    emission m = {e, a, n, r, out, .threshold = e->run->resolution.threshold / 3.0};
    find_motion(&m, longitudinal);
    for (size_t vector = 0; vector < e->vectors; vector++) {
        memset(out + vector * SAMPLE_ROOM, 0, (r->count + BLOCK - 1) / BLOCK * BLOCK * sizeof *out);
    }
    for (size_t s = 0; s < a->graph.count; s++) {
        for (size_t part = 0; part < BLOCH_STATE_PARTS; part++) {
            if ((part == BLOCH_Z) == longitudinal && a->graph.states[s].size[part] > 0.0) {
                add_emitter(&m, s, part);
            }
        }
    }
    emit_bundle(&m);
    for (size_t vector = 0; vector < e->vectors; vector++, out += SAMPLE_ROOM) {
        const voxel_vector *v = &e->of[vector];
        if (!longitudinal) {
            follow_centre(v, r, out);
        }
        for (size_t i = 0; longitudinal && i < r->count; i++) {
            const vec left = decay(v->R1 * r->precession[i].time);
            out[i].re = v->scale * (left * out[i].re + (1.0 - left) * v->M0);
        }
    }
}
