/* A sequence on spins that all differ, ready to be timed. */
#ifndef BENCH_SCAN_RUNS_H
#define BENCH_SCAN_RUNS_H

#include "simulate/perform.h"
#include "timing.h"

typedef struct scan {
    const bloch_sequence *seq;
    bloch_spins spins;
    bloch_options options;
    bloch_inspector inspector;
    bloch_sensitivity_result results;
    bloch_sizes sizes;
} scan;

/* It runs on one thread. */
scan open_scan(const bloch_sequence *seq, size_t spins, size_t repeats, bloch_plan_style style);
void close_scan(const scan *s);
void run_scan(void *data);

/* The 64 x 64 scan of core/files/gradient_echo.h. */
bloch_pulseq *read_gradient_echo(bloch_form form);

/* Hands over each Pulseq file that BLOCH_BENCH_SCANS names, flat. */
void race_listed_scans(void (*race_scan)(const char *name, const bloch_sequence *seq));

#endif
