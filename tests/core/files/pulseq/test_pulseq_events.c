/* What the rarer events, the extensions and the definitions of a Pulseq file mean. */
#include "support.h"

static double net_area(const char *text, size_t axis) {
    bloch_pulseq *pulseq = pulseq_of(text);
    const double area = area_of(pulseq->seq, axis, pulseq->seq->dt.count);
    bloch_free_pulseq(pulseq);
    return area;
}

/* The area up to sample `index`, from 0. */
static double area_at_sample(const char *text, size_t axis, size_t index) {
    bloch_pulseq *pulseq = pulseq_of(text);
    size_t steps = 0;
    for (size_t seen = 0; seen <= index; steps++) {
        seen += pulseq->seq->adc.data[steps] != 0;
    }
    const double area = area_of(pulseq->seq, axis, steps);
    bloch_free_pulseq(pulseq);
    return area;
}

/* At 1e5 Hz/m a sample of 1 has an area of 1/m. */
#define RISING_AND_FALLING                                                                         \
    "[GRADIENTS]\n1 1e5 1 0 0\n2 1e5 2 0 0\n3 1e5 2 0 10\n[SHAPES]\n"                              \
    "shape_id 1\nnum_samples 2\n0.25\n0.75\nshape_id 2\nnum_samples 2\n0.75\n0.25\n"

/* Half of a cell with the mean s, which starts at the edge e, has the area (e + s) / 4. */
static void an_old_gradient_starts_where_the_last_block_ended(void **state) {
    (void)state;
    const double joined = 1 + (1 + 0.75) / 4;
    const double apart = 1 + (0 + 0.75) / 4;
    static const char text[] =
        HEAD(4) "[BLOCKS]\n1 2 0 1 0 0 0 0\n3 2 0 2 0 0 1 0\n"
                "[ADC]\n1 1 10000 0 0 0\n2 1 10000 10 0 0\n" RISING_AND_FALLING;
    assert_near(net_area(text, 0), 2, 1e-14);
    assert_near(area_at_sample(text, 0, 0), joined, 1e-14);
    assert_near(area_at_sample(edited(text, "3 2 0", "2 0 0 0 0 0 0 0\n3 2 0"), 0, 0), joined,
                1e-14);
    assert_near(area_at_sample(edited(text, "3 2 0", "2 1 0 0 0 0 0 0\n3 2 0"), 0, 0), apart,
                1e-14);
    assert_near(area_at_sample(edited(text, "1 2 0 1", "1 3 0 1"), 0, 0), apart, 1e-14);
    assert_near(area_at_sample(edited(text, "3 2 0 2 0 0 1", "3 3 0 3 0 0 2"), 0, 0), apart, 1e-14);
    assert_near(area_at_sample(edited(text, "3 2 0 2 0", "3 2 0 0 2"), 1, 0), apart - 1, 1e-14);
}

static void an_old_gradient_has_the_area_of_its_samples(void **state) {
    (void)state;
    static const char text[] = HEAD(4) "[BLOCKS]\n1 3 0 1 0 0 0 0\n[GRADIENTS]\n1 1e5 1 0 0\n"
                                       "[SHAPES]\nshape_id 1\nnum_samples 3\nSAMPLES";
    assert_near(net_area(edited(text, "SAMPLES", "0.5\n1\n0.5\n"), 0), 2, 1e-14);
    assert_near(net_area(edited(text, "SAMPLES", "0.5\n0.75\n0.5\n"), 0), 1.75, 1e-14);
    assert_near(net_area(edited(text, "SAMPLES", "1\n0.9\n0.8\n"), 0), 2.7, 1e-14);
    /* A compressed ramp, whose differences are 0.125, 0.25 and 0.25. */
    assert_near(net_area(edited(text, "SAMPLES", "0.125\n0.25\n0.25\n0\n"), 0), 1.125, 1e-14);
}

/* The edges of these samples arrive at 0, and the peak is 75,000 Hz/m, of which 2e-5 is 1.5. */
static void samples_are_means_only_if_their_edges_arrive_at_the_last_value(void **state) {
    (void)state;
    static const char text[] =
        HEAD(5) "[BLOCKS]\n1 4 0 1 0 0 0 0\n[GRADIENTS]\n1 1e5 0 LAST 1 0 0\n"
                "[SHAPES]\nshape_id 1\nnum_samples 4\n0.25\n0.75\n0.75\n0.25\n"
                "shape_id 2\nnum_samples 4\n0.5\n1.5\n2.5\n3.5\n";
    assert_near(net_area(edited(text, "LAST", "1.4"), 0), 2, 1e-14);
    assert_near(net_area(edited(text, "LAST 1 0", "-1.4 1 2"), 0), 2, 1e-14);
    /* Lines from 0 through the samples to the last value. */
    assert_near(net_area(edited(text, "LAST", "1.6"), 0), 2 + (-0.25 + 1.6e-5 - 0.25) / 4, 1e-14);
}

/* The first sample is 1e-7 too large, which every later edge inherits with alternating signs. */
static void noise_leaves_a_sampled_plateau_flat(void **state) {
    (void)state;
    static const char text[] =
        HEAD(4) "[BLOCKS]\n1 9 0 1 0 0 1 0\n[GRADIENTS]\n1 1e5 1 0 0\n[ADC]\n1 20 3000 12 0 0\n"
                "[SHAPES]\nshape_id 1\nnum_samples 9\n0.5000001\n1\n1\n1\n1\n1\n1\n1\n0.5\n";
    bloch_pulseq *pulseq = pulseq_of(text);
    assert_int_equal(pulseq->seq->dt.count, 1 + 21 + 1);
    for (size_t k = 2; k <= 20; k++) {
        assert_near(pulseq->seq->dt.data[k], 3e-6, 0);
        assert_near(pulseq->seq->grad.data[3 * k], TWO_PI * 1e5, 0);
    }
    bloch_free_pulseq(pulseq);
    /* A true kink of 2e-4 is no noise: the edges are 0, 1.0002, 0.9998, and the sample is at 13.5
     * us. */
    assert_near(area_at_sample(edited(text, "0.5000001", "0.5001"), 0, 0),
                0.5001 + 0.35 * (1.0002 - 0.0004 * 0.175), 1e-14);
}

static void note_warning(bloch_warning kind, const char *message, void *user) {
    snprintf(user, 1024, "%s: %s", bloch_warning_name(kind), message);
}

/* Returns a static buffer, which is empty if there was no warning. */
static const char *warning_for(const char *text) {
    static char warning[1024];
    warning[0] = '\0';
    const bloch_pulseq_options options = {sizeof options, .warn = note_warning, .user = warning};
    bloch_pulseq *pulseq = NULL;
    assert_int_equal(bloch_read_pulseq(save(text), &options, &pulseq, NULL), BLOCH_OK);
    bloch_free_pulseq(pulseq);
    return warning;
}

static void doubtful_old_shapes_are_warned_of(void **state) {
    (void)state;
    /* A gradient that jumps from 0 to a constant gets the edges 0, 2, 0, 2 and so on. */
    static const char jump[] =
        HEAD(4) "[BLOCKS]\n1 21 0 1 0 0 1 0\n[GRADIENTS]\n1 1e5 1 0 0\n"
                "[ADC]\n1 20 3000 12 0 0\n[SHAPES]\nshape_id 1\nnum_samples 21\n1\n0\n0\n18\n";
    assert_non_null(strstr(warning_for(jump), "doubtful: "));
    assert_non_null(
        strstr(warning_for(jump), "zigzags about its samples, which moves k by up to 0.25 /m"));
    assert_non_null(strstr(
        warning_for(edited(edited(jump, "21\n1\n0\n0\n18", "20\n1\n0\n0\n17"), "1 21", "1 20")),
        "zigzags"));
    assert_string_equal(warning_for(edited(jump, "0 0 1 0", "0 0 0 0")), "");
    assert_non_null(strstr(warning_for(edited(jump, "1 1e5", "1 100")), "0.00025 /m"));
    assert_string_equal(warning_for(edited(jump, "1 1e5", "1 10")), "");
    assert_string_equal(warning_for(edited(jump, "1\n0\n0\n18", "0.5\n0.5\n0\n0\n0\n17")), "");
    static const char plain[] =
        "[VERSION]\nmajor 1\nminor 3\nrevision 1\n[BLOCKS]\n1 0 1 0 0 0 0 0\n"
        "[RF]\n1 1 1 0 0 0 0\n[SHAPES]\nshape_id 1\nnum_samples 3\n0.5\n1\n0.5\n";
    assert_non_null(strstr(warning_for(plain), "line 10: shape 1 was read as compressed"));
    assert_string_equal(warning_for(edited(plain, "0.5\n1\n0.5", "0.25\n0.75\n-0.5")), "");
}

static void a_time_shape_at_raster_centres_keeps_the_end_values(void **state) {
    (void)state;
    assert_near(net_area(HEAD(5) "[BLOCKS]\n1 3 0 1 0 0 0 0\n[GRADIENTS]\n1 1e5 5e4 -1e5 1 2 0\n"
                                 "[SHAPES]\nshape_id 1\nnum_samples 2\n1\n1\n"
                                 "shape_id 2\nnum_samples 2\n0.5\n2.5\n",
                         0),
                0.375 + 2 + 0, 1e-14);
}

static void before_1_4_a_shape_is_compressed_whatever_its_length(void **state) {
    (void)state;
    static const char text[] =
        "[VERSION]\nmajor 1\nminor 3\nrevision 1\n[BLOCKS]\n1 0 1 0 0 0 0 0\n"
        "[RF]\n1 1 1 0 0 0 0\n[SHAPES]\nshape_id 1\nnum_samples 3\n"
        "0.25\n0.25\n1\n";
    bloch_pulseq *pulseq = pulseq_of(text);
    for (size_t k = 0; k < 3; k++) {
        assert_near(pulseq->seq->rf.re[k], TWO_PI * 0.25 * (double)(k + 1), 1e-15);
    }
    bloch_free_pulseq(pulseq);
}

static void rf_with_its_own_dwell_time_keeps_its_flip_angle(void **state) {
    (void)state;
    bloch_pulseq *pulseq = load_pulseq(data_path("slice.seq"), 0, 0);
    const bloch_sequence *seq = pulseq->seq;
    double flip = 0;
    size_t halves = 0;
    for (size_t k = 0; k < seq->dt.count; k++) {
        const double turned = TWO_PI * 4000 * 10e-6 * (double)halves;
        flip += seq->dt.data[k] * (seq->rf.re[k] * cos(turned) + seq->rf.im[k] * sin(turned));
        halves += seq->rf_frequency.data[k] != 0 ? (size_t)lround(seq->dt.data[k] / 10e-6) : 0;
    }
    assert_int_equal(halves, 200); /* of stairs, since a gradient is on */
    assert_near(flip, M_PI / 6, 1e-8);
    bloch_free_pulseq(pulseq);
}

static void shims_are_channels_and_rotations_turn_gradients(void **state) {
    (void)state;
    bloch_pulseq *pulseq = load_pulseq(data_path("extensions.seq"), 0, 0);
    const bloch_sequence *seq = pulseq->seq;
    const double re[] = {1, 0, 1, 1};
    const double im[] = {0, 0.5, 0, 0};
    assert_int_equal(seq->rf.rows, 2);
    assert_int_equal(seq->dt.count, 6);
    for (size_t i = 0; i < 4; i++) {
        assert_near(seq->rf.re[i], TWO_PI * 1250 * re[i], 1e-10);
        assert_near(seq->rf.im[i], TWO_PI * 1250 * im[i], 1e-10);
    }
    assert_near(area_of(seq, 0, 6), 0, 1e-14);
    assert_near(area_of(seq, 1, 6), 10, 1e-14);
    assert_near(pulseq->duration, 1320e-6, 0);
    assert_string_equal(
        entry_named(pulseq->definitions, pulseq->definition_count, "IgnoredExtensions")->text,
        "COFFEE");
    bloch_free_pulseq(pulseq);
}

static void a_third_of_a_turn_about_the_diagonal_cycles_the_axes(void **state) {
    (void)state;
    static const char text[] = HEAD(
        5) "[BLOCKS]\n1 1 0 1 2 3 0 1\n[TRAP]\n1 1e5 0 10 0 0\n2 2e5 0 10 0 0\n3 3e5 0 10 0 0\n"
           "[EXTENSIONS]\n1 9 1 0\nextension ROTATIONS 9\n1 0.5 0.5 0.5 0.5\n";
    assert_near(net_area(text, 0), 3, 1e-14);
    assert_near(net_area(text, 1), 1, 1e-14);
    assert_near(net_area(text, 2), 2, 1e-14);
}

static void a_shim_without_rf_does_nothing(void **state) {
    (void)state;
    bloch_pulseq *pulseq =
        pulseq_of(edited(edited(fixture("extensions.seq"), "2 10 1 0 0 0 0 3", "2 10 1 0 0 0 0 0"),
                         "5 100 0 0 0 0 0 6", "5 100 0 0 0 0 0 3"));
    assert_int_equal(pulseq->seq->rf.rows, 1);
    bloch_free_pulseq(pulseq);
}

static void a_long_shared_extension_list_is_walked_once(void **state) {
    (void)state;
    enum { LINKS = 100000 };
    FILE *file = fopen(save(HEAD(4) "[BLOCKS]\n"), "a");
    for (int i = 1; i <= LINKS; i++) {
        fprintf(file, "%d 1 0 0 0 0 0 %d\n", i, i);
    }
    fputs("[EXTENSIONS]\n", file);
    for (int i = 1; i <= LINKS; i++) {
        fprintf(file, "%d 1 1 %d\n", i, i < LINKS ? i + 1 : 0);
    }
    fputs("extension LABELINC 1\n1 1 LIN\n", file);
    fclose(file);
    bloch_pulseq *pulseq = load_pulseq(scratch_path("input"), 0, 0);
    assert_int_equal(pulseq->seq->dt.count, LINKS);
    bloch_free_pulseq(pulseq);
}

static void ppm_offsets_follow_the_larmor_frequency(void **state) {
    (void)state;
    bloch_pulseq *pulseq = load_pulseq(data_path("ppm.seq"), 128e6, 0);
    const bloch_sequence *seq = pulseq->seq;
    const double shaped[] = {0.1, 0.2, -3};
    assert_near(seq->rf_frequency.data[0], TWO_PI * (100 - 3.5 * 128), 1e-12);
    assert_near(atan2(seq->rf.im[0], seq->rf.re[0]), 0.25 + 1.28, 1e-15);
    for (size_t n = 0; n < 3; n++) {
        assert_near(seq->adc_phase.data[1 + n],
                    0.5 + 2.56 + shaped[n] + TWO_PI * 256 * (n + 0.5) * 1e-4, 1e-14);
    }
    bloch_free_pulseq(pulseq);
    refuse_pulseq(data_path("ppm.seq"), BLOCH_ERROR_FILE, 19, "opts.larmor");
    refuse_pulseq(save(edited(fixture("ppm.seq"), "1 10 1", "1 10 0")), BLOCH_ERROR_FILE, 22,
                  "opts.larmor");
}

static void jemris_files_lack_delays_and_may_lack_a_version(void **state) {
    (void)state;
    bloch_pulseq *stated = load_pulseq(data_path("jemris.seq"), 0, 0);
    assert_near(stated->duration, 520e-6, 0);
    assert_near(atan2(stated->seq->rf.im[0], stated->seq->rf.re[0]), 0.5, 1e-15);
    assert_near(area_of(stated->seq, 0, stated->seq->dt.count), -20.5, 1e-13);
    const char *text = edited(fixture("jemris.seq"), "[VERSION]\nmajor 1\nminor 2\nrevision 1", "");
    bloch_pulseq *unstated = pulseq_of(text);
    assert_string_equal(unstated->version, "1.0.0");
    assert_true(same_sequence(stated->seq, unstated->seq));
    refuse_pulseq(save(edited(text, "[BLOCKS]\n1 0", "[DELAYS]\n1 5\n[BLOCKS]\n1 1")),
                  BLOCH_ERROR_FILE, 8, "precedes");
    bloch_free_pulseq(stated);
    bloch_free_pulseq(unstated);
}

static void the_oldest_files_are_known_by_their_blocks_or_by_a_section(void **state) {
    (void)state;
    static const char *const texts[] = {
        "[BLOCKS]\n1 0 0 1 0 0 0\n2 1 0 0 0 0 0\n[TRAP]\n1 1e5 10 20 10\n[DELAYS]\n1 60\n",
        "[JEMRIS]\n[DELAYS]\n1 60\n[TRAP]\n1 1e5 10 20 10\n[BLOCKS]\n1 0 0 1 0 0 0\n2 1 0 0 0 0 "
        "0\n",
        "[VERSION]\nmajor 1\nminor 3\nrevision 1\n[JEMRIS]\nversion 2.8\n"
        "[BLOCKS]\n1 0 0 1 0 0 0\n2 1 0 0 0 0 0\n[TRAP]\n1 1e5 10 20 10\n[DELAYS]\n1 60\n"};
    for (size_t i = 0; i < COUNT(texts); i++) {
        bloch_pulseq *pulseq = pulseq_of(texts[i]);
        assert_near(pulseq->duration, 100e-6, 0);
        assert_near(area_of(pulseq->seq, 0, 3), 3, 1e-14);
        bloch_free_pulseq(pulseq);
    }
}

static void shim_columns_may_be_compressed_and_must_agree(void **state) {
    (void)state;
    const char *path =
        save(edited(edited(fixture("shim_columns.seq"), "0.5\n0.25\n1\n", "0.5\n-0.25\n0.75\n"),
                    "3.141592653589793", "1.570796326794896"));
    bloch_pulseq *differences = load_pulseq(path, 0, 0);
    bloch_pulseq *plain = load_pulseq(data_path("shim_columns.seq"), 0, 0);
    for (size_t i = 0; i < 6; i++) {
        assert_near(differences->seq->rf.re[i], plain->seq->rf.re[i], 1e-11);
        assert_near(differences->seq->rf.im[i], plain->seq->rf.im[i], 1e-11);
    }
    bloch_free_pulseq(differences);
    bloch_free_pulseq(plain);
    bloch_pulseq *none =
        pulseq_of(HEAD(4) "[BLOCKS]\n1 10 1 0 0 0 0 0\n[RF]\n1 250 1 2 3 0 0 0 0 0\n" BLOCK_SHAPES);
    assert_int_equal(none->seq->rf.rows, 1);
    assert_near(none->seq->rf.re[0], TWO_PI * 250, 0);
    bloch_free_pulseq(none);
    static const char *const faults[][2] = {{"3 0", "0 for both"},
                                            {"7 4", "shape 7 is missing"},
                                            {"3 7", "shape 7 is missing"},
                                            {"3 2", "its shape 2 has 500"},
                                            {"3", "got 8"}};
    for (size_t i = 0; i < COUNT(faults); i++) {
        refuse_pulseq(save(edited(edited(fixture("shim_columns.seq"), "0 3 4", "0 IDS"), "IDS",
                                  faults[i][0])),
                      BLOCH_ERROR_FILE, 14, faults[i][1]);
    }
    refuse_pulseq(
        save(edited(fixture("shim_columns.seq"), "2 0 0 0 0 0\n\n[S", "2 0 0 0 1 2\n\n[S")),
        BLOCH_ERROR_FILE, 15, "500 channels, but an earlier block uses 3");
}

static void channels_need_the_same_times(void **state) {
    (void)state;
    /* Two block pulses from compressed shapes: the run of magnitudes spans both channels. */
    static const char text[] =
        HEAD(4) "[BLOCKS]\n1 10 1 0 0 0 0 0\n[RF]\n1 250 1 2 3 0 0 0\n[SHAPES]\n"
                "shape_id 1\nnum_samples 6\n1\n0\n0\n3\nshape_id 2\nnum_samples "
                "6\n0\n0\n0\n0.25\n0.25\n0.25\n"
                "shape_id 3\nnum_samples 6\n0\n30\n100\n0\n30\n100\n";
    bloch_pulseq *pulseq = pulseq_of(text);
    assert_int_equal(pulseq->seq->dt.count, 1);
    assert_memory_equal(pulseq->seq->rf.re, ((double[]){TWO_PI * 250, 0}), 2 * sizeof(double));
    assert_memory_equal(pulseq->seq->rf.im, ((double[]){0, TWO_PI * 250}), 2 * sizeof(double));
    bloch_free_pulseq(pulseq);
    refuse_pulseq(save(edited(text, "100\n0\n30", "100\n0\n31")), BLOCH_ERROR_FILE, 13,
                  "same times");
    refuse_pulseq(save(edited(text, "100\n0\n30\n100", "50\n100\n0\n30")), BLOCH_ERROR_FILE, 13,
                  "same times");
    refuse_pulseq(save(edited(text, "[SHAPES]", "[GRADIENTS]\n1 1 1 3 0\n[SHAPES]")),
                  BLOCH_ERROR_FILE, 15, "runs backwards");
}

static void definitions_are_text_and_numbers(void **state) {
    (void)state;
    bloch_pulseq *pulseq = pulseq_of(HEAD(4) "FOV 1 1 1\nName  scan #2, 5 mm \nFOV\t0.25 0.5 5e-3\n"
                                             "Flag\nExtension 1,5\n[BLOCKS]\n1 1 0 0 0 0 0 0\n");
    assert_int_equal(pulseq->definition_count, 8);
    const bloch_entry *own = pulseq->definitions + 4;
    assert_string_equal(own[0].key, "Name");
    assert_string_equal(own[0].text, "scan #2, 5 mm");
    assert_null(own[0].numbers);
    assert_int_equal(own[1].number_count, 3);
    assert_memory_equal(own[1].numbers, ((double[]){0.25, 0.5, 5e-3}), 3 * sizeof(double));
    assert_string_equal(own[2].text, "");
    assert_null(own[3].numbers);
    bloch_free_pulseq(pulseq);
}

static void decimal_commas_are_read_unless_they_may_group_thousands(void **state) {
    (void)state;
    static const char text[] = HEAD(4) "[BLOCKS]\n1 1 0 1 0 0 0 0 # a remark\n[TRAP]\n"
                                       "1 250,125 0 10 0 0\n2 OTHER 0 10 0 0\n";
    assert_near(net_area(edited(text, "OTHER", "0,5"), 0), 250.125e-5, 1e-18);
    refuse_pulseq(save(edited(text, "OTHER", "5")), BLOCH_ERROR_FILE, 13, "thousands");
    refuse_pulseq(save(edited(text, "OTHER", "0.5")), BLOCH_ERROR_FILE, 13, "thousands");
}

int main(void) {
    const struct CMUnitTest pulseq_events[] = {
        cmocka_unit_test(an_old_gradient_starts_where_the_last_block_ended),
        cmocka_unit_test(an_old_gradient_has_the_area_of_its_samples),
        cmocka_unit_test(samples_are_means_only_if_their_edges_arrive_at_the_last_value),
        cmocka_unit_test(noise_leaves_a_sampled_plateau_flat),
        cmocka_unit_test(doubtful_old_shapes_are_warned_of),
        cmocka_unit_test(a_time_shape_at_raster_centres_keeps_the_end_values),
        cmocka_unit_test(before_1_4_a_shape_is_compressed_whatever_its_length),
        cmocka_unit_test(rf_with_its_own_dwell_time_keeps_its_flip_angle),
        cmocka_unit_test(shims_are_channels_and_rotations_turn_gradients),
        cmocka_unit_test(a_third_of_a_turn_about_the_diagonal_cycles_the_axes),
        cmocka_unit_test(a_shim_without_rf_does_nothing),
        cmocka_unit_test(a_long_shared_extension_list_is_walked_once),
        cmocka_unit_test(ppm_offsets_follow_the_larmor_frequency),
        cmocka_unit_test(jemris_files_lack_delays_and_may_lack_a_version),
        cmocka_unit_test(the_oldest_files_are_known_by_their_blocks_or_by_a_section),
        cmocka_unit_test(shim_columns_may_be_compressed_and_must_agree),
        cmocka_unit_test(channels_need_the_same_times),
        cmocka_unit_test(definitions_are_text_and_numbers),
        cmocka_unit_test(decimal_commas_are_read_unless_they_may_group_thousands),
    };
    return cmocka_run_group_tests(pulseq_events, NULL, NULL);
}
