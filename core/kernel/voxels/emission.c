#include "emission.h"

#include "knots.h"

bool open_antenna(const ensemble *e, antenna *n) {
    const size_t nodes = bloch_line_nodes(&e->run->resolution.companions);
    *n = (antenna){.terms = bloch_allocate_aligned(room_for_terms(e), sizeof *n->terms),
                   .active = malloc(room_for_terms(e) * sizeof *n->active),
                   .along_line = bloch_allocate_aligned(nodes, sizeof *n->along_line),
                   .roots = malloc(nodes * sizeof *n->roots)};
    for (size_t j = 0; n->roots != NULL && j < nodes; j++) {
        const double angle = BLOCH_TWO_PI * (double)j / (double)nodes;
        n->roots[j] = (bloch_phasor){cos(angle) / (double)nodes, -sin(angle) / (double)nodes};
    }
    return n->terms != NULL && n->active != NULL && n->along_line != NULL && n->roots != NULL &&
           open_bundle(e, &n->bundle) && open_centres(e, &n->first) && open_centres(e, &n->step);
}

void close_antenna(antenna *n) {
    close_bundle(&n->bundle);
    bloch_free_aligned(n->terms);
    free(n->active);
    bloch_free_aligned(n->along_line);
    free(n->roots);
    bloch_free_aligned(n->first.of);
    bloch_free_aligned(n->step.of);
}

/* One bundle on one vector. */
typedef struct emission {
    const ensemble *e;
    const amplitudes *a;
    const antenna *n;
    size_t vector;
} emission;

INLINE complex_vec amplitude_at(const emission *m, size_t companion, size_t node, size_t slot) {
    return row_at(m->e, m->a, row_of(m->e, m->vector, companion, node))[slot];
}

INLINE complex_vec sum_nodes(const emission *m, size_t companion, size_t slot,
                             const bloch_phasor *weights) {
    if (m->e->nodes == 1) {
        return amplitude_at(m, companion, 0, slot);
    }
    complex_vec by_re = {splat(0.0), splat(0.0)};
    complex_vec by_im = by_re;
    for (size_t node = 0; node < m->e->nodes; node++) {
        const complex_vec z = amplitude_at(m, companion, node, slot);
        by_re =
            (complex_vec){by_re.re + weights[node].re * z.re, by_re.im + weights[node].re * z.im};
        by_im =
            (complex_vec){by_im.re + weights[node].im * z.re, by_im.im + weights[node].im * z.im};
    }
    return (complex_vec){by_re.re - by_im.im, by_re.im + by_im.re};
}

/* R2prime A_n of companions.h, from the values in `along_line`. */
static complex_vec harmonic_of(const emission *m, size_t harmonic) {
    const size_t nodes = bloch_line_nodes(&m->e->run->resolution.companions);
    complex_vec sum = {splat(0.0), splat(0.0)};
    for (size_t j = 0, root = 0; j < nodes; j++) {
        const complex_vec part =
            complex_product(splat_phasor(m->n->roots[root]), m->n->along_line[j]);
        sum = (complex_vec){sum.re + part.re, sum.im + part.im};
        root = root + harmonic < nodes ? root + harmonic : root + harmonic - nodes;
    }
    return scaled_by(m->e->of[m->vector].line, sum);
}

/* Fills `along_line` from one node, or with `weights` from the sum of all. */
static void read_line(const emission *m, size_t slot, size_t node, const bloch_phasor *weights) {
    const bloch_companions *c = &m->e->run->resolution.companions;
    for (size_t j = 0; j < bloch_line_nodes(c); j++) {
        const size_t companion = j == 0 ? bloch_plain_companion(c) : j;
        m->n->along_line[j] = weights == NULL ? amplitude_at(m, companion, node, slot)
                                              : sum_nodes(m, companion, slot, weights);
    }
}

/* Each node of the moving axes has a real and an imaginary weight. */
static void find_moving_terms(const emission *m, const emitter *source, const bloch_phasor *weights,
                              complex_vec *terms) {
    const bundle *b = &m->n->bundle;
    memset(terms, 0, b->terms_each * sizeof *terms);
    for (size_t node = 0; node < m->e->nodes; node++) {
        complex_vec z = amplitude_at(m, 0, node, source->slot);
        if (source->harmonic > 0) {
            read_line(m, source->slot, node, NULL);
            z = harmonic_of(m, source->harmonic);
        }
        complex_vec *term = terms + 2 * b->point_of[node];
        *term = complex_multiply_add(splat_phasor(weights[node]), z, *term);
    }
    for (size_t i = 0; i < b->terms_each; i += 2) {
        terms[i + 1] = (complex_vec){-terms[i].im, terms[i].re};
    }
}

/* The damping of a vector's voxels beyond that of the chunk's least line and diffusion. */
INLINE vec further_damping(const emission *m, double tau, double b) {
    const voxel_vector *v = &m->e->of[m->vector];
    return decay((v->line - m->e->line.low) * tau + (v->diffusion - m->e->diffusion.low) * b);
}

static void apply_powers(const emission *m, const emitter *source, complex_vec *terms) {
    const voxel_vector *v = &m->e->of[m->vector];
    const vec left = further_damping(m, source->middle_tau, source->middle_b);
    for (size_t i = 0; i < m->n->bundle.terms_each; i++) {
        terms[i] = scaled_by(left, terms[i]);
    }
    for (size_t p = 1, line_alone = 0; p < source->powers; p++) {
        const bool is_line = source->power[p].diffusion == 0;
        terms[p] = is_line ? scaled_by(v->line - m->e->line.low, terms[line_alone])
                           : scaled_by(v->diffusion - m->e->diffusion.low, terms[p - 1]);
        line_alone = is_line ? p : line_alone;
    }
}

/* Fills the terms of one emitter, and returns how many it has. */
INLINE size_t find_terms(const emission *m, size_t index) {
    const bundle *b = &m->n->bundle;
    const emitter *source = &b->emitters[index];
    const bloch_phasor *weights = b->node_weights + index * m->e->nodes;
    complex_vec *terms = m->n->terms + source->first_term;
    if (b->terms_each > 1) {
        find_moving_terms(m, source, weights, terms);
    } else if (source->harmonic == 0) {
        *terms = sum_nodes(m, 0, source->slot, weights);
    } else {
        if (source->harmonic == 1 || index == 0) {
            read_line(m, source->slot, 0, weights);
        }
        *terms = harmonic_of(m, source->harmonic);
    }
    if (!m->e->damps_alike && source->powers > 0) {
        apply_powers(m, source, terms);
    }
    return source->powers > 1 ? source->powers : b->terms_each;
}

/* Lists those of an emitter's terms that matter, after the `active` so far. Returns the new count.
 */
INLINE size_t list_terms(const emission *m, const emitter *source, size_t count, size_t active) {
    const antenna *n = m->n;
    const size_t sharing = source->harmonic == 0 ? count : count * m->e->companions;
    const double least = sharing == 1 ? m->e->faintest : m->e->faintest / (double)sharing;
    for (size_t i = source->first_term; i < source->first_term + count; i++) {
        complex_vec *term = &n->terms[i];
        const mask matters = (vec_abs(term->re) + vec_abs(term->im)) * n->bundle.largest[i] > least;
        if (m->e->run->is_trial) {
            *term = (complex_vec){zero_unless(matters, term->re), zero_unless(matters, term->im)};
        }
        n->active[active] = i;
        active += any(matters);
    }
    return active;
}

/* Adds some of the active terms to a block of samples. */
INLINE void sum_block(const antenna *n, size_t first, size_t end, size_t sample,
                      complex_vec *sums) {
    for (size_t i = first; i < end; i++) {
        const complex_vec term = n->terms[n->active[i]];
        const double *weights = n->bundle.weights + n->active[i] * READOUT_SAMPLES + sample;
        UNROLLED_FOR (j, SAMPLE_BLOCK) {
            sums[j].re += weights[j] * term.re;
            sums[j].im += weights[j] * term.im;
        }
    }
}

static void damp_each_sample(const emission *m, const emitter *source, size_t first, size_t end,
                             size_t samples, complex_vec *out) {
    for (size_t i = 0; first < end && i < samples; i += SAMPLE_BLOCK) {
        complex_vec sums[SAMPLE_BLOCK];
        clear_vectors(sums, SAMPLE_BLOCK);
        sum_block(m->n, first, end, i, sums);
        for (size_t j = 0; j < SAMPLE_BLOCK && i + j < samples; j++) {
            const vec left = further_damping(m, source->tau[i + j], source->b[i + j]);
            out[i + j].re += left * sums[j].re;
            out[i + j].im += left * sums[j].im;
        }
    }
}

/* Replaces the smooth ones of the active terms by their sums at the knots. Returns the new count.
 */
INLINE size_t sum_at_knots(const antenna *n, size_t active) {
    const bundle *b = &n->bundle;
    complex_vec sums[KNOTS];
    clear_vectors(sums, KNOTS);
    size_t rough = 0;
    for (size_t i = 0; i < active; i++) {
        const size_t term = n->active[i];
        if (!b->is_smooth[term]) {
            n->active[rough++] = term;
            continue;
        }
        UNROLLED_FOR (k, KNOTS) {
            sums[k].re += b->at_knots[term][k] * n->terms[term].re;
            sums[k].im += b->at_knots[term][k] * n->terms[term].im;
        }
    }
    UNROLLED_FOR (k, KNOTS) {
        n->terms[b->terms + k] = sums[k];
        n->active[rough + k] = b->terms + k;
    }
    return rough < active ? rough + KNOTS : rough;
}

static void emit_bundle(const emission *m, size_t samples, complex_vec *out) {
    const bundle *b = &m->n->bundle;
    size_t active = 0;
    for (size_t i = 0; i < b->count; i++) {
        const size_t listed = list_terms(m, &b->emitters[i], find_terms(m, i), active);
        if (b->emitters[i].powers == 0) {
            damp_each_sample(m, &b->emitters[i], active, listed, samples, out);
        } else {
            active = listed;
        }
    }
    active = b->has_knots && active > KNOTS ? sum_at_knots(m->n, active) : active;
    for (size_t i = 0; active > 0 && i < samples; i += SAMPLE_BLOCK) {
        complex_vec sums[SAMPLE_BLOCK];
        UNROLLED_FOR (j, SAMPLE_BLOCK) {
            sums[j] = out[i + j];
        }
        sum_block(m->n, 0, active, i, sums);
        UNROLLED_FOR (j, SAMPLE_BLOCK) {
            out[i + j] = sums[j];
        }
    }
}

/* Multiplies `count` samples by factor, factor step, factor step^2 and so on. Two chains of
 * products hide each other's latency. */
INLINE void turn_samples(complex_vec factor, complex_vec step, size_t count, complex_vec *out) {
    complex_vec next = complex_product(factor, step);
    const complex_vec stride = complex_product(step, step);
    for (; count >= 2; count -= 2, out += 2) {
        out[0] = complex_product(out[0], factor);
        out[1] = complex_product(out[1], next);
        factor = complex_product(factor, stride);
        next = complex_product(next, stride);
    }
    if (count == 1) {
        *out = complex_product(*out, factor);
    }
}

/* Applies what the centre of each voxel has done since the last pulse. */
static void follow_centres(const ensemble *e, antenna *n, const readout *r, complex_vec *out) {
    for (size_t first = 0, end = 1; first < r->count; first = end++) {
        while (end < r->count && r->step[end] != NULL && r->step[end] == r->step[first + 1]) {
            end++;
        }
        const complex_vec *starts =
            first == 0 ? precess_centres(e, &n->first, &r->precession[0]) : NULL;
        const complex_vec *steps =
            end > first + 1 ? precess_centres(e, &n->step, r->step[first + 1]) : NULL;
        for (size_t vector = 0; vector < e->vectors; vector++) {
            const voxel_vector *v = &e->of[vector];
            const complex_vec factor =
                scaled_by(v->scale, starts != NULL ? starts[vector]
                                                   : precession_over(v, &r->precession[first]));
            complex_vec *samples = out + vector * SAMPLE_ROOM + first;
            if (steps == NULL) {
                *samples = complex_product(*samples, factor);
            } else {
                turn_samples(factor, steps[vector], end - first, samples);
            }
        }
    }
}

static void relax_centres(const ensemble *e, const readout *r, complex_vec *out) {
    for (const voxel_vector *v = e->of; v < e->of + e->vectors; v++, out += SAMPLE_ROOM) {
        for (size_t i = 0; i < r->count; i++) {
            const vec left = decay(v->R1 * r->precession[i].time);
            out[i].re = v->scale * (left * out[i].re + (1.0 - left) * v->M0);
        }
    }
}

void emit_samples(const ensemble *e, const amplitudes *a, antenna *n, const readout *r,
                  bool longitudinal, complex_vec *out) {
    for (size_t vector = 0; vector < e->vectors; vector++) {
        for (size_t i = 0; i < r->count; i += SAMPLE_BLOCK) {
            clear_vectors(out + vector * SAMPLE_ROOM + i, SAMPLE_BLOCK);
        }
    }
    search s; /* too large to be cleared for every sample of a dictionary */
    start_search(e, a, r, longitudinal, &s, &n->bundle);
    while (fill_bundle(&s, &n->bundle)) {
        find_knots(&s, &n->bundle);
        n->terms_summed += n->bundle.terms;
        for (size_t vector = 0; vector < e->vectors; vector++) {
            emit_bundle(&(emission){e, a, n, vector}, r->count, out + vector * SAMPLE_ROOM);
        }
    }
    if (longitudinal) {
        relax_centres(e, r, out);
    } else {
        follow_centres(e, n, r, out);
    }
}
