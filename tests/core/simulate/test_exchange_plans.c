/* The shortcuts that pools take give what the plain plan does, which solves every step by itself
 * and carries derivatives forward. Threads change no bit. */
#include "harness.h"
#include "random.h"
#include "simulate/perform.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { PULSE = 40, STORED = PULSE + 4, PULSES = 3, SHOT = 2 * PULSES + 1, MOST_SHOTS = 120 };
enum { POOLS = 3, PARAMETERS = 5 * POOLS, MOST_SPINS = 11, COILS = 2, BLOCKS = SHOT * MOST_SHOTS };

/* Shots of shaped pulses and gaps, each ending in two samples. */
typedef struct protocol {
    double dt[STORED], rf[STORED], grad[3 * STORED], adc[STORED], spoil[STORED], reset[STORED];
    double first[BLOCKS], count[BLOCKS], re[BLOCKS], im[BLOCKS], frequency[BLOCKS];
    double k[MOST_SPINS], group[MOST_SPINS];
    double offset[MOST_SPINS], position[3 * MOST_SPINS], gain[2][COILS * MOST_SPINS];
    bloch_pool pools[POOLS - 1];
    const bloch_pool *each[POOLS - 1];
    bloch_blocks blocks;
    bloch_sequence seq;
    bloch_spins spins;
    bloch_options options;
} protocol;

static void draw_sequence(rng *r, protocol *p, size_t shots, bool resets) {
    const bool is_symmetric = chance(r, 0.5);
    for (size_t k = 0; k < STORED; k++) {
        p->dt[k] = k < PULSE ? 1e-4 : k == PULSE ? 2e-3 : 5e-4;
        p->rf[k] = k < PULSE ? 900 * sin(fmin(0.1 * (double)k, 3.5)) : 0;
        if (is_symmetric && k < PULSE) {
            p->rf[k] = 900 * cos(0.07 * ((double)k - 0.5 * (PULSE - 1)));
        }
        p->grad[3 * k + 2] = 3e4;
    }
    p->adc[STORED - 2] = p->adc[STORED - 1] = 1;
    p->spoil[PULSE] = chance(r, 0.3);
    p->reset[STORED - 1] = resets;
    const bool sweeps = chance(r, 0.5);
    for (size_t b = 0; b < SHOT * shots; b++) {
        const size_t shot = b / SHOT;
        const bool is_last = b % SHOT == SHOT - 1;
        const bool is_pulse = b % SHOT % 2 == 0 && !is_last;
        const double phase = uniform(r, -3, 3);
        const double strength = b % SHOT == 2 ? 0.7 : 1;
        p->first[b] = is_pulse ? 1 : is_last ? PULSE + 2 : PULSE + 1;
        p->count[b] = is_pulse ? PULSE : is_last ? 3 : 1;
        p->re[b] = strength * cos(phase);
        p->im[b] = strength * sin(phase);
        p->frequency[b] = is_pulse ? 1500 - 40.0 * (double)(sweeps * shot) : 0;
    }
    const size_t count = SHOT * shots;
    p->blocks =
        (bloch_blocks){sizeof p->blocks, .first = {p->first, count}, .count = {p->count, count},
                       .rf = {p->re, p->im, 1, count}, .frequency = {p->frequency, count}};
    p->seq = (bloch_sequence){sizeof p->seq,
                              .dt = {p->dt, STORED},
                              .rf = {p->rf, NULL, 1, STORED},
                              .grad = {p->grad, STORED},
                              .adc = {p->adc, STORED},
                              .spoil = {p->spoil, STORED},
                              .reset = {p->reset, resets ? STORED : 1},
                              .blocks = &p->blocks};
}

static void draw_spins(rng *r, protocol *p, size_t count) {
    static const double R[POOLS][3] = {{14, 14, 0.8}, {30, 30, 1}, {9e4, 9e4, 1}};
    static const double fraction = 0.1;
    static const double offset = 1100;
    for (size_t i = 0; i < count; i++) {
        p->k[i] = log_uniform(r, 3, 300);
        p->group[i] = (double)(1 + below(r, 2));
        p->offset[i] = uniform(r, -300, 300);
        random_vector(r, 0.01, p->position + 3 * i);
    }
    for (size_t i = 0; i < COILS * count; i++) {
        p->gain[0][i] = uniform(r, 0.5, 1);
        p->gain[1][i] = uniform(r, -0.5, 0.5);
    }
    const size_t kinds = chance(r, 0.5) ? count : 1;
    for (size_t i = 0; i < POOLS - 1; i++) {
        p->pools[i] =
            (bloch_pool){sizeof *p->pools,   .fraction = {&fraction, 1},
                         .R = {R[i + 1], 1}, .offset = {&offset, 1},
                         .k = {p->k, kinds}, .line = i == 0 ? BLOCH_LINE_NONE : 1 + below(r, 2)};
        p->each[i] = &p->pools[i];
    }
    p->spins = (bloch_spins){sizeof p->spins,
                             .R = {R[0], 1},
                             .offset = {p->offset, count},
                             .position = {p->position, count},
                             .b1 = {p->gain[0], p->gain[1], 1, count},
                             .receive = {p->gain[0], p->gain[1], COILS, count},
                             .group = {p->group, count},
                             .pools = p->each,
                             .pool_count = POOLS - 1};
}

/* All results in one array, for free(). */
static double *results_of(const protocol *p, bloch_plan_style style, bool has_signal,
                          size_t *size) {
    bloch_sizes n = {.struct_size = sizeof n};
    assert_int_equal(bloch_measure(&p->seq, &p->spins, &p->options, &n, NULL), BLOCH_OK);
    const size_t items = n.spins * n.records;
    const size_t samples = has_signal ? n.coils * n.samples * n.groups : 0;
    *size = items * (3 * POOLS + n.rows * PARAMETERS) + 2 * samples * (1 + PARAMETERS);
    double *all = new_output(*size);
    bloch_sensitivity_result out = {.M = all, .J = all + items * 3 * POOLS};
    if (has_signal) {
        out.signal_re = out.J + items * n.rows * PARAMETERS;
        out.signal_im = out.signal_re + samples;
        out.D_re = out.signal_im + samples;
        out.D_im = out.D_re + samples * PARAMETERS;
    }
    assert_int_equal(bloch_simulate_inspected(&p->seq, &p->spins, out, &p->options,
                                              &(bloch_inspector){.style = style}, NULL),
                     BLOCH_OK);
    return all;
}

static void shortcuts_change_nothing_but_rounding(void **state) {
    (void)state;
    static const double water = 3;
    for (size_t i = 0; i < scaled(16); i++) {
        rng r = rng_stream(test_seed(), i);
        protocol *p = calloc(1, sizeof *p);
        const bool resets = i % 2 == 0;
        const bool is_long = i % 8 == 0;
        draw_sequence(&r, p, is_long ? PARAMETERS + 3 : 1 + below(&r, 2), resets);
        draw_spins(&r, p, is_long ? 1 : 1 + below(&r, 3));
        p->options = (bloch_options){sizeof p->options, .repeats = is_long ? 1 : 1 + below(&r, 3),
                                     .record = is_long ? BLOCH_RECORD_ADC : below(&r, 3),
                                     .steady = !resets && chance(&r, 0.5),
                                     .rows = {is_long || chance(&r, 0.5) ? &water : NULL, 1}};
        const bool has_signal = chance(&r, 0.5);
        size_t size = 0;
        double *plain = results_of(p, BLOCH_PLAN_PLAIN, has_signal, &size);
        double *fastest = results_of(p, BLOCH_PLAN_FASTEST, has_signal, &size);
        assert_false(is_unwritten(plain, 1));
        assert_near(fastest, plain, size, 1e-12);
        free(plain);
        free(fastest);
        free(p);
    }
}

/* M, and then both parts of the signal. */
static double *values_of(const protocol *p, bloch_plan_style style, size_t *size) {
    bloch_sizes n = {.struct_size = sizeof n};
    assert_int_equal(bloch_measure(&p->seq, &p->spins, &p->options, &n, NULL), BLOCH_OK);
    const size_t numbers = n.spins * n.records * 3 * POOLS;
    const size_t samples = n.coils * n.samples * n.groups;
    *size = numbers + 2 * samples;
    double *all = new_output(*size);
    const bloch_sensitivity_result out = {
        .M = all, .signal_re = all + numbers, .signal_im = all + numbers + samples};
    bloch_error error;
    if (bloch_simulate_inspected(&p->seq, &p->spins, out, &p->options,
                                 &(bloch_inspector){.style = style}, &error) != BLOCH_OK) {
        fail_msg("%s", error.message);
    }
    return all;
}

/* Two channels, a gradient that changes under the RF, events within it, and links between the
 * further pools. */
static void vary_everything(rng *r, protocol *p) {
    static double rf[2][2 * STORED];
    static double frequency[STORED];
    static double k[2 * MOST_SPINS];
    const bool has_events = chance(r, 0.5);
    for (size_t i = 0; i < STORED; i++) {
        p->grad[3 * i] = uniform(r, -1e5, 1e5);
        frequency[i] = i % 3 == 0 ? 0 : 2000;
        for (size_t j = 0; j < 4; j++) {
            rf[j / 2][2 * i + j % 2] = p->rf[i] * uniform(r, -1, 1);
        }
        p->adc[i] = p->adc[i] != 0 || (has_events && chance(r, 0.6));
        p->spoil[i] = has_events && chance(r, 0.05);
        p->reset[i] = has_events && chance(r, 0.02);
    }
    for (size_t i = 0; i < COUNT(k); i++) {
        k[i] = log_uniform(r, 10, 1e3);
    }
    const size_t spins = p->spins.offset.count;
    p->seq.rf = (bloch_complex_list){rf[0], rf[1], 2, STORED};
    p->seq.rf_frequency = (bloch_list){frequency, STORED};
    p->seq.reset.count = STORED;
    p->spins.b1 = p->spins.receive;
    p->spins.M0 = (bloch_list){p->gain[0], spins};
    p->pools[1].k = (bloch_list){k, spins};
    p->pools[1].k_rows = 2;
    p->pools[1].line = chance(r, 0.5) ? BLOCH_LINE_NONE : p->pools[1].line;
}

static void spins_side_by_side_change_nothing_but_rounding(void **state) {
    (void)state;
    for (size_t i = 0; i < scaled(32); i++) {
        rng r = rng_stream(test_seed(), i);
        protocol *p = calloc(1, sizeof *p);
        draw_sequence(&r, p, 1 + below(&r, 2), chance(&r, 0.5));
        draw_spins(&r, p, 1 + below(&r, MOST_SPINS));
        if (i % 2 == 1) {
            vary_everything(&r, p);
        }
        if (i % 4 == 2) {
            p->offset[1] = NAN;
        }
        p->options = (bloch_options){sizeof p->options, .repeats = 1 + below(&r, 2),
                                     .record = below(&r, 3), .steady = i % 5 == 4};
        if (p->options.steady) {
            p->seq.reset = (bloch_list){0};
        }
        size_t size = 0;
        double *plain = values_of(p, BLOCH_PLAN_PLAIN, &size);
        assert_false(is_unwritten(plain, 1));
        for (size_t eager = 0; eager < 2; eager++) {
            double *got = values_of(p, eager ? BLOCH_PLAN_EAGER : BLOCH_PLAN_FASTEST, &size);
            for (size_t j = 0; j < size; j++) {
                assert_true(isnan(plain[j]) ? isnan(got[j]) : fabs(got[j] - plain[j]) < 2e-13);
            }
            free(got);
        }
        free(plain);
        free(p);
    }
}

static void threads_change_no_bit(void **state) {
    (void)state;
    rng r = rng_stream(test_seed(), 0);
    protocol *p = calloc(1, sizeof *p);
    draw_sequence(&r, p, MOST_SHOTS, true);
    draw_spins(&r, p, 2);
    for (size_t b = 0; b < BLOCKS; b++) {
        p->frequency[b] += (double)b; /* no pulse recurs, so that there are several tasks */
    }
    static const double water = 3;
    p->options = (bloch_options){sizeof p->options, .threads = 1, .record = BLOCH_RECORD_ADC,
                                 .rows = {&water, 1}};
    size_t size = 0;
    double *alone = results_of(p, BLOCH_PLAN_FASTEST, true, &size);
    p->options.threads = 3;
    double *together = results_of(p, BLOCH_PLAN_FASTEST, true, &size);
    assert_memory_equal(alone, together, size * sizeof *alone);

    /* The tasks' shots are where they belong. */
    double *M = new_output(3 * POOLS * 2 * 2 * MOST_SHOTS);
    assert_int_equal(bloch_simulate_inspected(&p->seq, &p->spins,
                                              (bloch_sensitivity_result){.M = M}, &p->options,
                                              &(bloch_inspector){.style = BLOCH_PLAN_PLAIN}, NULL),
                     BLOCH_OK);
    assert_near(alone, M, 3 * POOLS * 2 * 2 * MOST_SHOTS, 1e-12);
    free(M);
    free(alone);
    free(together);
    free(p);
}

static int cancel(double fraction, void *user) {
    *(double *)user = fraction;
    return 1;
}

static void a_long_call_can_be_cancelled(void **state) {
    (void)state;
    rng r = rng_stream(test_seed(), 0);
    protocol *p = calloc(1, sizeof *p);
    draw_sequence(&r, p, 1, false);
    draw_spins(&r, p, 1);
    static const double velocity[] = {0, 0, 1e-9};
    p->spins.velocity = (bloch_list){velocity, 1};
    double fraction = -1;
    p->options = (bloch_options){sizeof p->options, .progress = cancel, .user = &fraction,
                                 .repeats = 1000000000};
    double M[3 * POOLS];
    assert_int_equal(bloch_simulate(&p->seq, &p->spins, M, NULL, NULL, &p->options, NULL),
                     BLOCH_CANCELLED);
    assert_true(fraction > 0 && fraction < 0.01);
    free(p);
}

/* The tape cannot hold so many steps, which as repeats are squared instead. */
static void a_full_tape_gives_way_to_going_forward(void **state) {
    (void)state;
    enum { REPEATS = 12000, ENTRIES = 3 * POOLS * PARAMETERS };
    rng r = rng_stream(test_seed(), 0);
    protocol *p = calloc(1, sizeof *p);
    draw_spins(&r, p, 1);
    static double rf[2 * REPEATS];
    static double offset[2 * REPEATS];
    for (size_t k = 0; k < 2 * REPEATS; k++) {
        rf[k] = 300;
        offset[k] = k % 2 == 0 ? 500 : -500;
    }
    static const double dt = 1e-8;
    double J[2][ENTRIES];
    for (size_t way = 0; way < 2; way++) {
        const size_t steps = way == 0 ? 2 : 2 * REPEATS;
        const bloch_sequence seq = {sizeof seq, .dt = {&dt, 1}, .rf = {rf, NULL, 1, steps},
                                    .offset = {offset, steps}};
        const bloch_options options = {sizeof options, .repeats = way == 0 ? REPEATS : 1};
        assert_int_equal(bloch_sensitivity(&seq, &p->spins, NULL, J[way], &options, NULL),
                         BLOCH_OK);
    }
    assert_near(J[1], J[0], ENTRIES, 1e-13);
    free(p);
}

static void bad_structs_are_refused(void **state) {
    (void)state;
    rng r = rng_stream(test_seed(), 0);
    protocol *p = calloc(1, sizeof *p);
    draw_sequence(&r, p, 1, false);
    draw_spins(&r, p, 1);
    bloch_error error;
#define REFUSED(status, text)                                                                      \
    assert_true(is_refusal(bloch_simulate(&p->seq, &p->spins, NULL, NULL, NULL, NULL, &error),     \
                           &error, status, 0, text))
    p->pools[1].line = (bloch_line)9;
    REFUSED(BLOCH_ERROR_VALUE, "spins.pools(2).line, of pool 3");
    p->pools[1].struct_size = offsetof(bloch_pool, R);
    REFUSED(BLOCH_ERROR_TYPE, "spins.pools(2).R, of pool 3: required");
    p->each[1] = NULL;
    REFUSED(BLOCH_ERROR_TYPE, "spins.pools(2): required");
    p->spins.pools = NULL;
    REFUSED(BLOCH_ERROR_TYPE, "spins.pools: required");
    p->spins.pool_count = SIZE_MAX;
    REFUSED(BLOCH_ERROR_LIMIT, "16 pools");
    free(p);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(shortcuts_change_nothing_but_rounding),
        cmocka_unit_test(spins_side_by_side_change_nothing_but_rounding),
        cmocka_unit_test(threads_change_no_bit),
        cmocka_unit_test(a_long_call_can_be_cancelled),
        cmocka_unit_test(a_full_tape_gives_way_to_going_forward),
        cmocka_unit_test(bad_structs_are_refused),
    };
    return run_on_every_set(tests, COUNT(tests));
}
