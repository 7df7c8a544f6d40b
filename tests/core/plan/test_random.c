/* Random scans, rich in recurrences and near misses, with every option: planned against plain,
 * compact against flat, and both against the oracle. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "oracle.h"
#include "scan.h"
#include "simd.h"

/* Both forms under both styles of plan. Adds what they chose to `all`. */
static void check_every_plan(const scan *s, const playing *expected, bool slopes, choices *all) {
    const bloch_sequence *forms[] = {&s->flat.seq, &s->compact};
    for (size_t i = 0; i < 5; i++) {
        const bloch_plan_style style = i == 4  ? BLOCH_PLAN_PLAIN
                                       : i < 2 ? BLOCH_PLAN_FASTEST
                                               : BLOCH_PLAN_EAGER;
        playing got = play_as(style, forms[(i + 1) % 2], &s->flat, slopes);
        if (!playings_agree(&s->flat, &got, expected, 1)) {
            fail_msg("style %d, %s, on %s", style, i % 2 ? "flat" : "compact",
                     instruction_set_name());
        }
        all->map_uses += got.chose.map_uses;
        all->interpolated_uses += got.chose.interpolated_uses;
        all->smooth_blocks += got.chose.smooth_blocks;
        all->readout_samples += got.chose.readout_samples;
        all->kept_gaps += got.chose.kept_gaps;
        all->kinds += got.chose.kinds;
        playing_free(&got);
    }
}

static void every_plan_agrees_with_the_plain_one(void **state) {
    (void)state;
    static const size_t crowds[] = {1, 2, 4, 7, 33, 70};
    choices all = {0};
    const size_t draws = scaled(100);
    for (size_t i = 0; i < draws; i++) {
        rng r = rng_stream(test_seed(), i);
        const bool slopes = i % 3 == 2;
        scan s;
        scan_draw(&s, &r, 1 + below(&r, i % 5 == 0 ? 60 : 12), i % 2 ? 150 : 20,
                  crowds[below(&r, COUNT(crowds) - slopes)]);
        playing plain = play_as(BLOCH_PLAN_PLAIN, &s.flat.seq, &s.flat, slopes);
        for (size_t set = 0; use_instruction_set(set); set++) {
            check_every_plan(&s, &plain, slopes, &all);
        }
        playing_free(&plain);
        scan_free(&s);
    }
    /* Agreement shows nothing unless the shortcuts were taken. */
    assert_true(draws < 100 ||
                (all.map_uses > 0 && all.interpolated_uses > 0 && all.smooth_blocks > 0 &&
                 all.readout_samples > 0 && all.kept_gaps > 0 && all.kinds > 0));
}

/* One or two spins leave long stretches of steps where they are stored. Here stretches with many
 * events alternate with stretches with none, over several segments. */
static void single_spins_agree_over_busy_and_quiet_steps(void **state) {
    (void)state;
    enum { STEPS = 1500 };
    static const bloch_record records[] = {BLOCH_RECORD_FINAL, BLOCH_RECORD_ADC, BLOCH_RECORD_ALL};
    for (size_t i = 0; i < 12; i++) {
        rng r = rng_stream(test_seed(), 3000 + i);
        scenario s = scenario_make((recipe){test_seed() + i, STEPS, 1 + i % 2, SHORT_STEPS,
                                            i < 6 ? STILL_FIELDS : USE_RF});
        double *adc = scenario_array(&s, STEPS);
        double *reset = scenario_array(&s, STEPS);
        bool busy = true;
        for (size_t k = 0; k < STEPS; k++) {
            busy = chance(&r, 0.005) ? !busy : busy;
            adc[k] = busy && chance(&r, 0.8);
            reset[k] = busy && chance(&r, 0.01);
        }
        s.seq.adc = (bloch_list){adc, STEPS};
        s.seq.reset = (bloch_list){reset, STEPS};
        s.options.record = records[i % 3];
        playing plain = play_as(BLOCH_PLAN_PLAIN, &s.seq, &s, false);
        for (size_t set = 0; use_instruction_set(set); set++) {
            playing got = play_as(BLOCH_PLAN_FASTEST, &s.seq, &s, false);
            assert_true(playings_agree(&s, &got, &plain, 1));
            playing_free(&got);
        }
        playing_free(&plain);
        scenario_free(&s);
    }
}

/* The oracle answers for each spin alone, and the groups are summed here. */
static void ask_oracle(const scenario *s, playing *p) {
    const bloch_sizes n = p->sizes;
    const size_t page = n.coils * n.samples;
    double *part = new_output(12 * page);
    oracle_simulate(&s->seq, &s->spins, &s->options, p->values[RESULT_M], NULL, NULL);
    if (p->values[RESULT_J]) {
        oracle_sensitivity(&s->seq, &s->spins, &s->options, p->values[RESULT_J]);
    }
    for (size_t i = SIGNAL_RE; i < RESULTS && p->values[i]; i++) {
        memset(p->values[i], 0, p->counts[i] * sizeof *part);
    }
    for (size_t spin = 0; spin < n.spins && p->values[SIGNAL_RE] && p->values[SIGNAL_IM]; spin++) {
        scenario lone = scenario_slice(s, spin, 1);
        const size_t group = s->spins.group.data ? (size_t)s->spins.group.data[spin] - 1 : 0;
        lone.spins.group = (bloch_list){0};
        oracle_simulate(&lone.seq, &lone.spins, &lone.options, NULL, part, part + page);
        if (p->values[D_RE]) {
            oracle_signal_slopes(&lone.seq, &lone.spins, &lone.options, part + 2 * page,
                                 part + 7 * page);
        }
        for (size_t k = 0; k < page; k++) {
            p->values[SIGNAL_RE][group * page + k] += part[k];
            p->values[SIGNAL_IM][group * page + k] += part[page + k];
            for (size_t j = 0; p->values[D_RE] && p->values[D_IM] && j < 5; j++) {
                p->values[D_RE][(j * n.groups + group) * page + k] += part[(2 + j) * page + k];
                p->values[D_IM][(j * n.groups + group) * page + k] += part[(7 + j) * page + k];
            }
        }
    }
    free(part);
}

static void every_plan_agrees_with_the_oracle(void **state) {
    (void)state;
    choices all = {0};
    for (size_t i = 0; i < scaled(24); i++) {
        rng r = rng_stream(test_seed(), 1000 + i);
        const bool slopes = i % 3 == 1;
        scan s;
        scan_draw(&s, &r, 2 + below(&r, 4), slopes ? 6 : 70, 1 + below(&r, 3));
        s.flat.options.repeats = s.flat.spins.velocity.data ? 1 : s.flat.options.repeats;
        playing exact = play_as(BLOCH_PLAN_PLAIN, &s.flat.seq, &s.flat, slopes);
        ask_oracle(&s.flat, &exact);
        for (size_t set = 0; use_instruction_set(set); set++) {
            check_every_plan(&s, &exact, slopes, &all);
        }
        playing_free(&exact);
        scan_free(&s);
    }
}

/* Groups are cut by tiles and by chunks in every way, and some spins are masked. */
static void each_group_is_what_its_spins_give_alone(void **state) {
    (void)state;
    enum { SPINS = 1100 };
    for (size_t i = 0; i < scaled(6); i++) {
        rng r = rng_stream(test_seed(), 2000 + i);
        scan s;
        scan_draw(&s, &r, 3, 8, SPINS);
        scenario *all = &s.flat;
        double *group = scenario_array(all, SPINS);
        double *M0 = scenario_array(all, SPINS);
        for (size_t p = 0, g = 1; p < SPINS; p++) {
            g += chance(&r, p < SPINS / 8 ? 0.1 : 0.005);
            group[i % 2 ? p : p * 7 % SPINS] = (double)g;
            M0[p] = chance(&r, 0.02) ? NAN : 1;
        }
        all->options = (bloch_options){sizeof all->options, .record = BLOCH_RECORD_NONE};
        all->spins.group = (bloch_list){group, SPINS};
        all->spins.M0 = (bloch_list){M0, SPINS};
        playing grouped = play_as(BLOCH_PLAN_FASTEST, &s.compact, all, i % 3 == 0);
        playing summed = play_as(BLOCH_PLAN_PLAIN, &s.compact, all, i % 3 == 0);
        const size_t page = summed.sizes.coils * summed.sizes.samples;
        for (size_t k = SIGNAL_RE; k < RESULTS && summed.values[k]; k++) {
            memset(summed.values[k], 0, summed.counts[k] * sizeof(double));
        }
        for (size_t p = 0; p < SPINS; p++) {
            scenario lone = scenario_slice(all, p, 1);
            lone.spins.group = (bloch_list){0};
            playing one = play_as(BLOCH_PLAN_PLAIN, &all->seq, &lone, i % 3 == 0);
            for (size_t k = SIGNAL_RE; k < RESULTS; k++) {
                for (size_t j = 0; j < one.counts[k]; j++) {
                    const size_t own = j / page * summed.sizes.groups + (size_t)group[p] - 1;
                    summed.values[k][own * page + j % page] += one.values[k][j];
                }
            }
            playing_free(&one);
        }
        assert_true(playings_agree(all, &grouped, &summed, 1));
        playing_free(&grouped);
        playing_free(&summed);
        scan_free(&s);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_plan_agrees_with_the_plain_one),
        cmocka_unit_test(single_spins_agree_over_busy_and_quiet_steps),
        cmocka_unit_test(every_plan_agrees_with_the_oracle),
        cmocka_unit_test(each_group_is_what_its_spins_give_alone),
    };
    return run_once(tests, COUNT(tests));
}
