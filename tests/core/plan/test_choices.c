/* Each shortcut is taken where it should be, and only there, and gives what the plain plan does. */
#include <complex.h>
#include <math.h>
#include <string.h>

#include "scan.h"

enum { SPINS = 160, LINES = 24, PULSE_STEPS = 400, SAMPLES = 16 };

/* A gradient echo, and what each case changes in it. */
typedef struct variant {
    size_t spins, kinds, channels, repeats;
    double scale_step, frequency_step, chirp, noise, miss;
    bloch_record record;
    bool no_samples, unequal_rates, moving, masked;
} variant;

static void add_spins(scan *s, const variant *v) {
    const size_t P = v->spins ? v->spins : SPINS;
    double *R = scenario_array(&s->flat, 3 * P);
    double *position = scenario_array(&s->flat, 3 * P);
    double *b1 = scenario_array(&s->flat, 2 * s->channels * P);
    for (size_t p = 0; p < P; p++) {
        const double u = (double)(v->kinds ? p % v->kinds : p);
        R[3 * p] = R[3 * p + 1] = 15 + 8 * sin(u);
        R[3 * p + 2] = 1.5 + cos(3 * u);
        position[3 * p] = 0.1 * sin(5.0 * (double)p);
        position[3 * p + 1] = 0.1 * cos(7.0 * (double)p);
        position[3 * p + 2] = 4e-3 * sin(11 * u);
        for (size_t i = 0; i < s->channels; i++) {
            b1[s->channels * p + i] = 0.8 + 0.2 * sin(13 * u + (double)i);
            b1[s->channels * (P + p) + i] = 0.4 * cos(17 * u);
        }
    }
    R[3 * P - 2] *= v->unequal_rates ? 1.5 : 1;
    R[0] = v->masked ? NAN : R[0];
    static const double velocity[3] = {0, 0, 1e-3};
    s->flat.spins = (bloch_spins){sizeof s->flat.spins, .R = {R, P}, .position = {position, P},
                                  .velocity = {v->moving ? velocity : NULL, 1},
                                  .b1 = {b1, b1 + s->channels * P, s->channels, P}};
    s->flat.options.repeats = v->repeats;
    s->flat.options.record = v->record;
}

static void make_scan(scan *s, const variant *v) {
    *s = (scan){.channels = v->channels ? v->channels : 1};
    rng r = rng_stream(test_seed(), 0);
    const scan_step rf = {.dt = 2e-6, .rf = 2000, .grad = {0, 0, 1e6}};
    scan_block pulse = scan_store_sinc(s, rf, PULSE_STEPS, v->chirp);
    for (size_t k = 0; k < PULSE_STEPS; k++) {
        s->steps[k].rf *= 1 + v->noise * uniform(&r, -1, 1);
    }
    scan_block encoding = scan_store(s, (scan_step){.dt = 1e-4, .grad = {-2e5, 1e5, -1e6}}, 4);
    scan_block readout =
        scan_store(s, (scan_step){.dt = 2e-5, .grad = {5e5}, .adc = !v->no_samples}, SAMPLES);
    readout.count += scan_store(s, (scan_step){.dt = 2e-3, .grad = {0, 0, 1e5}}, 3).count;
    for (size_t line = 0; line < LINES; line++) {
        const double n = (double)line;
        if (v->miss != 0) {
            pulse = scan_store_sinc(s, rf, PULSE_STEPS, v->chirp);
            s->steps[pulse.first + 150 + line].rf *= 1 + v->miss;
        }
        pulse.rf = (1 - v->scale_step * n) * cexp(I * n * (n + 1));
        pulse.frequency = v->frequency_step * (double)(line % 3);
        encoding.grad[1] = n / LINES - 0.5;
        readout.adc_phase = n * (n + 1);
        scan_play(s, pulse);
        scan_play(s, encoding);
        scan_play(s, readout);
    }
    scan_finish(s);
    add_spins(s, v);
}

/* The choices for the compact form, which must be those for the flat one where there are tiles. */
static choices choose(variant v) {
    scan s;
    make_scan(&s, &v);
    playing plain = play_as(BLOCH_PLAN_PLAIN, &s.flat.seq, &s.flat, false);
    playing flat = play_as(BLOCH_PLAN_FASTEST, &s.flat.seq, &s.flat, false);
    playing compact = play_as(BLOCH_PLAN_FASTEST, &s.compact, &s.flat, false);
    const choices none = {.steps = plain.sizes.steps, .passes = v.repeats ? v.repeats : 1};
    assert_memory_equal(&plain.chose, &none, offsetof(choices, reorders));
    assert_true(playings_agree(&s.flat, &flat, &plain, 0.1));
    assert_true(playings_agree(&s.flat, &compact, &plain, 0.1));
    if (!compact.chose.single_spins) {
        assert_int_equal(flat.chose.maps, compact.chose.maps);
        assert_int_equal(flat.chose.steps, compact.chose.steps);
    }
    const choices chosen = compact.chose;
    playing_free(&plain);
    playing_free(&flat);
    playing_free(&compact);
    scan_free(&s);
    return chosen;
}

static void one_map_serves_every_phase(void **state) {
    (void)state;
    for (size_t channels = 1; channels <= 2; channels++) {
        const choices c = choose((variant){.channels = channels});
        assert_int_equal(c.maps, 1);
        assert_int_equal(c.map_uses, LINES);
        assert_int_equal(c.steps + c.interpolated_uses + c.kinds, 0);
        assert_int_equal(c.smooth_blocks > 0, channels == 1);
    }
}

static void gaps_merge_and_readouts_repeat(void **state) {
    (void)state;
    choices c = choose((variant){0});
    /* Each line has the encoding with the first sample, the other samples, and the spoiler. */
    assert_int_equal(c.gaps, 3 * LINES);
    assert_int_equal(c.readout_samples, (SAMPLES - 1) * LINES);
    assert_int_equal(c.kept_gaps, 2);
    c = choose((variant){.no_samples = true});
    assert_int_equal(c.gaps, LINES);
}

static void scales_are_interpolated_and_each_frequency_has_a_map(void **state) {
    (void)state;
    choices c = choose((variant){.scale_step = 0.04});
    assert_int_equal(c.interpolated_uses, LINES);
    assert_in_range(c.maps, 5, 9);
    c = choose((variant){.frequency_step = 4000});
    assert_int_equal(c.maps, 3);
    assert_int_equal(c.map_uses, LINES);
    assert_true(c.smooth_blocks >= 3);
}

/* One step of 400 differs, by 1e-7 or by far less. */
static void near_misses_are_never_merged(void **state) {
    (void)state;
    const double misses[] = {1e-7, 1e-11};
    for (size_t i = 0; i < COUNT(misses); i++) {
        const choices c = choose((variant){.miss = misses[i], .spins = 40});
        assert_int_equal(c.map_uses, 0);
        assert_int_equal(c.steps, LINES * PULSE_STEPS);
    }
}

static void only_smooth_pulses_get_smooth_blocks(void **state) {
    (void)state;
    assert_true(choose((variant){.chirp = 2e-3}).smooth_blocks > 0);
    assert_true(choose((variant){.noise = 1e-6}).smooth_blocks > 0); /* as files round */
    assert_int_equal(choose((variant){.spins = 40}).smooth_blocks, 0);
    (void)choose((variant){.chirp = 0.3});
    (void)choose((variant){.noise = 1e-3});
    (void)choose((variant){.noise = 0.5});
}

static void equal_spins_share_their_maps(void **state) {
    (void)state;
    assert_int_equal(choose((variant){.kinds = 3}).kinds, 3);
    assert_int_equal(choose((variant){.kinds = 40, .masked = true, .scale_step = 0.04}).kinds, 40);
    assert_int_equal(choose((variant){.kinds = 100}).kinds, 0);
}

static void what_breaks_a_shortcut_gets_plain_steps(void **state) {
    (void)state;
    const variant variants[] = {{.unequal_rates = true},
                                {.moving = true, .repeats = 6, .spins = 9},
                                {.record = BLOCH_RECORD_ALL, .spins = 9}};
    for (size_t i = 0; i < COUNT(variants); i++) {
        const choices c = choose(variants[i]);
        assert_int_equal(c.maps + c.gaps, 0);
        assert_int_equal(c.steps, LINES * (PULSE_STEPS + 7 + SAMPLES));
        assert_int_equal(c.same_but_for_rf > 0, !variants[i].moving);
    }
}

static void a_lone_spin_uses_the_recurrences_that_are_stated(void **state) {
    (void)state;
    const choices c = choose((variant){.spins = 1});
    assert_true(c.single_spins);
    assert_int_equal(c.map_uses, LINES);
    assert_false(choose((variant){.spins = 5}).single_spins);
}

static choices choose_for_steps(const scan_step *steps, size_t count, size_t repeats, bool slopes) {
    scan s = {.channels = 1};
    for (size_t k = 0; k < count; k++) {
        scan_play(&s, scan_store(&s, steps[k], 1));
    }
    scan_finish(&s);
    add_spins(&s, &(variant){.spins = 9, .repeats = repeats});
    playing plain = play_as(BLOCH_PLAN_PLAIN, &s.flat.seq, &s.flat, slopes);
    playing fast = play_as(BLOCH_PLAN_FASTEST, &s.flat.seq, &s.flat, slopes);
    assert_true(playings_agree(&s.flat, &fast, &plain, 1));
    playing_free(&plain);
    playing_free(&fast);
    scan_free(&s);
    return fast.chose;
}

static void equal_steps_are_reused_only_if_every_number_is_equal(void **state) {
    (void)state;
    const scan_step step = {1e-3, 300 + 100 * I, 50, {1e3, 2e3, 3e5}, .offset = 70};
    assert_int_equal(choose_for_steps((scan_step[]){step, step, step}, 3, 1, false).same_steps, 2);
    for (size_t i = 0; i < 8; i++) {
        scan_step pair[] = {step, step};
        ((double *)&pair[1])[i] *= i == 0 ? 2 : -1;
        const choices c = choose_for_steps(pair, 2, 1, false);
        assert_int_equal(c.same_steps, 0);
        assert_int_equal(c.same_but_for_rf, i == 1 || i == 2);
    }
}

static void repeats_are_squared_or_replayed(void **state) {
    (void)state;
    scan_step steps[] = {
        {1e-3, .rf = 500}, {1e-3, .rf = 700 * I}, {2e-3, .grad = {1e4}}, {3e-3, .spoil = 1}};
    for (int slopes = 0; slopes < 2; slopes++) {
        steps[2].adc = 0;
        choices c = choose_for_steps(steps, 4, 5, slopes);
        assert_true(!c.squares && c.passes == 5);
        c = choose_for_steps(steps, 4, 1000, slopes);
        assert_true(c.squares && c.passes == 0);
        steps[2].adc = 1;
        c = choose_for_steps(steps, 4, 60, slopes);
        assert_true(!c.squares && c.passes == 60);
        assert_int_equal(c.map_uses, 2);
        assert_int_equal(c.steps + c.gaps, 0);
    }
}

static void derivatives_go_through_the_maps(void **state) {
    (void)state;
    const variant variants[] = {{.chirp = 2e-3, .frequency_step = 3000, .spins = 130},
                                {.scale_step = 0.04, .spins = 130},
                                {.kinds = 3, .masked = true, .spins = 70}};
    for (size_t i = 0; i < COUNT(variants); i++) {
        scan s;
        make_scan(&s, &variants[i]);
        playing plain = play_as(BLOCH_PLAN_PLAIN, &s.compact, &s.flat, true);
        playing fast = play_as(BLOCH_PLAN_FASTEST, &s.compact, &s.flat, true);
        assert_int_equal(fast.chose.map_uses, LINES);
        assert_true(fast.chose.smooth_blocks + fast.chose.kinds > 0);
        assert_true(playings_agree(&s.flat, &fast, &plain, 0.1));
        playing_free(&plain);
        playing_free(&fast);
        scan_free(&s);
    }
}

static void threads_change_no_bit_of_a_planned_scan(void **state) {
    (void)state;
    enum { CROWD = 3000 };
    for (size_t i = 0; i < 2; i++) {
        scan s;
        make_scan(&s, &(variant){.spins = CROWD, .kinds = i * 900, .scale_step = 0.04});
        double *group = scenario_array(&s.flat, CROWD);
        for (size_t p = 0; p < CROWD; p++) {
            group[p] = (double)(1 + p % 7);
        }
        s.flat.spins.group = (bloch_list){group, CROWD};
        s.flat.options.threads = 1;
        playing alone = play_as(BLOCH_PLAN_FASTEST, &s.compact, &s.flat, false);
        s.flat.options.threads = 5;
        playing shared = play_as(BLOCH_PLAN_FASTEST, &s.compact, &s.flat, false);
        assert_true(shared.chose.reorders);
        assert_true(playings_agree(&s.flat, &shared, &alone, 0));
        playing_free(&alone);
        playing_free(&shared);
        scan_free(&s);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(one_map_serves_every_phase),
        cmocka_unit_test(gaps_merge_and_readouts_repeat),
        cmocka_unit_test(scales_are_interpolated_and_each_frequency_has_a_map),
        cmocka_unit_test(near_misses_are_never_merged),
        cmocka_unit_test(only_smooth_pulses_get_smooth_blocks),
        cmocka_unit_test(equal_spins_share_their_maps),
        cmocka_unit_test(what_breaks_a_shortcut_gets_plain_steps),
        cmocka_unit_test(a_lone_spin_uses_the_recurrences_that_are_stated),
        cmocka_unit_test(equal_steps_are_reused_only_if_every_number_is_equal),
        cmocka_unit_test(repeats_are_squared_or_replayed),
        cmocka_unit_test(derivatives_go_through_the_maps),
        cmocka_unit_test(threads_change_no_bit_of_a_planned_scan),
    };
    return run_on_every_set(tests, COUNT(tests));
}
