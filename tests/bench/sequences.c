/* A windowed sinc of 4 us steps and 90 degrees under 10 mT/m, on spins over 4 cm with T1 = 1 s and
 * T2 = 80 ms; and a readout of the same spins. Times are for a spin and a step. */
#include "parts.h"
#include "rivals.h"
#include "timing.h"

#include <math.h>
#include <stdlib.h>

enum { SPINS = 16384, STEPS = 1000 };

#define STEP_LENGTH 4e-6
#define GRADIENT (2.6752218744e8 * 10e-3)

typedef struct slice {
    size_t steps, count;
    bloch_sequence seq;
    bloch_spins spins;
    bloch_options options;
    double *dt, *rf, *grad, *position;
    double *M, *J;
    double *per_step; /* the signal, or the seven derivatives of each step */
} slice;

static slice make_slice(size_t count, size_t steps) {
    static const double R[3] = {1 / 0.08, 1 / 0.08, 1.0};
    slice s = {.steps = steps,
               .count = count,
               .options = {.struct_size = sizeof s.options, .threads = 1},
               .dt = touched_doubles(steps),
               .rf = touched_doubles(steps),
               .grad = touched_doubles(3 * steps),
               .position = touched_doubles(3 * count),
               .M = touched_doubles(3 * count),
               .J = touched_doubles(15 * count),
               .per_step = touched_doubles(7 * steps)};
    double area = 0.0;
    for (size_t k = 0; k < steps; k++) { /* more than STEPS play the pulse again */
        const double x = M_PI * ((2.0 * (double)(k % STEPS) + 1.0) / STEPS - 1.0);
        s.dt[k] = STEP_LENGTH;
        s.rf[k] = sin(4.0 * x) / (4.0 * x) * (0.54 + 0.46 * cos(x));
        s.grad[3 * k + 2] = GRADIENT;
        area += k < STEPS ? s.rf[k] * STEP_LENGTH : 0.0;
    }
    for (size_t k = 0; k < steps; k++) {
        s.rf[k] *= M_PI / 2.0 / area;
    }
    /* A lone spin sits a quarter of the way in, where the field is that of the average spin. */
    for (size_t p = 0; p < count; p++) {
        s.position[3 * p + 2] = 0.04 * (((double)p + 0.25) / (double)count - 0.5);
    }
    s.seq = (bloch_sequence){sizeof s.seq, .dt = {s.dt, steps}, .rf = {s.rf, NULL, 1, steps},
                             .grad = {s.grad, steps}};
    s.spins = (bloch_spins){sizeof s.spins, .R = {R, 1}, .position = {s.position, count}};
    return s;
}

/* With `ramped`, no two steps are alike, so no rotation can be used again. */
static slice make_readout(bool ramped) {
    static const double sampled = 1.0;
    static const double excited[3] = {1.0, 0.0, 0.0};
    slice s = make_slice(SPINS, STEPS);
    s.seq.rf.re = NULL;
    s.seq.adc = (bloch_list){&sampled, 1};
    s.spins.M = (bloch_list){excited, 1};
    for (size_t k = 0; ramped && k < STEPS; k++) {
        s.grad[3 * k + 2] *= 2.0 * (double)k / STEPS;
    }
    return s;
}

static void free_slice(const slice *s) {
    double *const owned[] = {s->dt, s->rf, s->grad, s->position, s->M, s->J, s->per_step};
    for (size_t i = 0; i < sizeof owned / sizeof *owned; i++) {
        free(owned[i]);
    }
}

static void run_simulate(void *data) {
    const slice *s = data;
    bloch_error error;
    require_ok(bloch_simulate(&s->seq, &s->spins, s->M, s->per_step, s->per_step + s->steps,
                              &s->options, &error),
               &error);
}

static void run_sensitivity(void *data) {
    const slice *s = data;
    bloch_error error;
    require_ok(bloch_sensitivity(&s->seq, &s->spins, s->M, s->J, &s->options, &error), &error);
}

static void run_gradient(void *data) {
    static const double target[3] = {0.0, -1.0, 0.0};
    const slice *s = data;
    double cost = 0.0;
    double *g = s->per_step;
    const bloch_objective objective = {sizeof objective, .target = {target, 1}};
    const bloch_gradient_result result = {
        sizeof result,    &cost,           g, g + s->steps, g + 2 * s->steps,
        g + 5 * s->steps, g + 6 * s->steps};
    bloch_error error;
    require_ok(bloch_gradient(&s->seq, &s->spins, &objective, &result, &s->options, &error),
               &error);
}

static void run_rotate_then_decay(void *data) {
    const slice *s = data;
    rotate_then_decay(&s->seq, s->steps, &s->spins, s->count, s->M);
}

static void run_precess_and_sample(void *data) {
    const slice *s = data;
    precess_and_sample(&s->seq, s->steps, &s->spins, s->count, s->per_step, s->per_step + s->steps);
}

static contender entrant(void (*run)(void *), slice *s) {
    return (contender){run, s, (double)s->steps * (double)s->count};
}

static void race_first_order(const char *what, size_t count, size_t steps) {
    slice ours = make_slice(count, steps);
    slice theirs = make_slice(count, steps);
    race(what, entrant(run_simulate, &ours), "rotate-then-decay",
         entrant(run_rotate_then_decay, &theirs));
    require_agreement("rotate-then-decay", ours.M, theirs.M, 3 * count, 1e-3);
    free_slice(&ours);
    free_slice(&theirs);
}

static void race_readout(const char *what, bool ramped) {
    slice ours = make_readout(ramped);
    slice theirs = make_readout(ramped);
    race(what, entrant(run_simulate, &ours), "sincos loop",
         entrant(run_precess_and_sample, &theirs));
    require_agreement("sincos loop", ours.per_step, theirs.per_step, (size_t)2 * STEPS, 1e-8);
    free_slice(&ours);
    free_slice(&theirs);
}

void bench_sequences(void) {
    race_first_order("slice profile", SPINS, STEPS);
    slice one = make_slice(SPINS, STEPS);
    slice two = one;
    two.options.threads = 2;
    race("the same on two threads", entrant(run_simulate, &two), "one thread",
         entrant(run_simulate, &one));
    free_slice(&one);
    race_readout("readout", false);
    race_readout("readout under a ramp", true);
    race_first_order("one spin, 1e6 steps", 1, 1000000);
}

void bench_derivatives(void) {
    slice s = make_slice(SPINS, STEPS);
    race("slice profile", entrant(run_simulate, &s), "its gradient", entrant(run_gradient, &s));
    race("slice profile", entrant(run_simulate, &s), "its sensitivity",
         entrant(run_sensitivity, &s));
    free_slice(&s);
    s = make_slice(SPINS / 16, (size_t)100 * STEPS);
    race("1,024 spins, 1e5 steps", entrant(run_simulate, &s), "its gradient",
         entrant(run_gradient, &s));
    free_slice(&s);
}

static void race_larger(const char *rival, size_t count, size_t steps) {
    slice plain = make_slice(SPINS, STEPS);
    slice larger = make_slice(count, steps);
    race("slice profile", entrant(run_simulate, &plain), rival, entrant(run_simulate, &larger));
    free_slice(&plain);
    free_slice(&larger);
}

static void weigh(const char *what, void (*run)(void *), size_t count) {
    slice s = make_slice(count, (size_t)10 * STEPS);
    s.options.threads = 0;
    print_extra_memory(what, entrant(run, &s));
    free_slice(&s);
}

void bench_sequence_growth(void) {
    race_larger("10 times the spins", (size_t)10 * SPINS, STEPS);
    race_larger("10 times the steps", SPINS, (size_t)10 * STEPS);
    weigh("simulation of 1e6 spins x 1e4 steps", run_simulate, 1000000);
    weigh("gradient of 1e5 spins x 1e4 steps", run_gradient, 100000);
}
