/* A call works on its caller's thread too, whose stack may be as small as musl makes it. */
#include "calls.h"

#include <math.h>
#include <pthread.h>
#include <stdlib.h>

/* A sanitizer pads every variable. The guard is so wide that no frame can step over it. */
#ifdef __SANITIZE_ADDRESS__
enum { STACK_BYTES = 1 << 20 };
#else
enum { STACK_BYTES = 128 << 10 };
#endif
enum { GUARD_BYTES = 1 << 20 };

/* `run` returns NULL, or the message of a call that was refused. */
static void run_on_a_small_stack(void *(*run)(void *), void *argument) {
    pthread_attr_t attributes;
    pthread_t thread;
    void *refusal = NULL;
    pthread_attr_init(&attributes);
    assert_int_equal(pthread_attr_setstacksize(&attributes, STACK_BYTES), 0);
#ifndef _WIN32
    assert_int_equal(pthread_attr_setguardsize(&attributes, GUARD_BYTES), 0);
#endif
    assert_int_equal(pthread_create(&thread, &attributes, run, argument), 0);
    pthread_join(thread, &refusal);
    pthread_attr_destroy(&attributes);
    if (refusal != NULL) {
        fail_msg("refused: %s", (const char *)refusal);
    }
}

static void *run_batch(void *argument) {
    batch *b = argument;
    return b->call->run(b) == BLOCH_OK ? NULL : b->error.message;
}

static void calls_on_constant_fields_fit(void **state) {
    (void)state;
    for (const call *c = calls; c < calls + call_count; c++) {
        batch b = batch_make(c, 200);
        b.options.threads = 1;
        run_on_a_small_stack(run_batch, &b);
        batch_free(&b);
    }
}

/* A smooth pulse, on enough spins to be solved by its series; then a delay and a sample. */
enum { PULSE = 256, STEPS = PULSE + 1, SPINS = 400, POOL_SPINS = 9 };

typedef struct experiment {
    double dt[STEPS], rf[STEPS], adc[STEPS], offset[SPINS];
    double M[6 * SPINS], J[60 * SPINS], signal[2], cost, by_rf[2][STEPS];
    bloch_sequence seq;
    bloch_spins spins;
    bloch_options options;
    bloch_error error;
} experiment;

static void *simulate(void *argument) {
    experiment *e = argument;
    const bloch_status status =
        bloch_simulate(&e->seq, &e->spins, e->M, e->signal, e->signal + 1, &e->options, &e->error);
    return status == BLOCH_OK ? NULL : e->error.message;
}

static void *sensitivity(void *argument) {
    experiment *e = argument;
    const bloch_status status =
        bloch_sensitivity(&e->seq, &e->spins, e->M, e->J, &e->options, &e->error);
    return status == BLOCH_OK ? NULL : e->error.message;
}

static void *gradient(void *argument) {
    experiment *e = argument;
    const bloch_objective objective = {sizeof objective, .target = {(const double[]){0, 1, 0}, 1}};
    const bloch_gradient_result result = {sizeof result, &e->cost, e->by_rf[0], e->by_rf[1],
                                          .grad = NULL};
    const bloch_status status =
        bloch_gradient(&e->seq, &e->spins, &objective, &result, &e->options, &e->error);
    return status == BLOCH_OK ? NULL : e->error.message;
}

static void calls_on_sequences_fit(void **state) {
    (void)state;
    static const double R[] = {20, 20, 1};
    static const double share = 0.1;
    static experiment e;
    for (size_t k = 0; k < PULSE; k++) {
        const double x = 4 * M_PI * ((double)k + 0.5) / PULSE - 2 * M_PI;
        e.dt[k] = 2e-6;
        e.rf[k] = 3000 * sin(x) / x;
    }
    e.dt[PULSE] = 5e-3;
    e.adc[PULSE] = 1;
    for (size_t i = 0; i < SPINS; i++) {
        e.offset[i] = (double)i;
    }
    e.seq = (bloch_sequence){sizeof e.seq, .dt = {e.dt, STEPS}, .rf = {e.rf, NULL, 1, STEPS},
                             .adc = {e.adc, STEPS}};
    const bloch_spins points = {sizeof points, .R = {R, 1}, .offset = {e.offset, SPINS}};
    const bloch_pool pool = {sizeof pool, .fraction = {&share, 1}, .R = {R, 1}, .k = {R, 1}};
    const bloch_pool *const pools[] = {&pool};

    for (int with_pool = 0; with_pool < 2; with_pool++) {
        e.spins = points;
        if (with_pool) {
            e.spins.offset.count = POOL_SPINS;
            e.spins.pools = pools;
            e.spins.pool_count = 1;
        }
        e.options = (bloch_options){sizeof e.options, .threads = 1};
        for (e.options.steady = 0; e.options.steady < 2; e.options.steady++) {
            run_on_a_small_stack(simulate, &e);
            run_on_a_small_stack(sensitivity, &e);
        }
    }

    e.options.steady = 0;
    e.spins = points;
    run_on_a_small_stack(gradient, &e);
    e.spins.R2prime = (bloch_list){R, 1};
    run_on_a_small_stack(simulate, &e);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(calls_on_constant_fields_fit),
        cmocka_unit_test(calls_on_sequences_fit),
    };
    return run_on_every_set(tests, COUNT(tests));
}
