/* Any bytes, under any options and suffix, give a refusal or a shape with peak 1 that bloch_pulse
 * can play. That shape and its header are then written, and must read back the same. */
#include "harness.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define COUNT(array) (sizeof(array) / sizeof *(array))

static const char *const suffixes[] = {"", ".txt", ".csv", ".RF", ".DEC", ".pta", ".rfc"};
static char folder[256];

static const char *path_of(const char *name, size_t suffix) {
    static char path[sizeof folder + 32];
    snprintf(path, sizeof path, "%s/%s%s", folder, name, suffixes[suffix % COUNT(suffixes)]);
    return path;
}

static void remove_folder(void) {
    for (size_t i = 0; i < COUNT(suffixes); i++) {
        remove(path_of("in", i));
        remove(path_of("out", i));
    }
    rmdir(folder);
}

/* The input is in memory, and links to it give it each suffix. */
static void make_folder(const char *input) {
    const char *parent = getenv("TMPDIR");
    snprintf(folder, sizeof folder, "%s/bloch-fuzz.XXXXXX", parent != NULL ? parent : "/tmp");
    require(mkdtemp(folder) != NULL && atexit(remove_folder) == 0, "a scratch folder");
    for (size_t i = 0; i < COUNT(suffixes); i++) {
        require(symlink(input, path_of("in", i)) == 0, "a link to the input");
    }
}

static void count_warning(bloch_warning kind, const char *message, void *count) {
    (void)kind;
    require(message[0] != '\0' && ++*(int *)count == 1, "one warning at most");
}

static void check_shape(const bloch_shape *shape) {
    const size_t count = shape->values.count;
    check_finite(shape->values.re, count);
    check_finite(shape->values.im, count);
    check_finite(shape->gradient.data, count);
    double peak = 0;
    for (size_t k = 0; k < count; k++) {
        peak = fmax(peak, hypot(shape->values.re[k], shape->values.im[k]));
    }
    require(fabs(peak - 1) < 1e-15, "a peak of 1");
    const bloch_pulse_options options = {
        .struct_size = sizeof options, .peak = {&peak, 1}, .weights = shape->weights};
    require(bloch_pulse(shape->values, 1e-3, &options, NULL, NULL, NULL, NULL) == BLOCH_OK,
            "a shape and weights that make a pulse");
    check_entries(shape->header, shape->header_count);
}

static double longest_of(bloch_list weights) {
    double longest = 0;
    for (size_t k = 0; k < weights.count; k++) {
        longest = fmax(longest, weights.data[k]);
    }
    return longest;
}

static void check_same(const bloch_shape *a, const bloch_shape *b) {
    require(a->values.count == b->values.count, "as many points as were written");
    const double longest[2] = {longest_of(a->weights), longest_of(b->weights)};
    for (size_t k = 0; k < a->values.count; k++) {
        require(hypot(a->values.re[k] - b->values.re[k], a->values.im[k] - b->values.im[k]) < 1e-5,
                "the values that were written");
        require(fabs(a->weights.data[k] / longest[0] - b->weights.data[k] / longest[1]) < 2e-3,
                "the weights that were written");
    }
}

static void check_round_trip(const bloch_shape *shape, size_t choice) {
    static const char *const formats[] = {"bruker", "varian", "siemens", "text"};
    const bloch_write_shape_options options = {.struct_size = sizeof options,
                                               .format = formats[choice % COUNT(formats)],
                                               .weights = shape->weights,
                                               .header = shape->header,
                                               .header_count = shape->header_count};
    const char *path = path_of("out", choice / COUNT(formats));
    bloch_error error;
    if (bloch_write_shape(path, shape->values, &options, &error) != BLOCH_OK) {
        require(strncmp(error.message, "opts.", 5) == 0, "a refusal that names an option");
        return;
    }
    int warnings = 0;
    const bloch_shape_options reading = {
        .struct_size = sizeof reading, .warn = count_warning, .user = &warnings};
    bloch_shape *back = NULL;
    require(bloch_read_shape(path, &reading, &back, &error) == BLOCH_OK, error.message);
    require(warnings == 0 && strcmp(back->format, options.format) == 0, "no doubt of the format");
    check_same(shape, back);
    bloch_free_shape(back);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static const char *const columns[] = {"real",
                                          "amplitude-phase",
                                          "phase-amplitude",
                                          "real-imaginary",
                                          "time-amplitude",
                                          "skip-amplitude-phase",
                                          "amplitude-phase-duration-gradient",
                                          "phase-amplitude-duration-gate"};
    static const char *const units[] = {NULL, "deg", "rad"};
    /* The length chooses the options and the suffix, so that every seed stays a plain file. The
     * counts of choices share no factor, and so all combinations occur. */
    int warnings = 0;
    const bloch_shape_options options = {.struct_size = sizeof options,
                                         .columns =
                                             size % 17 < COUNT(columns) ? columns[size % 17] : NULL,
                                         .phase_unit = units[size % COUNT(units)],
                                         .warn = count_warning,
                                         .user = &warnings};
    const char *input = as_file(data, size);
    if (folder[0] == '\0') {
        make_folder(input);
    }
    const char *path = path_of("in", size);
    bloch_shape *shape = NULL;
    bloch_error error;
    const bloch_status status = bloch_read_shape(path, &options, &shape, &error);
    require((status == BLOCH_OK) == (shape != NULL), "a result on success alone");
    if (shape != NULL) {
        check_shape(shape);
        check_round_trip(shape, size + data[size / 2]);
    } else {
        check_refusal(status, &error, path);
    }
    bloch_free_shape(shape);
    return 0;
}
