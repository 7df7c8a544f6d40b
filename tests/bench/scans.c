/* Whole scans, planned against played step by step, on spins that all differ. Times are for a spin
 * and a flat step, planning included. BLOCH_BENCH_SCANS may name further Pulseq files, joined by
 * colons. */
#include "parts.h"
#include "scan_runs.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { SPINS = 4096 };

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

static void race_threads(const char *name, const bloch_sequence *seq) {
    scan one = open_scan(seq, SPINS, 1, BLOCH_PLAN_FASTEST);
    scan two = one;
    two.options.threads = 2;
    race(name, entrant(&two), "one thread", entrant(&one));
    close_scan(&one);
}

static void race_gradient_echo(void) {
    bloch_pulseq *flat = read_gradient_echo(BLOCH_FORM_FLAT);
    bloch_pulseq *compact = read_gradient_echo(BLOCH_FORM_COMPACT);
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
    race_listed_scans(race_plain);
}
