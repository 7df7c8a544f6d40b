/* Where steps are cut, and what time and field each carries. */
#include "support.h"

static void check_lengths(const bloch_sequence *seq, const double *microseconds, size_t count) {
    assert_int_equal(seq->dt.count, count);
    for (size_t k = 0; k < count; k++) {
        assert_near(seq->dt.data[k], round(microseconds[k] * 1e6) / 1e12, 0);
    }
}

static void check_gradient(const bloch_sequence *seq, size_t axis, size_t first,
                           const double *kilohertz, size_t count) {
    for (size_t k = 0; k < count; k++) {
        assert_near(seq->grad.data[3 * (first + k) + axis], TWO_PI * 1e3 * kilohertz[k], 1e-8);
    }
}

static void every_version_gives_the_same_steps(void **state) {
    (void)state;
    static const char *const files[][2] = {{"version_1_2.seq", "1.2.0"},
                                           {"version_1_3.seq", "1.3.1"},
                                           {"version_1_4.seq", "1.4.2"},
                                           {"version_1_5.seq", "1.5.0"},
                                           {"Séquence für Windows.seq", "1.5.0"}};
    static const double lengths[] = {100, 2000, 20, 10, 1,  2,   1,   26,  20, 10,
                                     10,  10,   10, 10, 50, 100, 100, 100, 50, 10};
    static const double x[] = {100, 300, 300, 100, -25, -50, -50, -50, -50, -50, -25};
    static const double y[] = {-100, -300, -300, -100, 0};
    static const double z[] = {0, 0, 50, 100, 100, 100, 100, 100, 50, 0};
    /* In Hz, with the phase in cycles and the time since the pulse began. */
    static const double rf[][3] = {{5000, 0, 0}, {10000, 0, 1e-6}, {5000, 0.25, 3e-6}};
    for (size_t f = 0; f < COUNT(files); f++) {
        bloch_pulseq *pulseq = load_pulseq(data_path(files[f][0]), 0, 0);
        const bloch_sequence *seq = pulseq->seq;
        assert_string_equal(pulseq->version, files[f][1]);
        assert_near(pulseq->duration, 2640e-6, 0);
        check_lengths(seq, lengths, COUNT(lengths));
        check_gradient(seq, 0, 9, x, COUNT(x));
        check_gradient(seq, 1, 9, y, COUNT(y));
        check_gradient(seq, 2, 0, z, COUNT(z));
        assert_near(seq->rf.re[0] * seq->dt.data[0], M_PI / 2, 1e-15);
        for (size_t k = 0; k < COUNT(rf); k++) {
            const double phase = 0.5 + TWO_PI * (rf[k][1] + 1000 * rf[k][2]);
            assert_near(seq->rf.re[4 + k], TWO_PI * rf[k][0] * cos(phase), 1e-10);
            assert_near(seq->rf.im[4 + k], TWO_PI * rf[k][0] * sin(phase), 1e-10);
            assert_near(seq->rf_frequency.data[4 + k], TWO_PI * 1000, 0);
        }
        assert_int_equal(pulseq->adc_times.count, 4);
        for (size_t n = 0; n < 4; n++) {
            assert_near(seq->adc.data[14 + n], 1, 0);
            assert_near(seq->adc_phase.data[14 + n], 1 + TWO_PI * 250 * (n + 0.5) * 1e-4, 1e-15);
            assert_near(pulseq->adc_times.data[n], (2280 + 100 * n) / 1e6, 0);
        }
        bloch_free_pulseq(pulseq);
    }
}

static void lists_of_zeros_are_absent(void **state) {
    (void)state;
    bloch_pulseq *pulseq = pulseq_of(HEAD(4) "[BLOCKS]\n1 0 0 0 0 0 0 0\n2 7 0 0 0 0 0 0\n");
    const bloch_sequence *seq = pulseq->seq;
    check_lengths(seq, (double[]){70}, 1);
    assert_true(!seq->rf.re && !seq->rf_frequency.data && !seq->grad.data && !seq->adc.data &&
                !seq->adc_phase.data && !seq->offset.data && !seq->spoil.data);
    assert_int_equal(pulseq->adc_times.count, 0);
    bloch_free_pulseq(pulseq);
    pulseq = pulseq_of(HEAD(4) "[BLOCKS]\n1 0 0 0 0 0 0 0\n");
    assert_int_equal(pulseq->seq->dt.count, 0);
    assert_non_null(pulseq->seq->dt.data);
    bloch_free_pulseq(pulseq);
}

static void blocks_play_in_the_order_of_the_file(void **state) {
    (void)state;
    bloch_pulseq *pulseq =
        pulseq_of(HEAD(4) "[TRAP]\n4000000000 2000 0 10 0 0\n7 1000 0 20 0 0\n"
                          "[BLOCKS]\n9 2 0 7 0 0 0 0\n3 1 0 4000000000 0 0 0 0\n5 3 0 0 0 0 0 0\n");
    check_lengths(pulseq->seq, (double[]){20, 10, 30}, 3);
    check_gradient(pulseq->seq, 0, 0, (double[]){1, 2, 0}, 3);
    bloch_free_pulseq(pulseq);
}

static void a_padded_block_pulse_of_ten_seconds_is_one_step(void **state) {
    (void)state;
    bloch_pulseq *pulseq =
        pulseq_of("[VERSION]\nmajor 1\nminor 2\nrevision 0\n[BLOCKS]\n1 0 1 0 0 0 0\n"
                  "[RF]\n1 10 1 2 50 300 0\n[SHAPES]\nshape_id 1\nnum_samples 10000120\n"
                  "0\n0\n98\n1\n0\n0\n9999997\n-1\n0\n0\n17\n"
                  "shape_id 2\nnum_samples 10000120\n0.001\n0.001\n98\n0\n0\n10000018\n");
    check_lengths(pulseq->seq, (double[]){150, 1e7, 20}, 3);
    assert_near(atan2(pulseq->seq->rf.im[1], pulseq->seq->rf.re[1]), TWO_PI * (0.1 + 0.03), 1e-13);
    assert_near(pulseq->seq->rf_frequency.data[0], 0, 0);
    bloch_free_pulseq(pulseq);
}

static const char pulse_on_a_trapezoid[] =
    HEAD(4) "[BLOCKS]\n1 30 1 1 0 0 0 0\n2 100 0 0 0 0 0 0\n[RF]\n1 100 1 2 3 30 0 0\n"
            "[TRAP]\n1 1000 50 200 50 0\n" BLOCK_SHAPES;

static void rf_under_a_ramp_is_cut_at_the_rf_raster(void **state) {
    (void)state;
    bloch_pulseq *pulseq = pulseq_of(pulse_on_a_trapezoid);
    /* On the plateau the pulse is cut at the gradient raster, for spins that move. */
    double lengths[32] = {30, [21] = 10, 10, 10, 10, 10, 10, 10, 10, 120, 50, 1000};
    for (size_t k = 1; k <= 20; k++) {
        lengths[k] = 1;
        check_gradient(pulseq->seq, 0, k, (double[]){(29.5 + (double)k) / 50}, 1);
    }
    check_lengths(pulseq->seq, lengths, COUNT(lengths));
    bloch_free_pulseq(pulseq);
}

static void max_step_bounds_ramps_and_rf_under_a_gradient(void **state) {
    (void)state;
    bloch_pulseq *pulseq = load_pulseq(save(pulse_on_a_trapezoid), 0, 20e-6);
    const double lengths[] = {15, 15,  20,        20,        20,        20,
                              20, 120, 16.666666, 16.666667, 16.666667, 1000};
    check_lengths(pulseq->seq, lengths, COUNT(lengths));
    assert_near(area_of(pulseq->seq, 0, COUNT(lengths)), 0.25, 1e-15);
    bloch_free_pulseq(pulseq);
    pulseq = load_pulseq(save(pulse_on_a_trapezoid), 0, INFINITY);
    check_lengths(pulseq->seq, (double[]){30, 20, 80, 120, 50, 1000}, 6);
    bloch_free_pulseq(pulseq);
    pulseq = load_pulseq(save(pulse_on_a_trapezoid), 0, 1e-7);
    assert_int_equal(pulseq->seq->dt.count, 1800 + 2);
    bloch_free_pulseq(pulseq);
    pulseq = load_pulseq(save(edited(pulse_on_a_trapezoid, "1 30 1 1", "1 30 1 0")), 0, 1e-7);
    check_lengths(pulseq->seq, (double[]){30, 100, 170, 1000}, 4);
    bloch_free_pulseq(pulseq);
}

static void short_steps_survive_late_in_a_long_sequence(void **state) {
    (void)state;
    bloch_pulseq *pulseq = pulseq_of(HEAD(4) "[BLOCKS]\n1 90000000000 0 0 0 0 0 0\n"
                                             "2 1 0 0 0 0 1 0\n[ADC]\n1 2 0.5 0 0 0\n");
    check_lengths(pulseq->seq, (double[]){9e11, 0.00025, 0.0005, 9.99925}, 4);
    bloch_free_pulseq(pulseq);
}

static void times_between_whole_nanoseconds_do_not_drift(void **state) {
    (void)state;
    const char *text = edited(
        HEAD(4) "[BLOCKS]\n1 30000 0 1 0 0 1 0\n"
                "[GRADIENTS]\n1 1000 1 2 0\n[ADC]\n1 3000 33333.3333333 0 0 0\n"
                "[SHAPES]\nshape_id 1\nnum_samples 2\n1\n1\n"
                "shape_id 2\nnum_samples 2\n0\n15000\n",
        "1e-05\nGradientRasterTime 1e-05", "3.33333333e-06\nGradientRasterTime 6.66666667e-06");
    bloch_pulseq *pulseq = pulseq_of(text);
    assert_int_equal(pulseq->adc_times.count, 3000);
    for (size_t n = 0; n < 3000; n++) {
        assert_near(pulseq->adc_times.data[n], (n + 0.5) * 33333.3333333e-9, 0.51e-12);
    }
    assert_near(pulseq->duration, 0.1, 1e-10);
    bloch_free_pulseq(pulseq);
}

static void a_sample_on_a_corner_adds_no_step(void **state) {
    (void)state;
    bloch_pulseq *pulseq =
        pulseq_of(HEAD(4) "[BLOCKS]\n1 4 0 1 2 0 1 0\n[TRAP]\n1 1000 10 20 10 0\n"
                          "2 0 3 4 5 6\n[ADC]\n1 2 20000 0 0 0\n");
    check_lengths(pulseq->seq, (double[]){10, 20, 10}, 3);
    assert_memory_equal(pulseq->seq->adc.data, ((double[]){1, 1, 0}), 3 * sizeof(double));
    bloch_free_pulseq(pulseq);
}

static void old_blocks_last_as_long_as_their_longest_event(void **state) {
    (void)state;
    bloch_pulseq *pulseq = pulseq_of(
        "[VERSION]\nmajor 1\nminor 3\nrevision 1\n[BLOCKS]\n1 1 0 1 0 0 0 0\n2 2 0 1 0 0 0 0\n"
        "3 1 0 0 0 0 0 1\n[TRAP]\n1 1000 0 70 0 0\n[DELAYS]\n1 30\n2 100\n"
        "[EXTENSIONS]\n1 1 1 0\nextension TRIGGERS 1\n1 1 3 500 100\n");
    check_lengths(pulseq->seq, (double[]){70, 70, 30, 600}, 4);
    bloch_free_pulseq(pulseq);
}

static void rounded_times_keep_the_block_and_the_events(void **state) {
    (void)state;
    /* A block of 16 rasters, which is 102.4 us. Each event starts at 12.8 us, written as 13. */
    const char *head = edited(
        edited(HEAD(5), "1e-05\nGradientRasterTime 1e-05", "6.4e-06\nGradientRasterTime 6.4e-06"),
        "1e-06", "6.4e-06");
    char text[1024];
    snprintf(text, sizeof text,
             "%s[BLOCKS]\n1 16 1 1 2 0 1 0\n[RF]\n1 1000 1 0 0 0 13 0 0 0 0 e\n"
             "[GRADIENTS]\n1 1e6 1e6 1e6 1 0 13\n[TRAP]\n2 1e6 26 38 26 13\n[ADC]\n1 448 200 13 0 "
             "0 0 0 0\n"
             "[SHAPES]\nshape_id 1\nnum_samples 14\n1\n0\n0\n11\n",
             head);
    bloch_pulseq *pulseq = pulseq_of(text);
    const bloch_sequence *seq = pulseq->seq;
    double flip = 0;
    for (size_t k = 0; k < seq->dt.count; k++) {
        flip += seq->rf.re[k] * seq->dt.data[k];
    }
    assert_near(pulseq->duration, 102.4e-6, 1e-19);
    assert_near(flip, TWO_PI * 1000 * 89.6e-6, 1e-14);
    assert_near(area_of(seq, 0, seq->dt.count), 89.6, 1e-11);
    assert_near(area_of(seq, 1, seq->dt.count), 26 + 38, 1e-11);
    assert_int_equal(pulseq->adc_times.count, 448);
    assert_near(pulseq->adc_times.data[447], 102.4e-6, 1e-19);
    assert_near(seq->adc.data[seq->dt.count - 1], 1, 0);
    bloch_free_pulseq(pulseq);
    refuse_pulseq(save(edited(text, "26 38 26", "26 40 26")), BLOCH_ERROR_FILE, 11,
                  "gradient event 2 lasts");
    refuse_pulseq(save(edited(text, "0 0 0 13", "0 0 0 14")), BLOCH_ERROR_FILE, 11,
                  "RF event 1 lasts");
    refuse_pulseq(save(edited(text, "200 13", "200 14")), BLOCH_ERROR_FILE, 11,
                  "ADC event 1 lasts");
}

int main(void) {
    const struct CMUnitTest pulseq_steps[] = {
        cmocka_unit_test(every_version_gives_the_same_steps),
        cmocka_unit_test(lists_of_zeros_are_absent),
        cmocka_unit_test(blocks_play_in_the_order_of_the_file),
        cmocka_unit_test(a_padded_block_pulse_of_ten_seconds_is_one_step),
        cmocka_unit_test(rf_under_a_ramp_is_cut_at_the_rf_raster),
        cmocka_unit_test(max_step_bounds_ramps_and_rf_under_a_gradient),
        cmocka_unit_test(short_steps_survive_late_in_a_long_sequence),
        cmocka_unit_test(times_between_whole_nanoseconds_do_not_drift),
        cmocka_unit_test(a_sample_on_a_corner_adds_no_step),
        cmocka_unit_test(rounded_times_keep_the_block_and_the_events),
        cmocka_unit_test(old_blocks_last_as_long_as_their_longest_event),
    };
    return cmocka_run_group_tests(pulseq_steps, NULL, NULL);
}
