#include "wandering.h"

/* Over `time`, F gains D (time F'' + 2 i F' (the integral of k)). `pair` is the first companion of
 * the axis, and `first` the integral of the path's own moment along it. */
static void wander_along(const ensemble *e, const amplitudes *a, size_t axis, size_t pair,
                         double time, double first) {
    const bloch_companions *c = &e->run->resolution.companions;
    const double per_step = 1.0 / c->step[axis];
    for (size_t i = 0; i < e->vectors * e->nodes; i++) {
        const size_t vector = i / e->nodes;
        const size_t node = i % e->nodes;
        complex_vec *own = row_at(e, a, row_of(e, vector, 0, node));
        const complex_vec *plain = row_at(e, a, row_of(e, vector, bloch_plain_companion(c), node));
        const complex_vec *ahead = row_at(e, a, row_of(e, vector, pair, node));
        const complex_vec *behind = row_at(e, a, row_of(e, vector, pair + 1, node));
        const vec rate = e->of[vector].diffusion * per_step;
        const vec even = rate * (time * per_step);
        for (size_t s = 0; s < a->graph.count; s++) {
            const double k = a->graph.states[s].key[axis] * time;
            const double integrals[] = {
                [BLOCH_F_PLUS] = first + k, [BLOCH_F_MINUS] = first - k, [BLOCH_Z] = k};
            UNROLLED_FOR (part, BLOCH_STATE_PARTS) {
                const size_t slot = bloch_slot(s, part);
                const complex_vec p = ahead[slot];
                const complex_vec m = behind[slot];
                const vec odd = rate * integrals[part];
                own[slot].re += even * (p.re + m.re - 2.0 * plain[slot].re) - odd * (p.im - m.im);
                own[slot].im += even * (p.im + m.im - 2.0 * plain[slot].im) + odd * (p.re - m.re);
            }
        }
    }
}

void let_spins_wander(const ensemble *e, amplitudes *a, const bloch_path *until) {
    const bloch_companions *c = &e->run->resolution.companions;
    size_t pair = bloch_plain_companion(c) + 1;
    for (size_t axis = 0; axis < 3; axis++) {
        if (c->step[axis] > 0.0 && until->time != a->wandered.time) {
            wander_along(e, a, axis, pair, until->time - a->wandered.time,
                         until->first[axis] - a->wandered.first[axis]);
            pair += 2;
        }
    }
    a->wandered = *until;
}
