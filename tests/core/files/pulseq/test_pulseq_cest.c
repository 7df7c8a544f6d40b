/* opts.cest and opts.reset. */
#include "support.h"

/* Each block lasts 100 us unless it says otherwise. The trapezoid ends after 40 us, with 3 steps.
 */
#define FILE_OF(blocks)                                                                            \
    HEAD(4)                                                                                        \
    "[BLOCKS]\n" blocks "[RF]\n1 2500 1 2 3 0 0 0\n2 0 1 2 3 0 0 0\n"                              \
    "[TRAP]\n1 1000 10 20 10 0\n2 0 10 20 10 0\n[ADC]\n1 8 10000 10 500 0.5\n" BLOCK_SHAPES

static int warnings;

static void count_warning(bloch_warning kind, const char *message, void *user) {
    (void)user;
    warnings += kind == BLOCH_WARNING_DOUBTFUL && strstr(message, "opts.cest") != NULL;
}

static bloch_pulseq *protocol_of(const char *text, bloch_form form, const double *reset) {
    const bloch_pulseq_options options = {sizeof options, .warn = count_warning, .form = form,
                                          .cest = 1, .reset = {reset, 1}};
    bloch_pulseq *pulseq = NULL;
    bloch_error error;
    warnings = 0;
    if (bloch_read_pulseq(save(text), &options, &pulseq, &error) != BLOCH_OK) {
        fail_msg("%s", error.message);
    }
    return pulseq;
}

/* `pattern` has an x for each step whose flag is set, and a dot for each other. */
static void check_flags(bloch_list flags, size_t steps, const char *pattern) {
    assert_int_equal(steps, strlen(pattern));
    for (size_t k = 0; k < steps; k++) {
        assert_int_equal(flags.data != NULL && flags.data[k] != 0, pattern[k] == 'x');
    }
}

static void an_adc_takes_no_time_gives_one_sample_and_resets(void **state) {
    (void)state;
    static const char text[] = FILE_OF("1 10 0 0 0 0 1 0\n2 10 1 0 0 0 0 0\n3 10 0 0 0 0 1 0\n"
                                       "4 10 0 0 0 0 1 0\n5 30 0 0 0 0 0 0\n6 20 1 0 0 0 0 0\n");
    bloch_pulseq *pulseq = protocol_of(text, BLOCH_FORM_FLAT, NULL);
    const bloch_sequence *seq = pulseq->seq;
    const double dt[] = {0, 1e-4, 0, 0, 3e-4, 1e-4, 1e-4};
    check_flags(seq->adc, seq->dt.count, "x.xx...");
    check_flags(seq->reset, seq->dt.count, "x.xx...");
    assert_memory_equal(seq->dt.data, dt, sizeof dt);
    assert_null(seq->spoil.data);
    assert_near(seq->adc_phase.data[2], 0.5, 0);
    const double times[] = {0, 1e-4, 1e-4};
    assert_int_equal(pulseq->adc_times.count, 3);
    assert_memory_equal(pulseq->adc_times.data, times, sizeof times);
    assert_near(pulseq->readout_first.data[2], 3, 0);
    assert_near(pulseq->readout_count.data[2], 1, 0);
    assert_near(pulseq->pulse_times.data[1], 4.5e-4, 1e-18);
    assert_near(pulseq->duration, 6e-4, 1e-18);
    assert_int_equal(warnings, 0);
    bloch_free_pulseq(pulseq);

    const double no = 0;
    pulseq = protocol_of(text, BLOCH_FORM_FLAT, &no);
    check_flags(pulseq->seq->adc, pulseq->seq->dt.count, "x.xx...");
    assert_null(pulseq->seq->reset.data);
    bloch_free_pulseq(pulseq);
}

static void gradients_alone_spoil_at_the_end_of_their_block(void **state) {
    (void)state;
    /* The same gradient in three lengths of block, then beside a pulse of amplitude 0, and last a
     * gradient of amplitude 0. */
    static const char text[] = FILE_OF("1 10 0 1 0 0 0 0\n2 4 0 1 0 0 0 0\n3 20 0 1 0 0 0 0\n"
                                       "4 10 2 1 0 0 0 0\n5 10 0 0 0 2 0 0\n6 10 0 0 0 1 0 0\n");
    bloch_pulseq *pulseq = protocol_of(text, BLOCH_FORM_FLAT, NULL);
    check_flags(pulseq->seq->spoil, pulseq->seq->dt.count, "...x..x...x........x");
    assert_near(pulseq->seq->dt.data[10], 160e-6, 1e-19);
    assert_near(area_of(pulseq->seq, 0, 4), 0.03, 1e-16);
    bloch_free_pulseq(pulseq);
    pulseq = pulseq_of(text);
    assert_null(pulseq->seq->spoil.data);
    bloch_free_pulseq(pulseq);
}

static void fields_beside_an_adc_are_left_out_with_a_warning(void **state) {
    (void)state;
    bloch_pulseq *pulseq = protocol_of(FILE_OF("1 10 1 1 0 0 1 0\n"), BLOCH_FORM_FLAT, NULL);
    assert_int_equal(warnings, 1);
    check_flags(pulseq->seq->adc, pulseq->seq->dt.count, "x");
    assert_int_equal(pulseq->pulse_times.count, 0);
    assert_null(pulseq->seq->spoil.data);
    bloch_free_pulseq(pulseq);
}

static void the_automatic_form_is_compact(void **state) {
    (void)state;
    bloch_pulseq *pulseq =
        protocol_of(FILE_OF("1 10 0 0 0 0 1 0\n2 20 0 0 0 0 1 0\n"), BLOCH_FORM_AUTOMATIC, NULL);
    assert_non_null(pulseq->seq->blocks);
    assert_int_equal(pulseq->seq->dt.count, 1);
    assert_int_equal(pulseq->seq->blocks->first.count, 2);
    bloch_free_pulseq(pulseq);
}

static void reset_is_a_flag_and_needs_cest(void **state) {
    (void)state;
    static const struct {
        int cest;
        double reset;
        bloch_status status;
    } cases[] = {{0, 1, BLOCH_ERROR_VALUE}, {1, 0.5, BLOCH_ERROR_VALUE}, {0, 0, BLOCH_OK}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        const bloch_pulseq_options options = {sizeof options, .cest = cases[i].cest,
                                              .reset = {&cases[i].reset, 1}};
        bloch_pulseq *pulseq = NULL;
        bloch_error error;
        assert_int_equal(bloch_read_pulseq(data_path("cest.seq"), &options, &pulseq, &error),
                         cases[i].status);
        assert_true(pulseq != NULL || strstr(error.message, "opts.reset") != NULL);
        bloch_free_pulseq(pulseq);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_adc_takes_no_time_gives_one_sample_and_resets),
        cmocka_unit_test(gradients_alone_spoil_at_the_end_of_their_block),
        cmocka_unit_test(fields_beside_an_adc_are_left_out_with_a_warning),
        cmocka_unit_test(the_automatic_form_is_compact),
        cmocka_unit_test(reset_is_a_flag_and_needs_cest),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
