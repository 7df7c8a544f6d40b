/* Whole scans, planned against played step by step, on spins that all differ. Times are for a spin
 * and a flat step, planning included. BLOCH_BENCH_SCANS may name further Pulseq files, joined by
 * colons. */
#include "../core/files/gradient_echo.h"
#include "parts.h"
#include "simulate/perform.h"
#include "timing.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { SPINS = 4096 };

typedef struct scan {
    const bloch_sequence *seq;
    bloch_spins spins;
    bloch_options options;
    bloch_inspector inspector;
    bloch_sensitivity_result results;
    bloch_sizes sizes;
} scan;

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

static scan open_scan(const bloch_sequence *seq, size_t spins, size_t repeats,
                      bloch_plan_style style) {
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

static void close_scan(const scan *s) {
    const double *owned[] = {s->spins.R.data, s->spins.position.data, s->spins.offset.data,
                             s->spins.b1.re,  s->results.M,           s->results.signal_re};
    for (size_t i = 0; i < sizeof owned / sizeof *owned; i++) {
        free((void *)owned[i]);
    }
}

static void run_scan(void *data) {
    const scan *s = data;
    bloch_error error;
    require_ok(
        bloch_simulate_inspected(s->seq, &s->spins, s->results, &s->options, &s->inspector, &error),
        &error);
}

static contender entrant(scan *s) {
    return (contender){run_scan, s, (double)s->sizes.steps * (double)s->sizes.spins};
}

/* The largest difference, over the largest entry of `expected`. */
static double difference(const double *got, const double *expected, size_t count) {
    double largest = 0.0;
    double peak = 0.0;
    for (size_t i = 0; i < count; i++) {
        largest = fmax(largest, fabs(got[i] - expected[i]));
        peak = fmax(peak, fabs(expected[i]));
    }
    return largest / peak;
}

static void race_plain(const char *name, const bloch_sequence *seq) {
    scan planned = open_scan(seq, SPINS, 1, BLOCH_PLAN_FASTEST);
    scan plain = open_scan(seq, SPINS, 1, BLOCH_PLAN_PLAIN);
    race(name, entrant(&planned), "every step", entrant(&plain));
    printf("    they differ by %.1e in M and %.1e in the signal\n",
           difference(planned.results.M, plain.results.M, (size_t)3 * SPINS),
           difference(planned.results.signal_re, plain.results.signal_re, 2 * plain.sizes.samples));
    close_scan(&planned);
    close_scan(&plain);
}

static bloch_pulseq *read_scan(const char *path, bloch_form form) {
    bloch_pulseq *file = NULL;
    bloch_error error;
    const bloch_pulseq_options options = {sizeof options, .form = form};
    require_ok(bloch_read_pulseq(path, &options, &file, &error), &error);
    return file;
}

static void race_threads(const char *name, const bloch_sequence *seq) {
    scan one = open_scan(seq, SPINS, 1, BLOCH_PLAN_FASTEST);
    scan two = one;
    two.options.threads = 2;
    race(name, entrant(&two), "one thread", entrant(&one));
    close_scan(&one);
}

static void race_gradient_echo(void) {
    char path[] = "/tmp/bloch-scan-XXXXXX";
    const int descriptor = mkstemp(path);
    if (descriptor < 0 || close(descriptor) != 0 || !write_gradient_echo(path, 64, 1)) {
        perror(path);
        exit(EXIT_FAILURE);
    }
    bloch_pulseq *flat = read_scan(path, BLOCH_FORM_FLAT);
    bloch_pulseq *compact = read_scan(path, BLOCH_FORM_COMPACT);
    (void)remove(path);
    race_plain("64 x 64 gradient echo, flat", flat->seq);
    race_plain("the same, compact", compact->seq);
    race_threads("flat, on two threads", flat->seq);
    race_threads("compact, on two threads", compact->seq);
    scan crowd = open_scan(flat->seq, 1000000, 1, BLOCH_PLAN_FASTEST);
    crowd.options.threads = 0;
    print_extra_memory("a million spins on it", entrant(&crowd));
    close_scan(&crowd);
    bloch_free_pulseq(flat);
    bloch_free_pulseq(compact);
}

/* 1,000 sincs of 200 steps, from 5 to 70 degrees, each with a sample and a spoiler. */
static void race_fingerprinting(void) {
    enum { STEPS = 200, PULSES = 1000 };
    double *stored = touched_doubles((size_t)6 * (STEPS + 2));
    double *dt = stored;
    double *rf = dt + STEPS + 2;
    double *adc = rf + STEPS + 2;
    double *grad = adc + STEPS + 2;
    double area = 0.0;
    for (size_t k = 0; k < STEPS + 2; k++) {
        const double x = M_PI * ((2.0 * (double)k + 1.0) / STEPS - 1.0);
        dt[k] = k < STEPS ? 1e-5 : k == STEPS ? 1e-3 : 9e-3;
        rf[k] = k < STEPS ? sin(2.0 * x) / (2.0 * x) * (1.0 + cos(x)) : 0.0;
        grad[3 * k + 2] = 2.5e6 * (k < STEPS ? 1.0 : k == STEPS ? -1.0 : 1.0 / 9.0);
        area += rf[k] * dt[k];
    }
    adc[STEPS] = 1.0;
    double *first = touched_doubles((size_t)2 * PULSES);
    double *factor = first + PULSES;
    for (size_t n = 0; n < PULSES; n++) {
        first[n] = 1.0;
        factor[n] = (5.0 + 65.0 * fabs(sin(M_PI * (double)n / 250.3))) * M_PI / 180.0 / area;
    }
    const bloch_blocks blocks = {sizeof blocks, .first = {first, PULSES},
                                 .count = {&(double){STEPS + 2}, 1},
                                 .rf = {factor, NULL, 1, PULSES}};
    bloch_sequence seq = {sizeof seq,
                          .dt = {dt, STEPS + 2},
                          .rf = {rf, NULL, 1, STEPS + 2},
                          .grad = {grad, STEPS + 2},
                          .adc = {adc, STEPS + 2},
                          .blocks = &blocks};
    race_plain("fingerprinting", &seq);

    seq.blocks = NULL;
    seq.rf = (bloch_complex_list){factor, NULL, 1, STEPS + 2};
    const scan owner = open_scan(&seq, SPINS, 1000, BLOCH_PLAN_FASTEST);
    scan values = owner;
    scan slopes = owner;
    values.results = (bloch_sensitivity_result){.M = owner.results.M};
    slopes.results =
        (bloch_sensitivity_result){.M = owner.results.M, .J = touched_doubles((size_t)15 * SPINS)};
    race("202 steps, 1,000 repeats", entrant(&values), "its sensitivity", entrant(&slopes));
    free(slopes.results.J);
    close_scan(&owner);
    free(first);
    free(stored);
}

void bench_scans(void) {
    race_gradient_echo();
    race_fingerprinting();
    const char *listed = getenv("BLOCH_BENCH_SCANS");
    char *paths = strdup(listed == NULL ? "" : listed);
    char *rest = paths;
    for (char *path = NULL; (path = strsep(&rest, ":")) != NULL && *path != '\0';) {
        bloch_pulseq *file = read_scan(path, BLOCH_FORM_FLAT);
        race_plain(basename(path), file->seq);
        bloch_free_pulseq(file);
    }
    free(paths);
}
