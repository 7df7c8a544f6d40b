#include "wandering.h"

/* A stretch of time, as the axes that have a pair of companions see it. */
typedef struct stretch {
    double time;
    size_t axes, axis[3];
    double per_step[3];
    double first[3]; /* the integral of the path's own moment */
} stretch;

/* rows[0] is the voxel's own, and the pairs follow. `drift` is 2 D K / step for each axis, and
 * `blur` D t / step^2. */
INLINE void wander_slot(complex_vec *const *rows, size_t axes, size_t slot, const vec *drift,
                        const vec *blur) {
    const complex_vec own = rows[0][slot];
    complex_vec gain = {splat(0.0), splat(0.0)};
    for (size_t i = 0; i < axes; i++) {
        complex_vec *ahead = &rows[2 * i + 1][slot];
        complex_vec *behind = &rows[2 * i + 2][slot];
        const complex_vec bend = {ahead->re + behind->re - 2.0 * own.re,
                                  ahead->im + behind->im - 2.0 * own.im};
        const vec even = blur[i] - 0.5 * drift[i] * drift[i];
        gain.re += even * bend.re - 0.5 * drift[i] * (ahead->im - behind->im);
        gain.im += even * bend.im + 0.5 * drift[i] * (ahead->re - behind->re);
        const complex_vec tilt = {-drift[i] * bend.im, drift[i] * bend.re};
        *ahead = (complex_vec){ahead->re + tilt.re, ahead->im + tilt.im};
        *behind = (complex_vec){behind->re - tilt.re, behind->im - tilt.im};
    }
    for (size_t i = 0; i <= 2 * axes; i++) {
        rows[i][slot].re += gain.re;
        rows[i][slot].im += gain.im;
    }
}

static void wander_node(const ensemble *e, const amplitudes *a, const stretch *s, size_t vector,
                        size_t node) {
    const vec diffusion = e->of[vector].diffusion;
    complex_vec *rows[7] = {row_at(e, a, row_of(e, vector, 0, node))};
    vec blur[3];
    for (size_t i = 0; i < 2 * s->axes; i++) {
        rows[i + 1] = row_at(e, a, row_of(e, vector, e->companions - 2 * s->axes + i, node));
        blur[i / 2] = diffusion * (s->time * s->per_step[i / 2] * s->per_step[i / 2]);
    }
    for (size_t slot = bloch_slot(0, 0); slot < bloch_slot(a->graph.count, 0); slot++) {
        const bloch_state *state = &a->graph.states[(slot - 1) / BLOCH_STATE_PARTS];
        const size_t part = (slot - 1) % BLOCH_STATE_PARTS;
        if (state->size[part] == 0.0) {
            continue;
        }
        vec drift[3];
        for (size_t i = 0; i < s->axes; i++) {
            const double k = state->key[s->axis[i]] * s->time;
            const double K = part == BLOCH_Z ? k : s->first[i] + (part == BLOCH_F_PLUS ? k : -k);
            drift[i] = diffusion * (2.0 * K * s->per_step[i]);
        }
        wander_slot(rows, s->axes, slot, drift, blur);
    }
}

void let_spins_wander(const ensemble *e, amplitudes *a, const bloch_path *until) {
    const bloch_companions *c = &e->run->resolution.companions;
    if (bloch_stepped_axes(c) == 0 || until->time == a->wandered.time) {
        return;
    }
    stretch s = {.time = until->time - a->wandered.time};
    for (size_t axis = 0; axis < 3; axis++) {
        if (c->step[axis] > 0.0) {
            s.axis[s.axes] = axis;
            s.per_step[s.axes] = 1.0 / c->step[axis];
            s.first[s.axes++] = until->first[axis] - a->wandered.first[axis];
        }
    }
    for (size_t i = 0; i < e->vectors * e->nodes; i++) {
        wander_node(e, a, &s, i / e->nodes, i % e->nodes);
    }
    a->wandered = *until;
}
