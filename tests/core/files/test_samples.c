/* Other people's files, from the folder that BLOCH_TEST_SAMPLES names. A file named expected.txt
 * lists sequences beside it: name, duration, samples, first and last sample time, and net areas. */
#include "random.h"
#include "support.h"

#include <ftw.h>
#include <limits.h>

static const double larmor = 123.2e6;
static size_t files_read;

static void sibling(const char *path, const char *name, char *result) {
    snprintf(result, PATH_MAX, "%.*s/%s", (int)(strrchr(path, '/') - path), path, name);
}

static void check_listed(const char *list, char *row) {
    enum { DURATION, SAMPLES, FIRST, LAST, AREA, COLUMNS = AREA + 3 };
    char *rest = NULL;
    char path[PATH_MAX];
    sibling(list, strtok_r(row, " \t", &rest), path);
    double expected[COLUMNS];
    for (size_t i = 0; i < COLUMNS; i++) {
        char *end = NULL;
        expected[i] = strtod(rest, &end);
        assert_ptr_not_equal(end, rest);
        rest = end;
    }
    print_message("%s\n", path);
    bloch_pulseq *pulseq = load_pulseq(path, larmor, 0);
    const bloch_list times = pulseq->adc_times;
    assert_near(pulseq->duration, expected[DURATION], 1e-8);
    assert_int_equal(times.count, (size_t)expected[SAMPLES]);
    if (times.count > 0) {
        assert_near(times.data[0], expected[FIRST], 1e-8);
        assert_near(times.data[times.count - 1], expected[LAST], 1e-8);
    }
    for (size_t axis = 0; axis < 3; axis++) {
        assert_near(area_of(pulseq->seq, axis, pulseq->seq->dt.count), expected[AREA + axis],
                    1e-3 * fabs(expected[AREA + axis]) + 0.05);
    }
    bloch_free_pulseq(pulseq);
}

static void check_list(const char *path) {
    FILE *list = fopen(path, "r");
    assert_non_null(list);
    char row[1024];
    while (fgets(row, sizeof row, list) != NULL) {
        if (strchr("#\r\n", row[0]) == NULL) {
            check_listed(path, row);
        }
    }
    fclose(list);
}

/* Headers state integrals, but too often wrong ones to test by. */
static void check_shape(const char *path) {
    bloch_shape *shape = NULL;
    bloch_error error;
    if (bloch_read_shape(path, NULL, &shape, &error) != BLOCH_OK) {
        fail_msg("%s", error.message);
    }
    double peak = 0;
    for (size_t k = 0; k < shape->values.count; k++) {
        peak = fmax(peak, hypot(shape->values.re[k], shape->values.im[k]));
    }
    assert_near(peak, 1, 1e-15);
    bloch_free_shape(shape);
}

enum { SPINS = 16 };

static double *signal_of(const char *path, size_t *samples) {
    rng r = rng_stream(6, 1);
    double position[3 * SPINS];
    for (size_t i = 0; i < COUNT(position); i++) {
        position[i] = i % 3 == 2 ? uniform(&r, -0.0075, 0.0025) : uniform(&r, -0.1, 0.1);
    }
    const double R[] = {12, 12, 1};
    const bloch_spins spins = {sizeof spins, .R = {R, 1}, .position = {position, SPINS}};
    bloch_pulseq *pulseq = load_pulseq(path, larmor, 0);
    *samples = pulseq->adc_times.count;
    double *signal = calloc(2 * *samples + 1, sizeof *signal);
    assert_non_null(signal);
    assert_int_equal(
        bloch_simulate(pulseq->seq, &spins, NULL, signal, signal + *samples, NULL, NULL), BLOCH_OK);
    bloch_free_pulseq(pulseq);
    return signal;
}

/* x142.seq and x150.seq are one sequence, saved in versions 1.4.2 and 1.5.0. */
static void compare_versions(const char *old_path) {
    char new_path[PATH_MAX];
    snprintf(new_path, sizeof new_path, "%.*s150.seq", (int)(strlen(old_path) - 7), old_path);
    size_t samples = 0;
    size_t new_samples = 0;
    double *old_signal = signal_of(old_path, &samples);
    double *new_signal = signal_of(new_path, &new_samples);
    assert_int_equal(samples, new_samples);
    double norm = 0;
    double difference = 0;
    for (size_t i = 0; i < 2 * samples; i++) {
        norm = hypot(norm, new_signal[i]);
        difference = hypot(difference, new_signal[i] - old_signal[i]);
    }
    print_message("1.4.2 against 1.5.0: %.1e of a signal of %.3g\n", difference / norm, norm);
    assert_true(norm > 1 && difference <= 1e-3 * norm);
    free(old_signal);
    free(new_signal);
}

static bool ends_with(const char *path, const char *end) {
    return strlen(path) >= strlen(end) && strcmp(path + strlen(path) - strlen(end), end) == 0;
}

static int visit(const char *path, const struct stat *facts, int kind, struct FTW *place) {
    (void)facts;
    const char *name = path + place->base;
    if (kind != FTW_F || name[0] == '.' || strncmp(name, "LICENSE", 7) == 0 ||
        strncmp(name, "README", 6) == 0) {
        return 0;
    }
    if (strcmp(name, "expected.txt") == 0) {
        check_list(path);
    } else if (ends_with(name, "142.seq")) {
        compare_versions(path);
    } else if (ends_with(name, ".seq")) {
        bloch_free_pulseq(load_pulseq(path, larmor, 0));
    } else {
        check_shape(path);
    }
    files_read++;
    return 0;
}

static void every_outside_file_is_read_as_expected(void **state) {
    (void)state;
    const char *folder = getenv("BLOCH_TEST_SAMPLES");
    if (folder == NULL || folder[0] == '\0') {
        skip_because("BLOCH_TEST_SAMPLES names no folder");
        return;
    }
    assert_int_equal(nftw(folder, visit, 8, 0), 0);
    assert_true(files_read > 0);
}

int main(void) {
    const struct CMUnitTest samples[] = {cmocka_unit_test(every_outside_file_is_read_as_expected)};
    return cmocka_run_group_tests(samples, NULL, NULL);
}
