#include "scan_runs.h"

#include "../core/files/gradient_echo.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Evenly spread, and unrelated for different primes. */
static double *spread(size_t count, size_t width, const double *primes, const double (*ranges)[2]) {
    double *values = touched_doubles(count * width);
    for (size_t i = 0; i < count * width; i++) {
        const size_t item = i / width + 1;
        const double u = fmod((double)item * sqrt(primes[i % width]), 1.0);
        values[i] = ranges[i % width][0] + u * (ranges[i % width][1] - ranges[i % width][0]);
    }
    return values;
}

static bloch_spins make_spins(size_t count) {
    double *R =
        spread(count, 3, (double[]){7, 7, 11}, (const double[][2]){{5, 33}, {5, 33}, {0.5, 3.3}});
    double *position = spread(count, 3, (double[]){2, 3, 5},
                              (const double[][2]){{-0.1, 0.1}, {-0.1, 0.1}, {-4e-3, 4e-3}});
    double *offset = spread(count, 1, (double[]){13}, (const double[][2]){{-314, 314}});
    double *b1 = spread(count, 1, (double[]){17}, (const double[][2]){{0.8, 1.2}});
    return (bloch_spins){sizeof(bloch_spins), .R = {R, count}, .position = {position, count},
                         .offset = {offset, count}, .b1 = {b1, NULL, 1, count}};
}

scan open_scan(const bloch_sequence *seq, size_t spins, size_t repeats, bloch_plan_style style) {
    scan s = {.seq = seq,
              .spins = make_spins(spins),
              .options = {sizeof s.options, .threads = 1, .repeats = repeats},
              .inspector.style = style,
              .sizes.struct_size = sizeof s.sizes};
    bloch_error error;
    require_ok(bloch_measure(seq, &s.spins, &s.options, &s.sizes, &error), &error);
    s.results.M = touched_doubles(3 * spins);
    s.results.signal_re = touched_doubles(2 * s.sizes.samples + 1);
    s.results.signal_im = s.results.signal_re + s.sizes.samples;
    return s;
}

void close_scan(const scan *s) {
    const double *owned[] = {s->spins.R.data, s->spins.position.data, s->spins.offset.data,
                             s->spins.b1.re,  s->results.M,           s->results.signal_re};
    for (size_t i = 0; i < sizeof owned / sizeof *owned; i++) {
        free((void *)owned[i]);
    }
}

void run_scan(void *data) {
    const scan *s = data;
    bloch_error error;
    require_ok(
        bloch_simulate_inspected(s->seq, &s->spins, s->results, &s->options, &s->inspector, &error),
        &error);
}

static bloch_pulseq *read_scan(const char *path, bloch_form form) {
    bloch_pulseq *file = NULL;
    bloch_error error;
    const bloch_pulseq_options options = {sizeof options, .form = form};
    require_ok(bloch_read_pulseq(path, &options, &file, &error), &error);
    return file;
}

bloch_pulseq *read_gradient_echo(bloch_form form) {
    char path[] = "/tmp/bloch-scan-XXXXXX";
    const int descriptor = mkstemp(path);
    if (descriptor < 0 || close(descriptor) != 0 || !write_gradient_echo(path, 64, 1)) {
        perror(path);
        exit(EXIT_FAILURE);
    }
    bloch_pulseq *file = read_scan(path, form);
    (void)remove(path);
    return file;
}

void race_listed_scans(void (*race_scan)(const char *name, const bloch_sequence *seq)) {
    const char *listed = getenv("BLOCH_BENCH_SCANS");
    char *paths = strdup(listed == NULL ? "" : listed);
    char *rest = paths;
    for (char *path = NULL; (path = strsep(&rest, ":")) != NULL && *path != '\0';) {
        bloch_pulseq *file = read_scan(path, BLOCH_FORM_FLAT);
        race_scan(basename(path), file->seq);
        bloch_free_pulseq(file);
    }
    free(paths);
}
