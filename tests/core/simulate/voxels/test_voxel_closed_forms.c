/* Voxels against closed forms, and against the textbook phase graph. */
#include "voxel_oracles.h"
#include "voxel_scans.h"

#include <math.h>
#include <stdlib.h>

static double sinc(double x) {
    return x == 0 ? 1 : sin(x) / x;
}

/* The voxel's last sample must be `expected`. */
static void assert_last_sample(scan *s, const voxel *v, double complex expected) {
    scan_finish(s);
    trace got;
    assert_int_equal(trace_voxels(&s->compact, 1, v, 1, 1e-6, &got).count, 0);
    const double complex sample = got.values[got.count - FINAL_VALUES - 1];
    assert_true(cabs(expected) > 1e-5);
    assert_near(((double[]){creal(sample), cimag(sample)}),
                ((double[]){creal(expected), cimag(expected)}), 2, 1e-6);
    free(got.values);
    scan_free(s);
}

static void a_box_gives_a_sinc_for_each_edge(void **state) {
    (void)state;
    const voxel v = {1, 0.1, 70, .position = {0.02, -0.03, 0.01}, {2e-3, 3e-3, 5e-3}};
    for (size_t i = 0; i < 12; i++) {
        const double k[] = {900.0 * (double)i, -110.0 * (double)i, 70.0 * (double)i};
        scan s = {.channels = 1};
        play_instant(&s, M_PI / 2);
        play_gap(&s, 0.01, k[0], k[1], k[2], 1 + 9 * i);
        double complex expected = -I * cexp((I * v.offset - 1 / v.T2) * 0.01);
        for (size_t axis = 0; axis < 3; axis++) {
            expected *= cexp(I * k[axis] * v.position[axis]) * sinc(k[axis] * v.size[axis] / 2);
        }
        assert_last_sample(&s, &v, expected);
    }
}

static void a_line_decays_and_is_refocused(void **state) {
    (void)state;
    const voxel v = {1, 0.1, .line = 40};
    for (size_t i = 1; i < 8; i++) {
        const double t = 0.005 * (double)i;
        scan decay = {.channels = 1};
        play_instant(&decay, M_PI / 2);
        play_gap(&decay, t, 0, 0, 0, i);
        assert_last_sample(&decay, &v, -I * exp(-t * (1 / v.T2 + v.line)));

        scan echo = {.channels = 1};
        play_instant(&echo, M_PI / 2);
        play_gap(&echo, 0.02, 0, 0, 0, 0);
        play_instant(&echo, I * M_PI);
        play_gap(&echo, t, 0, 0, 0, i);
        assert_last_sample(&echo, &v, -I * exp(-(0.02 + t) / v.T2 - v.line * fabs(t - 0.02)));
    }
}

/* Stejskal and Tanner: b = q^2 (Delta - delta / 3). */
static void a_pulsed_gradient_spin_echo_has_its_b_value(void **state) {
    (void)state;
    const voxel v = {1, 0.2, 30, .position = {0.01, 0.02, 0}, {2e-3, 2e-3, 2e-3}, 15, 2e-9};
    for (size_t i = 0; i < 5; i++) {
        const double q = 4e4 * (double)i;
        scan s = {.channels = 1};
        play_instant(&s, M_PI / 2);
        play_gap(&s, 0.012, 0.6 * q, 0, -0.8 * q, 0);
        play_gap(&s, 0.01, 0, 0, 0, 0);
        play_instant(&s, I * M_PI);
        play_gap(&s, 0.01, 0, 0, 0, 0);
        play_gap(&s, 0.012, 0.6 * q, 0, -0.8 * q, 1);
        const double b = q * q * (0.032 - 0.012 / 3);
        assert_last_sample(&s, &v, -I * exp(-0.044 / v.T2 - b * v.diffusion));
    }
}

/* Whole turns across the box hide every other pathway. */
static void a_stimulated_echo_is_half_of_what_was_stored(void **state) {
    (void)state;
    const voxel v = {0.9, 0.1, 50, .position = {0, 0, 0.004}, {0, 0, 1e-3}, 25, 1e-9};
    for (size_t turns = 2; turns < 20; turns += 5) {
        const double q = 2 * M_PI * (double)turns / v.size[2];
        scan s = {.channels = 1};
        play_instant(&s, M_PI / 2);
        play_gap(&s, 0.01, 0, 0, q, 0);
        play_instant(&s, M_PI / 2);
        play_gap(&s, 0.15, 0, 0, 5 * q, 0);
        play_instant(&s, M_PI / 2);
        play_gap(&s, 0.01, 0, 0, q, 1);
        const double b = q * q * (0.16 - 0.01 / 3);
        assert_last_sample(&s, &v, 0.5 * I * exp(-0.02 / v.T2 - 0.15 / v.T1 - b * v.diffusion));
    }
}

static void assert_like_the_textbook(scan *s, const voxel *v, double quantum, double tolerance) {
    scan_finish(s);
    const trace expected = textbook_graph(&s->flat.seq, v, quantum, 1);
    (void)assert_meets(&s->compact, 1, v, tolerance, expected);
    free(expected.values);
    scan_free(s);
}

static void a_diffusion_weighted_steady_state_is_the_textbooks(void **state) {
    (void)state;
    const double q = 2 * M_PI * 7.3 / 2e-3;
    for (size_t i = 0; i < 2; i++) {
        voxel v = i == 0 ? white_matter : fluid;
        v.size[2] = 2e-3;
        v.diffusion = i == 0 ? 0.7e-9 : 3e-9;
        scan s = {.channels = 1};
        for (size_t n = 0; n < 200; n++) {
            play_instant(&s, 30 * DEGREE);
            play_gap(&s, 2e-3, 0, 0, 0, 1);
            play_gap(&s, 8e-3, 0, 0, q, 0);
            play_gap(&s, 0.015, 0, 0, 0, 1);
        }
        assert_like_the_textbook(&s, &v, q, 1e-5);
    }
}

/* The cases cross what core/kernel/voxels/trains.h tells apart: the axis of the pulses, the sign of
 * the spoiler, whole turns or not, and all that may interrupt a train. */
static void trains_of_pulses_are_the_textbooks(void **state) {
    (void)state;
    for (size_t index = 0; index < 12 + scaled(60); index++) {
        rng r = rng_stream(test_seed(), index);
        voxel v = {log_uniform(&r, 0.3, 3), log_uniform(&r, 0.03, 0.3), .size[2] = 1e-3};
        v.offset = index % 4 == 3 ? 90 : 0;
        v.start[below(&r, 3)] = chance(&r, 0.3) ? -0.4 : 0;
        const double q = (index % 3 == 0 ? -2 : 2) * M_PI / 1e-3 * (chance(&r, 0.5) ? 1 : 0.77);
        const double complex axis = index % 4 == 1 ? I : 1;
        const double interruptions = chance(&r, 0.5) ? 0.02 : 0;
        const bool wanders = chance(&r, 0.5);
        const bool is_late = chance(&r, 0.3);
        scan s = {.channels = 1};
        for (size_t n = 0; n < 150; n++) {
            const double phase = index % 4 == 2              ? (double)n * (double)n
                                 : chance(&r, interruptions) ? 1
                                                             : M_PI * (double)n;
            play_instant(&s, axis * cexp(I * phase) * (0.1 + fabs(sin(0.05 * (double)n))));
            play_gap(&s, 2e-3, 0, 0, is_late != chance(&r, interruptions) ? q : 0, 0);
            play_gap(&s, 1e-3, 0, 0, 0, chance(&r, interruptions) ? 2 * below(&r, 2) : 1);
            play_gap(&s, wanders ? uniform(&r, 5e-3, 9e-3) : 7e-3, 0, 0,
                     chance(&r, interruptions) ? -2 * q
                     : is_late                 ? 0
                                               : q,
                     0);
            s.steps[s.step_count - 1].spoil = chance(&r, interruptions);
        }
        assert_like_the_textbook(&s, &v, fabs(q), chance(&r, 0.5) ? 1e-3 : 1e-6);
    }
}

/* So many entries are worth a search for the states that can be spared. */
static void a_dictionary_is_the_textbooks(void **state) {
    (void)state;
    enum { SIDE = 25, ENTRIES = SIDE * SIDE };
    static voxel entries[ENTRIES];
    static trace got[ENTRIES];
    scan s;
    fingerprinting(&s, 160, 0, 2e-3);
    for (size_t i = 0; i < ENTRIES; i++) {
        const size_t row = i / SIDE;
        entries[i] =
            (voxel){0.3 + 0.1 * (double)(i % SIDE), 0.02 + 0.009 * (double)row, .size[2] = 1e-3};
    }
    assert_int_equal(trace_voxels(&s.compact, 1, entries, ENTRIES, 1e-3, got).count, 0);
    for (size_t i = 0; i < ENTRIES; i++) {
        if (i % 13 == 0) {
            const trace expected = textbook_graph(&s.flat.seq, &entries[i], 2 * M_PI / 1e-3, 1);
            assert_true(trace_distance(got[i], expected) <= 1e-3);
            free(expected.values);
        }
        free(got[i].values);
    }
    scan_free(&s);
}

/* Many voxels share the weights of a long readout, at which a thin box lets out every order. The
 * second readout is too long for a polynomial, and the voxels' diffusion differs. */
static void long_readouts_of_a_crowd_are_the_textbooks(void **state) {
    (void)state;
    enum { VOXELS = 600, SAMPLES = 40 };
    static voxel voxels[VOXELS];
    static trace got[VOXELS];
    const double q = 400;
    scan s = {.channels = 1};
    for (size_t n = 0; n < 30; n++) {
        play_instant(&s, 0.7 * cexp(I * n * n));
        play_gap(&s, 1e-3, 0, 0, -q * SAMPLES / 2, 0);
        play_gap(&s, 4e-3, 0, 0, q * SAMPLES, SAMPLES);
    }
    scan_finish(&s);
    for (size_t i = 0; i < 2; i++) {
        for (size_t p = 0; p < VOXELS; p++) {
            voxels[p] =
                (voxel){2, 0.3 + 1e-3 * (double)p, 0.1 * (double)p, .size[2] = i == 0 ? 1e-4 : 2e-3,
                        .diffusion = 5e-12 * (double)(p * i)};
        }
        assert_int_equal(trace_voxels(&s.compact, 1, voxels, VOXELS, 1e-5, got).count, 0);
        for (size_t p = 0; p < VOXELS; p++) {
            if (p % 299 == 0) {
                const trace expected = textbook_graph(&s.flat.seq, &voxels[p], q, 1);
                assert_true(trace_distance(got[p], expected) <= 1e-5);
                free(expected.values);
            }
            free(got[p].values);
        }
    }
    scan_free(&s);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_box_gives_a_sinc_for_each_edge),
        cmocka_unit_test(a_line_decays_and_is_refocused),
        cmocka_unit_test(a_pulsed_gradient_spin_echo_has_its_b_value),
        cmocka_unit_test(a_stimulated_echo_is_half_of_what_was_stored),
        cmocka_unit_test(a_diffusion_weighted_steady_state_is_the_textbooks),
        cmocka_unit_test(trains_of_pulses_are_the_textbooks),
        cmocka_unit_test(a_dictionary_is_the_textbooks),
        cmocka_unit_test(long_readouts_of_a_crowd_are_the_textbooks),
    };
    return run_on_every_set(tests, COUNT(tests));
}
