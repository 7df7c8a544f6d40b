/* Every allocation of the file readers made to fail in turn, on each file given as an argument. */
#include "faults.h"

#include <setjmp.h>
#include <stdarg.h>
#include <string.h>

#include <cmocka.h>

static char **paths;

static void digest_list(uint64_t *digest, bloch_list list, size_t rows) {
    digest_bytes(digest, list.data, list.count * rows * sizeof *list.data);
}

static void digest_complex_list(uint64_t *digest, bloch_complex_list list) {
    const size_t rows = list.rows > 0 ? list.rows : 1;
    digest_list(digest, (bloch_list){list.re, list.count}, rows);
    digest_list(digest, (bloch_list){list.im, list.count}, rows);
}

static void digest_entries(uint64_t *digest, const bloch_entry *entries, size_t count) {
    for (size_t i = 0; i < count; i++) {
        digest_bytes(digest, entries[i].key, strlen(entries[i].key));
        digest_bytes(digest, entries[i].text, strlen(entries[i].text));
        digest_list(digest, (bloch_list){entries[i].numbers, entries[i].number_count}, 1);
    }
}

static bloch_status read_pulseq(const void *path, uint64_t *digest, bloch_error *error) {
    const double larmor = 123e6;
    const bloch_pulseq_options options = {.struct_size = sizeof options, .larmor = {&larmor, 1}};
    bloch_pulseq *pulseq = NULL;
    const bloch_status status = bloch_read_pulseq(path, &options, &pulseq, error);
    assert_true((status == BLOCH_OK) == (pulseq != NULL));
    if (pulseq != NULL) {
        const bloch_sequence *seq = pulseq->seq;
        const bloch_list lists[] = {seq->dt,        seq->rf_frequency, seq->offset,      seq->adc,
                                    seq->adc_phase, seq->spoil,        pulseq->adc_times};
        for (size_t i = 0; i < sizeof lists / sizeof *lists; i++) {
            digest_list(digest, lists[i], 1);
        }
        digest_list(digest, seq->grad, 3);
        digest_complex_list(digest, seq->rf);
        digest_entries(digest, pulseq->definitions, pulseq->definition_count);
    }
    bloch_free_pulseq(pulseq);
    return status;
}

static bloch_status read_shape(const void *path, uint64_t *digest, bloch_error *error) {
    bloch_shape *shape = NULL;
    const bloch_status status = bloch_read_shape(path, NULL, &shape, error);
    assert_true((status == BLOCH_OK) == (shape != NULL));
    if (shape != NULL) {
        digest_complex_list(digest, shape->values);
        digest_list(digest, shape->weights, 1);
        digest_entries(digest, shape->header, shape->header_count);
    }
    bloch_free_shape(shape);
    return status;
}

/* The files that a reader refuses are of use too: it must clean up on the way to that error. */
static void survives_on_every_file(library_use reader) {
    size_t accepted = 0;
    for (char **path = paths; *path != NULL; path++) {
        fault_counts counts;
        if (survive_each_fault(*path, reader, *path, &counts) == BLOCH_OK) {
            assert_true(counts.requests > 0);
            accepted++;
        }
    }
    assert_true(accepted > 0);
}

static void pulseq_reader(void **state) {
    (void)state;
    survives_on_every_file(read_pulseq);
}

static void shape_reader(void **state) {
    (void)state;
    survives_on_every_file(read_shape);
}

int main(int argc, char **argv) {
    (void)argc;
    paths = argv + 1;
    const struct CMUnitTest tests[] = {cmocka_unit_test(pulseq_reader),
                                       cmocka_unit_test(shape_reader)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
