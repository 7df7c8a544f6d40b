/* How a call on voxels runs: threads, progress, cancelling and the budget. */
#include "voxel_oracles.h"
#include "voxel_scans.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { VOXELS = 1100, GROUPS = 3, COILS = 2 };

typedef struct crowd {
    scan scan;
    bloch_spins spins;
    size_t values; /* of M, and then of both parts of the signal */
} crowd;

/* A thickness of 0 gives a dictionary; otherwise there are also slices, lines and diffusion. */
static void draw_crowd(double thickness, crowd *c) {
    static voxel voxels[VOXELS];
    static double group[VOXELS];
    static double gains[2 * COILS * VOXELS];
    rng r = rng_stream(test_seed(), 0);
    fingerprinting(&c->scan, thickness > 0 ? 8 : 140, thickness, 0);
    for (size_t p = 0; p < VOXELS; p++) {
        voxels[p] = (voxel){uniform(&r, 0.5, 2), uniform(&r, 0.05, 0.3), uniform(&r, -50, 50),
                            .size[2] = 2e-3};
        voxels[p].line = thickness > 0 ? uniform(&r, 0, 20) : 0;
        voxels[p].diffusion = thickness > 0 ? uniform(&r, 0, 1e-9) : 0;
        group[p] = 1 + (double)(p < VOXELS / 2 ? 0 : below(&r, GROUPS));
    }
    for (size_t i = 0; i < COUNT(gains); i++) {
        gains[i] = uniform(&r, -1, 1);
    }
    c->spins = spins_of_voxels(voxels, VOXELS, 1);
    c->spins.group.data = group;
    c->spins.receive = (bloch_complex_list){gains, gains + COUNT(gains) / 2, COILS, VOXELS};
    c->values = 3 * VOXELS + 2 * GROUPS * COILS * (thickness > 0 ? 8 : 140);
}

static void free_crowd(crowd *c) {
    free((void *)c->spins.R.data);
    scan_free(&c->scan);
}

static bloch_status play(const crowd *c, const bloch_options *options, double *values) {
    double *signal = values + (size_t)3 * VOXELS;
    return bloch_simulate(&c->scan.flat.seq, &c->spins, values, signal,
                          signal + (c->values - (size_t)3 * VOXELS) / 2, options, NULL);
}

static void threads_change_no_bit(void **state) {
    (void)state;
    for (size_t kind = 0; kind < 2; kind++) {
        crowd c;
        draw_crowd(5e-3 * (double)kind, &c);
        double *one = new_output(2 * c.values);
        double *several = one + c.values;
        assert_int_equal(play(&c, &(bloch_options){sizeof(bloch_options), .threads = 1}, one),
                         BLOCH_OK);
        for (size_t threads = 2; threads < 6; threads += 3) {
            const bloch_options options = {sizeof options, .threads = threads};
            assert_int_equal(play(&c, &options, several), BLOCH_OK);
            assert_memory_equal(one, several, c.values * sizeof *one);
        }
        free(one);
        free_crowd(&c);
    }
}

typedef struct watcher {
    size_t calls, patience;
    double last;
    bool goes_back;
} watcher;

static int watch(double fraction, void *user) {
    watcher *w = user;
    w->goes_back = w->goes_back || !(fraction >= w->last && fraction <= 1);
    w->last = fraction;
    return ++w->calls > w->patience;
}

/* The call would take hours, so it is sure to be asked, and ends only if it listens. */
static void a_long_call_shows_progress_and_can_be_cancelled(void **state) {
    (void)state;
    for (size_t i = 0; i < 4; i++) {
        crowd c;
        draw_crowd(i % 2 == 0 ? 0 : 5e-3, &c);
        watcher w = {.patience = 1};
        const bloch_options options = {sizeof options, .threads = 1 + i / 2, .progress = watch,
                                       .user = &w, .repeats = 100000000};
        double *M = new_output((size_t)3 * VOXELS);
        bloch_error error;
        assert_true(
            is_refusal(bloch_simulate(&c.scan.compact, &c.spins, M, NULL, NULL, &options, &error),
                       &error, BLOCH_CANCELLED, 0, ""));
        assert_int_equal(w.calls, 2);
        assert_false(w.goes_back);
        free(M);
        free_crowd(&c);
    }
}

/* Under a line, unrelated times triple the states with each pulse. */
static void states_that_blow_up_end_with_a_warning(void **state) {
    (void)state;
    rng r = rng_stream(1, 0);
    scan s = {.channels = 1};
    play_gap(&s, 1e-3, 0, 0, 0, 1);
    for (size_t n = 0; n < 13; n++) {
        play_instant(&s, M_PI / 2 * cexp(I * n * n));
        play_gap(&s, uniform(&r, 1e-3, 0.01), 0, 0, 0, n == 12);
    }
    scan_finish(&s);
    const voxel v = {4, 2, .line = 30};
    trace got;
    const warning_log log = trace_voxels(&s.compact, 1, &v, 1, 1e-7, &got);
    assert_int_equal(log.count, 1);
    assert_int_equal(log.kind, BLOCH_WARNING_ACCURACY);
    assert_non_null(strstr(log.message, "budget"));
    const char *figure = strstr(log.message, "about ");
    assert_non_null(figure);
    const trace expected = pathway_sum(&s.flat.seq, &v);
    assert_true(trace_distance(got, expected) <= strtod(figure + strlen("about "), NULL));
    free(expected.values);
    free(got.values);
    scan_free(&s);
}

static void derivatives_are_refused(void **state) {
    (void)state;
    crowd c;
    draw_crowd(0, &c);
    double *M = new_output((size_t)18 * VOXELS);
    bloch_error error;
    assert_true(is_refusal(
        bloch_sensitivity(&c.scan.compact, &c.spins, M, M + (size_t)3 * VOXELS, NULL, &error),
        &error, BLOCH_ERROR_VALUE, 0, "derivatives"));
    assert_true(is_unwritten(M, (size_t)18 * VOXELS));
    free(M);
    free_crowd(&c);
}

int main(void) {
    const struct CMUnitTest on_every_set[] = {cmocka_unit_test(threads_change_no_bit)};
    const struct CMUnitTest once[] = {
        cmocka_unit_test(derivatives_are_refused),
        cmocka_unit_test(a_long_call_shows_progress_and_can_be_cancelled),
        cmocka_unit_test(states_that_blow_up_end_with_a_warning)};
    const int status = run_once(once, COUNT(once) - (scaled(100) < 25));
    return run_on_every_set(on_every_set, COUNT(on_every_set)) | status;
}
