/* bloch_kspace against a plain sum over the played steps. */
#include "harness.h"
#include "random.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { STORED = 40, BLOCKS = 30, PLAYED = STORED * BLOCKS, PULSES = 25 };

/* A random compact sequence, and the same written out. */
typedef struct twins {
    double dt[STORED], rf[STORED], grad[3 * STORED], adc[STORED], reset[STORED];
    double first[BLOCKS], count[BLOCKS], gain[BLOCKS], frequency[BLOCKS], scale[3 * BLOCKS];
    double flat_dt[PLAYED], flat_re[PLAYED], flat_im[PLAYED], flat_frequency[PLAYED];
    double flat_grad[3 * PLAYED], flat_adc[PLAYED], flat_reset[PLAYED];
    bloch_blocks blocks;
    bloch_sequence compact, flat;
    size_t steps, samples;
    double duration;
} twins;

static void draw_block(rng *r, twins *w, size_t b) {
    const size_t first = below(r, STORED);
    const size_t count = below(r, STORED - first + 1);
    w->first[b] = (double)(first + 1);
    w->count[b] = (double)count;
    w->gain[b] = chance(r, 0.1) ? 0 : uniform(r, -2, 2);
    w->frequency[b] = chance(r, 0.5) ? 0 : uniform(r, -3000, 3000);
    random_vector(r, 1, w->scale + 3 * b);
    double tau = 0;
    for (size_t i = first; i < first + count; i++) {
        const size_t j = w->steps++;
        w->duration += w->flat_dt[j] = w->dt[i];
        w->samples += (w->flat_adc[j] = w->adc[i]) != 0;
        w->flat_reset[j] = w->reset[i];
        w->flat_re[j] = w->gain[b] * w->rf[i] * cos(w->frequency[b] * tau);
        w->flat_im[j] = w->gain[b] * w->rf[i] * sin(w->frequency[b] * tau);
        w->flat_frequency[j] = w->frequency[b];
        for (size_t axis = 0; axis < 3; axis++) {
            w->flat_grad[3 * j + axis] = w->grad[3 * i + axis] * w->scale[3 * b + axis];
        }
        tau += w->dt[i];
    }
}

static void draw(rng *r, twins *w) {
    memset(w, 0, sizeof *w);
    bool driven = false;
    for (size_t i = 0; i < STORED; i++) {
        driven ^= chance(r, 0.3);
        w->dt[i] = uniform(r, 1e-4, 1e-3);
        w->rf[i] = driven ? uniform(r, 100, 2000) : 0;
        w->adc[i] = chance(r, 0.15);
        w->reset[i] = chance(r, 0.02);
        random_vector(r, 1e5, w->grad + 3 * i);
    }
    for (size_t b = 0; b < BLOCKS; b++) {
        draw_block(r, w, b);
    }
    w->blocks = (bloch_blocks){sizeof w->blocks,       {w->first, BLOCKS},
                               {w->count, BLOCKS},     {w->gain, NULL, 1, BLOCKS},
                               {w->frequency, BLOCKS}, .grad = {w->scale, BLOCKS}};
    w->compact = (bloch_sequence){
        sizeof w->compact,         .dt = {w->dt, STORED},   .rf = {w->rf, NULL, 1, STORED},
        .grad = {w->grad, STORED}, .adc = {w->adc, STORED}, .reset = {w->reset, STORED},
        .blocks = &w->blocks};
    const size_t T = w->steps;
    w->flat = (bloch_sequence){sizeof w->flat,
                               .dt = {w->flat_dt, T},
                               .rf = {w->flat_re, w->flat_im, 1, T},
                               .rf_frequency = {w->flat_frequency, T},
                               .grad = {w->flat_grad, T},
                               .adc = {w->flat_adc, T},
                               .reset = {w->flat_reset, T}};
}

static void add_up(const twins *w, const double *times, const char *uses, double *k, double *t) {
    double now = 0, area[3] = {0};
    for (size_t j = 0, p = 0; j < w->steps; j++) {
        const double end = now + w->flat_dt[j];
        for (bool at_pulse = true; at_pulse;) {
            at_pulse = p < PULSES && times[p] < end;
            const double until = at_pulse ? times[p] : end;
            const int use = at_pulse ? uses[p++] : 'o';
            for (size_t axis = 0; axis < 3; axis++) {
                area[axis] += w->flat_grad[3 * j + axis] * (until - now);
                area[axis] *= use == 'e' || use == 'u' ? 0 : use == 'r' ? -1 : 1;
            }
            now = until;
        }
        if (w->flat_adc[j]) {
            memcpy(k, area, sizeof area);
            k += 3;
            *t++ = now;
        }
        if (w->flat_reset[j]) {
            memset(area, 0, sizeof area);
        }
    }
}

static void both_forms_follow_given_pulses(void **state) {
    (void)state;
    static twins w;
    static double k[3 * PLAYED], t[PLAYED], true_k[3 * PLAYED], true_t[PLAYED];
    for (size_t trial = 0; trial < scaled(300); trial++) {
        rng r = rng_stream(test_seed(), trial);
        draw(&r, &w);
        double times[PULSES];
        char uses[PULSES + 1] = "";
        for (size_t p = 0; p < PULSES; p++) {
            times[p] = (p ? times[p - 1] : 0) + uniform(&r, 0, w.duration / PULSES);
            uses[p] = "errrispou"[below(&r, 9)];
        }
        add_up(&w, times, uses, true_k, true_t);
        const bloch_pulse_list pulses = {sizeof pulses, {times, PULSES}, uses};
        for (int compact = 0; compact < 2; compact++) {
            const bloch_sequence *seq = compact ? &w.compact : &w.flat;
            size_t samples = 0;
            assert_int_equal(bloch_count_samples(seq, &samples, NULL), BLOCH_OK);
            assert_int_equal(samples, w.samples);
            assert_int_equal(bloch_kspace(seq, &pulses, k, t, NULL, NULL), BLOCH_OK);
            assert_near(k, true_k, 3 * samples, 1e-8);
            assert_near(t, true_t, samples, 1e-13);
        }
    }
}

static void both_forms_guess_the_same_pulses(void **state) {
    (void)state;
    static twins w;
    static double k[3 * PLAYED], flat_k[3 * PLAYED];
    for (size_t trial = 0; trial < scaled(300); trial++) {
        rng r = rng_stream(test_seed(), 1000 + trial);
        draw(&r, &w);
        assert_int_equal(bloch_kspace(&w.flat, NULL, flat_k, NULL, NULL, NULL), BLOCH_OK);
        assert_int_equal(bloch_kspace(&w.compact, NULL, k, NULL, NULL, NULL), BLOCH_OK);
        assert_near(k, flat_k, 3 * w.samples, 1e-8);
    }
}

/* 2e10 played steps, which no walk through them would finish. */
static void a_huge_compact_sequence_is_not_walked(void **state) {
    (void)state;
    enum { STEPS = 200000, PASSES = 100000 };
    static double rf[STEPS], adc[STEPS], first[PASSES], k[3 * PASSES], t[PASSES];
    for (size_t i = 0; i < STEPS / 2; i++) {
        rf[i] = first[i] = 1;
    }
    adc[STEPS - 1] = 1;
    const double dt = 1e-6, grad[3] = {1000, 0, 0}, count = STEPS;
    const bloch_blocks blocks = {sizeof blocks, .first = {first, PASSES}, .count = {&count, 1}};
    const bloch_sequence seq = {sizeof seq,        .dt = {&dt, 1},      .rf = {rf, NULL, 1, STEPS},
                                .grad = {grad, 1}, .adc = {adc, STEPS}, .blocks = &blocks};
    assert_int_equal(bloch_kspace(&seq, NULL, k, t, NULL, NULL), BLOCH_OK);
    const double last[2] = {k[3 * (PASSES - 1)], t[PASSES - 1]};
    const double expected[2] = {1000 * 0.15, 0.2 * PASSES};
    assert_near(last, expected, 2, 1e-8);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(both_forms_follow_given_pulses),
                                       cmocka_unit_test(both_forms_guess_the_same_pulses),
                                       cmocka_unit_test(a_huge_compact_sequence_is_not_walked)};
    return run_once(tests, COUNT(tests));
}
