/* What a file says of its pulses, readouts and soft delays. */
#include "support.h"

static void check_list(bloch_list list, const double *expected, size_t count, double tolerance) {
    assert_int_equal(list.count, count);
    for (size_t i = 0; i < count; i++) {
        assert_near(list.data[i], expected[i], tolerance);
    }
}

static void an_old_pulse_is_centred_on_its_peak(void **state) {
    (void)state;
    /* A lone peak, one that is negative, a plateau within 1e-5, a peak on a time shape, and no RF.
     */
    bloch_pulseq *pulseq =
        pulseq_of(HEAD(4) "[BLOCKS]\n1 10 1 0 0 0 0 0\n2 10 2 0 0 0 0 0\n3 10 3 0 0 0 0 0\n4 10 4 "
                          "0 0 0 0 0\n5 10 5 0 0 0 0 0\n"
                          "[RF]\n1 9 1 0 0 10 0 0\n2 9 2 0 0 10 0 0\n3 9 3 0 0 0 0 0\n4 9 1 0 4 10 "
                          "0 0\n5 0 1 0 0 10 0 0\n[SHAPES]\n"
                          "shape_id 1\nnum_samples 4\n0.5\n0.9999\n1\n0\nshape_id 2\nnum_samples "
                          "4\n-1\n0.5\n0.5\n0\n"
                          "shape_id 3\nnum_samples 4\n0.5\n0.999999\n1\n1\nshape_id 4\nnum_samples "
                          "4\n0\n10\n70\n80\n");
    check_list(pulseq->pulse_times, (double[]){12.5e-6, 110.5e-6, 202.5e-6, 380e-6, 412e-6}, 5,
               1e-19);
    assert_string_equal(pulseq->pulse_uses, "eeeee");
    bloch_free_pulseq(pulseq);
}

static char use_of(const char *text, double larmor) {
    bloch_pulseq *pulseq = load_pulseq(save(text), larmor, 0);
    const char use = pulseq->pulse_uses[0];
    bloch_free_pulseq(pulseq);
    return use;
}

static void an_old_pulse_has_the_use_that_its_flip_angle_suggests(void **state) {
    (void)state;
    /* A block pulse of 10 ms, so that 25 Hz is 90 degrees. */
    static const char text[] =
        HEAD(4) "[BLOCKS]\n1 1000 1 0 0 0 0 0\n[RF]\n1 25.002 1 0 2 0 0 0\n[SHAPES]\n"
                "shape_id 1\nnum_samples 2\n1\n1\nshape_id 2\nnum_samples 2\n0\n10000\n";
    assert_int_equal(use_of(text, 0), 'e');
    assert_int_equal(use_of(edited(text, "25.002", "25.004"), 0), 'r');
    assert_int_equal(use_of(edited(text, "25.002", "-50"), 0), 'r');
    char fat[512];
    snprintf(fat, sizeof fat, "%s", edited(text, "25.002 1 0 2 0 0", "50 1 0 2 0 -440"));
    assert_int_equal(use_of(fat, 127.7e6), 's');
    assert_int_equal(use_of(fat, 123.2e6), 'r');
    assert_int_equal(use_of(fat, 0), 'r');
    assert_int_equal(use_of(edited(fat, "-440", "-220"), 0), 's');
    assert_int_equal(use_of(edited(fat, "[BLOCKS]", "B0 3\n[BLOCKS]"), 0), 's');
    assert_int_equal(use_of(edited(fat, "\n10000", "\n6000"), 127.7e6), 'r');
    /* The two halves of this pulse cancel. */
    assert_int_equal(
        use_of(
            HEAD(
                4) "[BLOCKS]\n1 1 1 0 0 0 0 0\n[RF]\n1 1e6 1 2 0 0 0 0\n[SHAPES]\n"
                   "shape_id 1\nnum_samples 3\n1\n1\n0\nshape_id 2\nnum_samples 3\n0.25\n0.75\n0\n",
            0),
        'e');
}

static void a_new_pulse_has_the_use_that_the_file_states(void **state) {
    (void)state;
    static const char *const uses[][2] = {
        {"i", "i"}, {"P", "p"}, {"other", "o"}, {"u", "u"}, {"x", "u"}};
    for (size_t i = 0; i < COUNT(uses); i++) {
        static const char text[] =
            HEAD(5) "[BLOCKS]\n1 11 1 0 0 0 0 0\n[RF]\n1 1 1 2 3 70 10 0 0 0 0 USE\n" BLOCK_SHAPES;
        bloch_pulseq *pulseq = pulseq_of(edited(text, "USE", uses[i][0]));
        assert_string_equal(pulseq->pulse_uses, uses[i][1]);
        check_list(pulseq->pulse_times, (double[]){80e-6}, 1, 0);
        bloch_free_pulseq(pulseq);
    }
}

static void labels_start_at_zero_and_are_set_before_they_are_increased(void **state) {
    (void)state;
    bloch_pulseq *pulseq =
        pulseq_of(HEAD(4) "[BLOCKS]\n1 1 0 0 0 0 1 0\n2 0 0 0 0 0 0 1\n3 1 0 0 0 0 2 2\n4 1 0 0 0 "
                          "0 1 0\n5 1 0 0 0 0 1 4\n6 1 0 0 0 0 1 6\n"
                          "[ADC]\n1 2 1000 0 0 0\n2 0 0 0 0 0\n"
                          "[EXTENSIONS]\n6 1 2 5\n5 1 3 0\n4 2 1 3\n3 1 1 2\n2 2 2 0\n1 2 1 2\n"
                          "extension LABELSET 1\n1 10 LIN\n2 1 lin\n3 7 LIN\n4 1 count\nextension "
                          "LABELINC 2\n1 1 LIN\n2 -3 myLabel\n");
    check_list(pulseq->readout_first, (double[]){1, 3, 5, 7}, 4, 0);
    check_list(pulseq->readout_count, (double[]){2, 2, 2, 2}, 4, 0);
    assert_int_equal(pulseq->label_count, 3);
    assert_string_equal(pulseq->labels[0].name, "LIN");
    check_list(pulseq->labels[0].values, (double[]){0, 1, 11, 7}, 4, 0);
    assert_string_equal(pulseq->labels[1].name, "COUNT");
    assert_string_equal(pulseq->labels[2].name, "myLabel");
    check_list(pulseq->labels[2].values, (double[]){0, -6, -9, -9}, 4, 0);
    bloch_free_pulseq(pulseq);
}

static void too_many_labels_are_refused(void **state) {
    (void)state;
    const char *path = save(HEAD(4) "[BLOCKS]\n1 1 0 0 0 0 0 0\nextension LABELSET 1\n");
    FILE *file = fopen(path, "a");
    for (int i = 1; i <= 257; i++) {
        fprintf(file, "%d 1 L%d\n", i, i);
    }
    fclose(file);
    refuse_pulseq(path, BLOCH_ERROR_LIMIT, 12 + 257, "256 different labels");
}

static void refuse_delay(const char *text, bloch_delay delay, bloch_status status,
                         const char *cause) {
    const bloch_pulseq_options options = {sizeof options, .delays = &delay, .delay_count = 1};
    bloch_pulseq *pulseq = NULL;
    bloch_error error = {0};
    if (bloch_read_pulseq(save(text), &options, &pulseq, &error) != status ||
        strstr(error.message, cause) == NULL) {
        fail_msg("expected \"%s\", got %s", cause, error.message);
    }
}

static void a_soft_delay_must_be_known_and_in_its_range(void **state) {
    (void)state;
    const char *text = fixture("labels.seq");
    refuse_delay(text, (bloch_delay){"T", 1}, BLOCH_ERROR_VALUE,
                 "no soft delay \"T\"; it has \"TE\" \"TR\"");
    refuse_delay(text, (bloch_delay){"TE", 5e-4}, BLOCH_ERROR_VALUE, "at least 0.00068 s");
    refuse_delay(text, (bloch_delay){"TR", 1e7}, BLOCH_ERROR_LIMIT, "past the limit");
    refuse_delay(text, (bloch_delay){"TR", NAN}, BLOCH_ERROR_VALUE, "finite");
    refuse_delay(text, (bloch_delay){NULL, 1}, BLOCH_ERROR_TYPE, "opts.delays");
    refuse_delay(edited(text, "-4300 1 TR", "4300 -1 TR"), (bloch_delay){"TR", 1},
                 BLOCH_ERROR_VALUE, "at most 0.0043 s");
    refuse_delay(edited(text, "-4300 1 TR", "-4300 0 TR"), (bloch_delay){"TR", 1}, BLOCH_ERROR_FILE,
                 "factor");
    /* This block holds a pulse of 150 us too. */
    refuse_delay(edited(text, "2 180 0", "2 180 1"), (bloch_delay){"TE", 6e-4}, BLOCH_ERROR_VALUE,
                 "line 20");
}

int main(void) {
    const struct CMUnitTest pulseq_info[] = {
        cmocka_unit_test(an_old_pulse_is_centred_on_its_peak),
        cmocka_unit_test(an_old_pulse_has_the_use_that_its_flip_angle_suggests),
        cmocka_unit_test(a_new_pulse_has_the_use_that_the_file_states),
        cmocka_unit_test(labels_start_at_zero_and_are_set_before_they_are_increased),
        cmocka_unit_test(too_many_labels_are_refused),
        cmocka_unit_test(a_soft_delay_must_be_known_and_in_its_range),
    };
    return cmocka_run_group_tests(pulseq_info, NULL, NULL);
}
