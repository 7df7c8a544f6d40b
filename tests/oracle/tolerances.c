/* How far rounding may move the results of a scenario.
 *
 * Rounding w dt alone turns M by 2^-53 |w dt|, and each step rounds M itself. A spin forgets both
 * after 1 / (its slowest rate). The bound is MARGIN times the sum of what it remembers. */
#include <math.h>

#include "lists.h"
#include "oracle.h"
#include "scenario.h"

/* The propagator is allowed a score of 16; errors of many steps do not all add up. */
#define MARGIN (16 * 0x1p-53)

typedef struct exposure {
    double roundings; /* of M */
    double time;      /* that the spin remembers */
    double flip;      /* by the RF in that time */
    double speed;     /* the largest |w| + R */
} exposure;

static double gain_size(bloch_complex_list list, size_t item, size_t row, double absent) {
    return hypot(complex_value(list, item, row, 0, absent), complex_value(list, item, row, 1, 0));
}

static exposure spin_exposure(const scenario *s, const bloch_sizes *n, size_t spin) {
    const bloch_sequence *seq = &s->seq;
    const double passes = (double)pass_count(&s->options);
    double duration = 0;
    for (size_t step = 0; step < n->steps; step++) {
        duration += list_value(seq->dt, step, 1, 0, 0);
    }
    double slowest = INFINITY;
    double fastest = 0;
    double reach[3];
    for (size_t axis = 0; axis < 3; axis++) {
        slowest = fmin(slowest, list_value(s->spins.R, spin, 3, axis, 0));
        fastest = fmax(fastest, list_value(s->spins.R, spin, 3, axis, 0));
        reach[axis] = fabs(list_value(s->spins.position, spin, 3, axis, 0)) +
                      fabs(list_value(s->spins.velocity, spin, 3, axis, 0)) * duration * passes;
    }
    exposure e = {0};
    for (size_t step = 0; step < n->steps; step++) {
        double rf = 0;
        for (size_t c = 0; c < n->channels; c++) {
            rf += gain_size(seq->rf, step, c, 0) * gain_size(s->spins.b1, spin, c, 1);
        }
        /* Without RF its frequency means nothing, and must cost no digits. */
        const double frequency = rf > 0 ? fabs(list_value(seq->rf_frequency, step, 1, 0, 0)) : 0;
        double w = rf + fabs(list_value(seq->offset, step, 1, 0, 0)) + frequency +
                   fabs(list_value(s->spins.offset, spin, 1, 0, 0));
        for (size_t axis = 0; axis < 3; axis++) {
            w += fabs(list_value(seq->grad, step, 3, axis, 0)) * reach[axis];
        }
        const double dt = list_value(seq->dt, step, 1, 0, 0);
        const double remembered = fmin(dt, 1 / slowest);
        /* The phase of a turning RF is not forgotten: the steady state turns with it. */
        e.roundings += 1 + w * remembered + frequency * dt;
        e.time += remembered;
        e.flip += rf * remembered;
        e.speed = fmax(e.speed, w + fastest);
    }
    const double memory = fmin(s->options.steady ? INFINITY : passes, 1 + 1 / (slowest * duration));
    return (exposure){e.roundings * memory, e.time * memory, e.flip * memory, e.speed};
}

tolerances scenario_tolerances(const scenario *s) {
    const bloch_sizes n = oracle_sizes(&s->seq, &s->spins, &s->options);
    tolerances t = {0};
    for (size_t spin = 0; spin < n.spins; spin++) {
        const exposure e = spin_exposure(s, &n, spin);
        const double error = MARGIN * (1 + e.roundings);
        const double sizes[5] = {e.time, e.time, e.time, e.flip, 1};
        t.M = fmax(t.M, error);
        for (size_t column = 0; column < 5; column++) {
            t.J[column] = fmax(t.J[column], 2 * error * sizes[column]);
        }
        /* Weights and residuals are up to about 2 each. */
        t.signal += error;
        t.cost += 4 * error;
        t.by_field += 4 * error;
        t.by_dt += 4 * error * e.speed;
    }
    return t;
}
