#include "support.h"

#include <locale.h>
#include <unistd.h>

enum { LONGEST_TEXT = 8192, LONGEST_PATH = 4096 };

static char folder[LONGEST_PATH / 2];

void check_near(double actual, double expected, double tolerance, const char *file, int line) {
    if (!(fabs(actual - expected) <= tolerance)) {
        print_error("got %.17g, expected %.17g within %g\n", actual, expected, tolerance);
        _fail(file, line);
    }
}

static void remove_scratch_folder(void) {
    remove(scratch_path("input"));
    rmdir(folder);
}

const char *scratch_path(const char *name) {
    static char path[LONGEST_PATH];
    if (folder[0] == '\0') {
        const char *parent = getenv("TMPDIR");
        snprintf(folder, sizeof folder, "%s/bloch files é.XXXXXX",
                 parent != NULL ? parent : "/tmp");
        assert_non_null(mkdtemp(folder));
        atexit(remove_scratch_folder);
    }
    snprintf(path, sizeof path, "%s/%s", folder, name);
    return path;
}

const char *data_path(const char *name) {
    static char path[LONGEST_PATH];
    snprintf(path, sizeof path, "%s/%s", DATA_FOLDER, name);
    return path;
}

const char *fixture(const char *name) {
    static char text[LONGEST_TEXT];
    FILE *file = fopen(data_path(name), "rb");
    assert_non_null(file);
    text[fread(text, 1, sizeof text - 1, file)] = '\0';
    assert_true(feof(file));
    fclose(file);
    return text;
}

const char *edited(const char *text, const char *old, const char *replacement) {
    static char result[LONGEST_TEXT];
    char copy[LONGEST_TEXT]; /* `text` may be an earlier result */
    const char *found = strstr(text, old);
    if (found == NULL) {
        fail_msg("\"%s\" is not in the text", old);
        return text;
    }
    snprintf(copy, sizeof copy, "%.*s%s%s", (int)(found - text), text, replacement,
             found + strlen(old));
    return memcpy(result, copy, sizeof result);
}

const char *save_bytes(const void *bytes, size_t size) {
    const char *path = scratch_path("input");
    remove(path); /* some file systems flush a file that is overwritten */
    FILE *file = fopen(path, "wb");
    assert_non_null(file);
    assert_int_equal(fwrite(bytes, 1, size, file), size);
    assert_int_equal(fclose(file), 0);
    return path;
}

const char *save(const char *text) {
    return save_bytes(text, strlen(text));
}

/* The build makes "comma" from comma.locale, and LOCPATH leads to it. musl takes any name, and
 * keeps the point. */
void use_decimal_comma(void) {
#ifdef _WIN32
    setlocale(LC_NUMERIC, "German");
#else
    setlocale(LC_NUMERIC, "comma");
#endif
    if (strcmp(localeconv()->decimal_point, ",") != 0) {
        skip_because("this C library has no locale with a decimal comma");
    }
}

char *close_and_take(FILE *stream, size_t *size) {
    *size = (size_t)ftell(stream);
    char *bytes = calloc(*size + 1, 1);
    rewind(stream);
    assert_int_equal(fread(bytes, 1, *size, stream), *size);
    fclose(stream);
    return bytes;
}

bloch_pulseq *load_pulseq(const char *path, double larmor, double max_step) {
    const bloch_pulseq_options options = {.struct_size = sizeof options,
                                          .larmor = {larmor != 0 ? &larmor : NULL, 1},
                                          .max_step = {max_step != 0 ? &max_step : NULL, 1}};
    bloch_pulseq *pulseq = NULL;
    bloch_error error;
    if (bloch_read_pulseq(path, &options, &pulseq, &error) != BLOCH_OK) {
        fail_msg("%s", error.message);
    }
    return pulseq;
}

bloch_pulseq *pulseq_of(const char *text) {
    return load_pulseq(save(text), 0, 0);
}

bloch_shape *shape_of(const char *text, const char *columns, const char *phase_unit) {
    const bloch_shape_options options = {sizeof options, .columns = columns,
                                         .phase_unit = phase_unit};
    bloch_shape *shape = NULL;
    bloch_error error;
    if (bloch_read_shape(save(text), &options, &shape, &error) != BLOCH_OK) {
        fail_msg("%s\n%s", error.message, text);
    }
    return shape;
}

static void check_refusal(const char *path, bloch_status got, const bloch_error *error,
                          bloch_status status, size_t line, const char *cause) {
    char place[32] = ": ";
    if (line > 0) {
        snprintf(place, sizeof place, ", line %zu: ", line);
    }
    if (got != status || error->item != line || strstr(error->message, path) == NULL ||
        strstr(error->message, place) == NULL || strstr(error->message, cause) == NULL) {
        fail_msg("expected %s on line %zu with \"%s\", got %s: %s", bloch_status_name(status), line,
                 cause, bloch_status_name(got), error->message);
    }
}

void refuse_pulseq(const char *path, bloch_status status, size_t line, const char *cause) {
    bloch_pulseq stale;
    bloch_pulseq *pulseq = &stale;
    bloch_error error = {0};
    const bloch_status got = bloch_read_pulseq(path, NULL, &pulseq, &error);
    check_refusal(path, got, &error, status, line, cause);
    assert_null(pulseq);
    assert_int_equal(bloch_read_pulseq(path, NULL, &pulseq, NULL), status);
}

void refuse_shape(const char *path, const char *columns, const char *phase_unit,
                  bloch_status status, size_t line, const char *cause) {
    const bloch_shape_options options = {sizeof options, .columns = columns,
                                         .phase_unit = phase_unit};
    bloch_shape stale;
    bloch_shape *shape = &stale;
    bloch_error error = {0};
    const bloch_status got = bloch_read_shape(path, &options, &shape, &error);
    check_refusal(path, got, &error, status, line, cause);
    assert_null(shape);
    assert_int_equal(bloch_read_shape(path, &options, &shape, NULL), status);
}

double area_of(const bloch_sequence *seq, size_t axis, size_t steps) {
    double area = 0;
    for (size_t k = 0; k < steps && seq->grad.data != NULL; k++) {
        area += seq->grad.data[3 * k + axis] * seq->dt.data[k];
    }
    return area / TWO_PI;
}

static bool same_values(const double *a, const double *b, size_t count) {
    for (size_t i = 0; i < count && a != NULL && b != NULL; i++) {
        if (a[i] != b[i]) {
            return false;
        }
    }
    return (a == NULL) == (b == NULL);
}

bool same_sequence(const bloch_sequence *a, const bloch_sequence *b) {
    const size_t steps = a->dt.count;
    return steps == b->dt.count && a->rf.rows == b->rf.rows &&
           same_values(a->dt.data, b->dt.data, steps) &&
           same_values(a->rf.re, b->rf.re, a->rf.rows * steps) &&
           same_values(a->rf.im, b->rf.im, a->rf.rows * steps) &&
           same_values(a->rf_frequency.data, b->rf_frequency.data, steps) &&
           same_values(a->grad.data, b->grad.data, 3 * steps) &&
           same_values(a->adc.data, b->adc.data, steps) &&
           same_values(a->adc_phase.data, b->adc_phase.data, steps);
}

const bloch_entry *entry_named(const bloch_entry *entries, size_t count, const char *key) {
    for (size_t i = 0; i < count; i++) {
        if (strcmp(entries[i].key, key) == 0) {
            return &entries[i];
        }
    }
    fail_msg("no entry is named %s", key);
    return entries;
}
