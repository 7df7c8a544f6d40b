/* The compact form: what it shares, what it must not share, and files too long to be flat. */
#include "random.h"
#include "support.h"

#include <complex.h>

static bloch_status read_as(const char *path, bloch_form form, bloch_pulseq **pulseq,
                            bloch_error *error) {
    const bloch_pulseq_options options = {sizeof options, .form = form};
    return bloch_read_pulseq(path, &options, pulseq, error);
}

static bloch_pulseq *load_as(const char *path, bloch_form form) {
    bloch_pulseq *pulseq = NULL;
    bloch_error error;
    if (read_as(path, form, &pulseq, &error) != BLOCH_OK) {
        fail_msg("%s", error.message);
    }
    return pulseq;
}

/* Each event but the first of its kind differs from that in one column. All end within 80 us. */
static const char events[] =
    "[RF]\n1 500 1 2 0 0 20 0 0 0 0 e\n2 -70 1 2 0 0 20 0 0 0 0 e\n3 500 4 2 0 0 20 0 0 0 0 e\n"
    "4 500 1 4 0 0 20 0 0 0 0 e\n5 500 1 2 3 0 20 0 0 0 0 e\n6 500 1 2 0 0 21 0 0 0 0 e\n"
    "7 500 1 2 0 0 20 0 0 3000 0 e\n8 500 1 2 0 0 20 0 0 0 2 e\n9 0 1 2 0 0 20 0 0 0 0 e\n"
    "[TRAP]\n1 1000 10 60 10 0\n2 -300 10 60 10 0\n3 1000 20 50 10 0\n4 1000 10 50 20 0\n5 1000 10 "
    "60 5 0\n"
    "6 1000 5 60 10 5\n[GRADIENTS]\n7 1000 0 0 1 0 0\n8 2000 0 0 1 0 0\n9 1000 100 0 1 0 0\n"
    "10 1000 0 100 1 0 0\n11 2000 0 100 1 0 0\n12 1000 0 0 4 0 0\n13 1000 0 0 1 -1 0\n14 1000 0 0 "
    "1 0 30\n"
    "[ADC]\n1 5 10000 30 0 0 0 0 0\n2 4 10000 30 0 0 0 0 0\n3 5 9000 30 0 0 0 0 0\n4 5 10000 29 0 "
    "0 0 0 0\n"
    "5 5 10000 30 0 0 700 0 0\n6 5 10000 30 0 0 0 1 0\n7 5 10000 30 0 0 0 0 4\n"
    "[EXTENSIONS]\n1 1 1 0\n2 1 2 0\n3 2 1 0\n4 2 2 0\n"
    "extension ROTATIONS 1\n1 0.5 0.5 0.5 0.5\n2 0.8 0.2 0.4 0.4\nextension RF_SHIMS 2\n1 1 0.5 "
    "0\n2 1 0.5 1\n"
    "[SHAPES]\nshape_id 1\nnum_samples 5\n0\n0.5\n1\n0.5\n0\nshape_id 2\nnum_samples "
    "5\n0\n0\n0.1\n0.5\n0\n"
    "shape_id 3\nnum_samples 5\n6\n18\n30\n42\n54\nshape_id 4\nnum_samples "
    "5\n0\n0.5\n0.9999999\n0.5\n0\n";

enum { COLUMNS = 7, BLOCKS = 24 };
typedef size_t block_row[COLUMNS];

static const char *save_blocks(block_row *rows, size_t count) {
    const char *path = save(HEAD(5) "[BLOCKS]\n");
    FILE *file = fopen(path, "a");
    for (size_t b = 0; b < count; b++) {
        fprintf(file, "%zu", b + 1);
        for (size_t i = 0; i < COLUMNS; i++) {
            fprintf(file, " %zu", rows[b][i] + (i == 0 ? 8 : 0));
        }
        fputs("\n", file);
    }
    fputs(events, file);
    fclose(file);
    return path;
}

static double item(const double *list, size_t index) {
    return list != NULL ? list[index] : 0;
}

static void check_same_step(const bloch_sequence *a, size_t j, const bloch_sequence *b, size_t k) {
    assert_near(a->dt.data[j], b->dt.data[k], 0);
    assert_near(item(a->rf.re, j), item(b->rf.re, k), 0);
    assert_near(item(a->rf.im, j), item(b->rf.im, k), 0);
    assert_near(item(a->rf_frequency.data, j), item(b->rf_frequency.data, k), 0);
    for (size_t axis = 0; axis < 3; axis++) {
        assert_near(item(a->grad.data, 3 * j + axis), item(b->grad.data, 3 * k + axis), 0);
    }
    assert_near(item(a->adc.data, j), item(b->adc.data, k), 0);
    assert_near(item(a->adc.data, j) * item(a->adc_phase.data, j),
                item(b->adc.data, k) * item(b->adc_phase.data, k), 0);
}

/* A block that is alone in its file has nothing to share. */
static void a_block_has_the_same_steps_alone_and_among_near_misses(void **state) {
    (void)state;
    static const size_t choices[COLUMNS] = {3, 10, 15, 15, 15, 8, 5};
    for (uint64_t trial = 0; trial < 100; trial++) {
        rng r = rng_stream(7, trial);
        block_row rows[BLOCKS];
        for (size_t i = 0; i < COLUMNS; i++) {
            rows[0][i] = chance(&r, 0.4) ? 0 : below(&r, choices[i]);
        }
        for (size_t b = 1; b < BLOCKS; b++) {
            const size_t column = below(&r, COLUMNS);
            memcpy(rows[b], rows[below(&r, b)], sizeof rows[b]);
            rows[b][column] = below(&r, choices[column]);
        }
        bloch_pulseq *all = load_pulseq(save_blocks(rows, BLOCKS), 0, 0);
        size_t k = 0;
        for (size_t b = 0; b < BLOCKS; b++) {
            bloch_pulseq *alone = load_pulseq(save_blocks(&rows[b], 1), 0, 0);
            assert_true(k + alone->seq->dt.count <= all->seq->dt.count);
            for (size_t j = 0; j < alone->seq->dt.count; j++) {
                check_same_step(alone->seq, j, all->seq, k++);
            }
            bloch_free_pulseq(alone);
        }
        assert_int_equal(k, all->seq->dt.count);
        bloch_free_pulseq(all);
    }
}

static size_t stored_steps(block_row *rows, size_t count) {
    bloch_pulseq *pulseq = load_as(save_blocks(rows, count), BLOCH_FORM_COMPACT);
    assert_non_null(pulseq->seq->blocks);
    const size_t steps = pulseq->seq->dt.count;
    bloch_free_pulseq(pulseq);
    return steps;
}

static void amplitudes_phases_and_rf_frequencies_are_factors(void **state) {
    (void)state;
    block_row rows[] = {{0, 1, 1, 7, 0, 1, 0}, {0, 2, 2, 8, 0, 6, 0}, {0, 7, 1, 8, 0, 1, 0},
                        {0, 8, 2, 7, 0, 1, 0}, {1, 1, 1, 7, 0, 1, 0}, {1, 7, 2, 7, 0, 6, 0}};
    assert_int_equal(stored_steps(rows, 4), stored_steps(rows, 1));
    assert_int_equal(stored_steps(rows, 6), stored_steps(rows, 1) + 1); /* the longer end */
    block_row spokes[] = {{0, 0, 1, 0, 0, 1, 1}, {0, 0, 1, 0, 0, 1, 2}, {0, 0, 2, 1, 0, 1, 2}};
    assert_int_equal(stored_steps(spokes, 3), stored_steps(spokes, 1));
}

/* Pulses of 100,000 steps that rise from 0.01 to 1000 Hz, at many offsets and phases. */
static const char *save_train(size_t pulses) {
    const char *path = save(HEAD(4) "[BLOCKS]\n");
    FILE *file = fopen(path, "a");
    for (size_t i = 1; i <= pulses; i++) {
        fprintf(file, "%zu 10010 %zu 0 0 0 0 0\n", i, i);
    }
    fputs("[RF]\n", file);
    for (size_t i = 1; i <= pulses; i++) {
        fprintf(file, "%zu 1000 1 0 0 100 %zu 0.%zu\n", i, 10 * i, i % 10);
    }
    fputs("[SHAPES]\nshape_id 1\nnum_samples 100000\n1e-5\n1e-5\n99998\n", file);
    fclose(file);
    return path;
}

static void a_file_too_long_to_be_flat_is_compact_on_request(void **state) {
    (void)state;
    const char *path = save_train(3000);
    refuse_pulseq(path, BLOCH_ERROR_LIMIT, 0, "opts.compact");
    bloch_pulseq *pulseq = load_as(path, BLOCH_FORM_AUTOMATIC);
    const bloch_blocks *blocks = pulseq->seq->blocks;
    assert_int_equal(pulseq->seq->dt.count, 100001);
    assert_int_equal(blocks->first.count, 2 * 3000);
    assert_near(pulseq->duration, 300.3, 1e-12);
    assert_int_equal(pulseq->pulse_times.count, 3000);
    const size_t last = 2 * 2998 + 1;
    assert_near(blocks->first.data[last], 2, 0);
    assert_near(blocks->count.data[last], 100000, 0);
    assert_near(blocks->frequency.data[last], TWO_PI * 29990, 0);
    assert_near(cabs(blocks->rf.re[last] + I * blocks->rf.im[last] - TWO_PI * 1000 * cexp(0.9 * I)),
                0, 1e-11);
    bloch_free_pulseq(pulseq);
    pulseq = load_as(save_train(2), BLOCH_FORM_AUTOMATIC);
    assert_null(pulseq->seq->blocks);
    assert_int_equal(pulseq->seq->dt.count, 2 * 100001);
    bloch_free_pulseq(pulseq);
    assert_int_equal(read_as(path, (bloch_form)3, &pulseq, NULL), BLOCH_ERROR_VALUE);
}

static void too_many_samples_are_refused_in_the_compact_form_too(void **state) {
    (void)state;
    const char *path = save(HEAD(4) "[ADC]\n1 100000 100 0 0 0\n[BLOCKS]\n");
    FILE *file = fopen(path, "a");
    for (size_t i = 1; i <= 2501; i++) {
        fprintf(file, "%zu 1000 0 0 0 0 1 0\n", i);
    }
    fclose(file);
    bloch_pulseq *pulseq = NULL;
    bloch_error error;
    assert_int_equal(read_as(path, BLOCH_FORM_COMPACT, &pulseq, &error), BLOCH_ERROR_LIMIT);
    assert_non_null(strstr(error.message, "samples"));
}

static int cancel_at_once(double fraction, void *calls) {
    assert_true(fraction >= 0 && fraction <= 1);
    ++*(int *)calls;
    return 1;
}

/* 200 million steps take seconds even to count, and the callback is due after 50 ms. */
static void progress_can_cancel(void **state) {
    (void)state;
    const char *path =
        save(HEAD(4) "[SHAPES]\nshape_id 1\nnum_samples 2000000\n5e-7\n5e-7\n1999998\n[RF]\n");
    FILE *file = fopen(path, "a");
    for (int i = 1; i <= 100; i++) {
        fprintf(file, "[RF]\n%d 1 1 0 0 %d 0 0\n[BLOCKS]\n%d 200010 %d 0 0 0 0 0\n", i, i, i, i);
    }
    fclose(file);
    int calls = 0;
    const bloch_pulseq_options options = {sizeof options, .progress = cancel_at_once,
                                          .user = &calls};
    bloch_pulseq *pulseq = NULL;
    assert_int_equal(bloch_read_pulseq(path, &options, &pulseq, NULL), BLOCH_CANCELLED);
    assert_int_equal(calls, 1);
    assert_null(pulseq);
}

int main(void) {
    const struct CMUnitTest pulseq_compact[] = {
        cmocka_unit_test(a_block_has_the_same_steps_alone_and_among_near_misses),
        cmocka_unit_test(amplitudes_phases_and_rf_frequencies_are_factors),
        cmocka_unit_test(a_file_too_long_to_be_flat_is_compact_on_request),
        cmocka_unit_test(too_many_samples_are_refused_in_the_compact_form_too),
        cmocka_unit_test(progress_can_cancel),
    };
    return cmocka_run_group_tests(pulseq_compact, NULL, NULL);
}
