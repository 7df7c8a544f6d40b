/* Every allocation of the file readers and the writer made to fail in turn, on each file given as
 * an argument. */
#include "faults.h"
#include "skip.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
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

static bloch_status read_pulseq_as(int cest, const char *path, uint64_t *digest,
                                   bloch_error *error) {
    const double larmor = 123e6;
    const bloch_pulseq_options options = {
        .struct_size = sizeof options, .larmor = {&larmor, 1}, .cest = cest};
    bloch_pulseq *pulseq = NULL;
    const bloch_status status = bloch_read_pulseq(path, &options, &pulseq, error);
    assert_true((status == BLOCH_OK) == (pulseq != NULL));
    if (pulseq != NULL) {
        const bloch_sequence *seq = pulseq->seq;
        const bloch_list lists[] = {seq->dt,    seq->rf_frequency, seq->offset,
                                    seq->adc,   seq->adc_phase,    seq->spoil,
                                    seq->reset, pulseq->adc_times};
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

static bloch_status read_pulseq(const void *path, uint64_t *digest, bloch_error *error) {
    return read_pulseq_as(0, path, digest, error);
}

static bloch_status read_protocol(const void *path, uint64_t *digest, bloch_error *error) {
    return read_pulseq_as(1, path, digest, error);
}

static bloch_status read_pools(const void *path, uint64_t *digest, bloch_error *error) {
    bloch_pool_file *file = NULL;
    const bloch_status status = bloch_read_pools(path, NULL, &file, error);
    assert_true((status == BLOCH_OK) == (file != NULL));
    for (size_t i = 0; file != NULL && i < file->spins->pool_count; i++) {
        digest_bytes(digest, file->names[i], strlen(file->names[i]));
        digest_list(digest, file->spins->pools[i]->R, 3);
    }
    bloch_free_pool_file(file);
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

/* A write that fails must leave the old file as it was. */
static bloch_status write_shape(const void *path, uint64_t *digest, bloch_error *error) {
    static const double values[] = {-0.1, 0.2, 0.7, 1, 0.7, 0.2, -0.1};
    static const bloch_entry header[] = {{.key = "NOTE", .text = "a test"}};
    static const char old[] = "old";
    const bloch_write_shape_options options = {
        .struct_size = sizeof options, .header = header, .header_count = 1};
    FILE *file = fopen(path, "w");
    assert_true(file != NULL && fputs(old, file) >= 0 && fclose(file) == 0);
    const bloch_complex_list shape = {values, NULL, 1, sizeof values / sizeof *values};
    const bloch_status status = bloch_write_shape(path, shape, &options, error);
    char content[4096] = "";
    file = fopen(path, "r");
    assert_non_null(file);
    digest_bytes(digest, content, fread(content, 1, sizeof content - 1, file));
    assert_true(fclose(file) == 0 && remove(path) == 0);
    assert_true((status == BLOCH_OK) == (strcmp(content, old) != 0));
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
    survives_on_every_file(read_protocol);
}

static void pool_reader(void **state) {
    (void)state;
#ifndef BLOCH_HAVE_YAML
    skip_because("this build has no libyaml");
#endif
    survives_on_every_file(read_pools);
}

static void shape_writer(void **state) {
    (void)state;
    static const char *const names[] = {"faults.exc", "faults.RF", "faults.DEC", "faults.pta",
                                        "faults.csv"};
    for (size_t i = 0; i < sizeof names / sizeof *names; i++) {
        fault_counts counts;
        assert_int_equal(survive_each_fault(names[i], write_shape, names[i], &counts), BLOCH_OK);
        assert_true(counts.requests > 0);
    }
}

static void shape_reader(void **state) {
    (void)state;
    survives_on_every_file(read_shape);
}

int main(int argc, char **argv) {
    (void)argc;
    paths = argv + 1;
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(pulseq_reader), cmocka_unit_test(pool_reader),
        cmocka_unit_test(shape_reader), cmocka_unit_test(shape_writer)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
