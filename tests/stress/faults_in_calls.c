/* Every allocation and thread creation of every computing call, made to fail in turn. */
#include "faults.h"

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <string.h>

#include <cmocka.h>

/* Enough work for each call to start all of its threads. */
enum { ITEMS = 60000, SPINS = 1500, STEPS = 400, SAMPLES = 4, COILS = 2, THREADS = 3 };

static double vectors[3 * ITEMS], scalars[ITEMS], adc[STEPS], dt[STEPS];
static double out[21 * ITEMS]; /* as large as dc, the largest result asked for */
static const double rates[3] = {12, 12, 1};

static const bloch_list w = {vectors, ITEMS}, t = {scalars, ITEMS}, R = {rates, 1}, none = {0};
static const bloch_sequence seq = {.struct_size = sizeof seq,
                                   .dt = {dt, STEPS},
                                   .rf = {vectors, vectors + STEPS, 1, STEPS},
                                   .grad = {vectors, STEPS},
                                   .adc = {adc, STEPS}};
static const bloch_spins spins = {.struct_size = sizeof spins,
                                  .R = {rates, 1},
                                  .position = {scalars, SPINS},
                                  .receive = {scalars, vectors, COILS, SPINS}};

/* The part of `out` that starts after `rows` numbers for each item. */
static double *after(size_t rows) {
    return out + rows * ITEMS;
}

static bloch_status use_rates(const bloch_options *options, bloch_error *error) {
    (void)options;
    return bloch_rates(ITEMS, t, t, out, error);
}

static bloch_status use_propagator(const bloch_options *options, bloch_error *error) {
    return bloch_propagator(ITEMS, w, R, t, out, after(9), options, error);
}

static bloch_status use_evolve(const bloch_options *options, bloch_error *error) {
    return bloch_evolve(ITEMS, w, R, t, none, none, out, options, error);
}

static bloch_status use_steady(const bloch_options *options, bloch_error *error) {
    return bloch_steady(ITEMS, w, R, none, out, options, error);
}

static bloch_status use_damping(const bloch_options *options, bloch_error *error) {
    const bloch_damping_result damping = {.struct_size = sizeof damping, .rates = out};
    return bloch_damping(ITEMS, w, R, &damping, options, error);
}

static bloch_status use_eigenbasis(const bloch_options *options, bloch_error *error) {
    const bloch_eigenbasis_result basis = {.struct_size = sizeof basis, .P = out};
    return bloch_eigenbasis(ITEMS, w, R, &basis, NULL, options, error);
}

static bloch_status use_critical(const bloch_options *options, bloch_error *error) {
    (void)options;
    return bloch_critical(ITEMS, t, R, out, error);
}

static bloch_status use_isorate(const bloch_options *options, bloch_error *error) {
    (void)options;
    return bloch_isorate(ITEMS, t, R, t, out, error);
}

static bloch_status use_vectors(const bloch_options *options, bloch_error *error) {
    return bloch_vectors(ITEMS, w, R, t, w, out, after(9), options, error);
}

static bloch_status use_oscillators(const bloch_options *options, bloch_error *error) {
    (void)options;
    return bloch_oscillators(ITEMS, w, R, out, NULL, NULL, error);
}

static bloch_status use_jacobian(const bloch_options *options, bloch_error *error) {
    return bloch_jacobian(ITEMS, w, R, t, NULL, out, options, error);
}

static bloch_status use_pulse(const bloch_options *options, bloch_error *error) {
    (void)options;
    const bloch_pulse_options pulse = {.struct_size = sizeof pulse, .flip = {scalars, 1}};
    return bloch_pulse(seq.rf, 1e-3, &pulse, out, after(1), after(2), error);
}

static bloch_status use_simulate(const bloch_options *options, bloch_error *error) {
    return bloch_simulate(&seq, &spins, out, after(1), after(2), options, error);
}

static bloch_status use_sensitivity(const bloch_options *options, bloch_error *error) {
    return bloch_sensitivity(&seq, &spins, out, after(1), options, error);
}

/* A compact train of smooth pulses, each with its own scale, on spins in groups and of few kinds.
 */
static bloch_status use_scan(const bloch_options *options, bloch_error *error) {
    enum { PULSE = 300, LINES = 20, KINDS = 200 };
    static double rf[PULSE + 2], lengths[PULSE + 2], flags[PULSE + 2], offsets[SPINS],
        groups[SPINS];
    for (size_t k = 0; k < PULSE + 2; k++) {
        rf[k] = k < PULSE ? 500 * sin(0.01 * (double)(k + 1)) : 0;
        lengths[k] = k < PULSE ? 1e-6 : 1e-3;
        flags[k] = k == PULSE;
    }
    for (size_t p = 0; p < SPINS; p++) {
        offsets[p] = vectors[p % KINDS];
        groups[p] = (double)(1 + p % 3);
    }
    static double ones[LINES];
    bloch_blocks lines = {sizeof lines, .count = {&(double){PULSE + 2}, 1}};
    for (size_t b = 0; b < LINES; b++) {
        ones[b] = 1;
    }
    lines.first = (bloch_list){ones, LINES};
    lines.rf = (bloch_complex_list){scalars, scalars + LINES, 1, LINES};
    lines.adc_phase = (bloch_list){scalars, LINES};
    const bloch_sequence scan = {sizeof scan, .dt = {lengths, PULSE + 2},
                                 .rf = {rf, NULL, 1, PULSE + 2}, .adc = {flags, PULSE + 2},
                                 .blocks = &lines};
    const bloch_spins tissue = {sizeof tissue, .R = R, .offset = {offsets, SPINS},
                                .group = {groups, SPINS}};
    const bloch_sensitivity_result result = {sizeof result,         .M = out,
                                             .signal_re = after(1), .signal_im = after(2),
                                             .D_re = after(3),      .D_im = after(4)};
    return bloch_signal_sensitivity(&scan, &tissue, &result, options, error);
}

static bloch_status use_gradient(const bloch_options *options, bloch_error *error) {
    const bloch_objective objective = {.struct_size = sizeof objective, .target = {scalars, 1}};
    const bloch_gradient_result gradient = {sizeof gradient, out,      after(1), after(2),
                                            after(3),        after(4), after(5)};
    return bloch_gradient(&seq, &spins, &objective, &gradient, options, error);
}

typedef struct call {
    const char *name;
    bloch_status (*use)(const bloch_options *options, bloch_error *error);
    size_t rows; /* its results lie within this many numbers per item */
    int threaded;
    bloch_options options;
} call;

static call calls[] = {
    {"rates", use_rates, 3, 0, {0}},
    {"propagator", use_propagator, 12, 1, {0}},
    {"evolve", use_evolve, 3, 1, {0}},
    {"steady", use_steady, 3, 0, {0}},
    {"damping", use_damping, 3, 1, {0}},
    {"eigenbasis", use_eigenbasis, 9, 1, {0}},
    {"critical", use_critical, 2, 0, {0}},
    {"isorate", use_isorate, 1, 0, {0}},
    {"vectors", use_vectors, 12, 1, {0}},
    {"oscillators", use_oscillators, 9, 0, {0}},
    {"jacobian", use_jacobian, 21, 1, {0}},
    {"pulse", use_pulse, 3, 0, {0}},
    {"simulate", use_simulate, 3, 1, {0}},
    {"simulate, recorded", use_simulate, 3, 1, {.record = BLOCH_RECORD_ADC}},
    {"simulate, repeated", use_simulate, 3, 1, {.repeats = 3}},
    {"simulate, steady", use_simulate, 3, 1, {.steady = 1}},
    {"sensitivity", use_sensitivity, 3, 1, {.record = BLOCH_RECORD_ADC}},
    {"sensitivity, steady", use_sensitivity, 3, 1, {.steady = 1}},
    {"scan", use_scan, 5, 0, {0}},
    {"scan, replayed", use_scan, 5, 1, {.repeats = 30}},
    {"gradient", use_gradient, 6, 1, {0}},
};
enum { CALLS = sizeof calls / sizeof *calls };

static bloch_status use_call(const void *context, uint64_t *digest, bloch_error *error) {
    const call *chosen = context;
    bloch_options options = chosen->options;
    options.struct_size = sizeof options;
    options.threads = THREADS;
    const size_t bytes = chosen->rows * ITEMS * sizeof *out;
    memset(out, 0, bytes);
    const bloch_status status = chosen->use(&options, error);
    if (status == BLOCH_OK) {
        digest_bytes(digest, out, bytes);
    }
    return status;
}

static void survives(void **state) {
    const call *chosen = *state;
    fault_counts counts;
    assert_int_equal(survive_each_fault(chosen->name, use_call, chosen, &counts), BLOCH_OK);
    if (chosen->threaded) {
        assert_true(counts.threads > 0 && counts.requests > counts.threads);
    }
}

int main(void) {
    for (size_t i = 0; i < ITEMS; i++) {
        scalars[i] = 0.011 + 0.01 * sin((double)i);
        for (size_t axis = 0; axis < 3; axis++) {
            vectors[3 * i + axis] = 900 * cos((double)(i * (axis + 2)));
        }
    }
    for (size_t step = 0; step < STEPS; step++) {
        dt[step] = step % 50 == 0 ? 2e-2 : 1e-5; /* long and short steps take different paths */
        adc[step] = (step + 1) % (STEPS / SAMPLES) == 0;
    }
    struct CMUnitTest tests[CALLS];
    for (size_t i = 0; i < CALLS; i++) {
        tests[i] = (struct CMUnitTest){
            .name = calls[i].name, .test_func = survives, .initial_state = &calls[i]};
    }
    return cmocka_run_group_tests(tests, NULL, NULL);
}
