/* Timing and memory, always as a ratio within one run. */
#ifndef BENCH_TIMING_H
#define BENCH_TIMING_H

#include "bloch.h"

#include <stdbool.h>

/* `units` is what a time is divided by: items, or spins times steps. */
typedef struct contender {
    void (*run)(void *data);
    void *data;
    double units;
} contender;

/* The least ns a unit over about a second of runs. */
double best_time(contender c);

/* Runs the two in alternation, and prints each one's least time and theirs over ours. */
void race(const char *what, contender ours, const char *rival, contender theirs);

/* Prints how far one run raises the peak of resident memory. Its buffers must be touched already.
 */
void print_extra_memory(const char *what, contender c);

/* Zeroed and touched, so that no run pays for the first use of a page. Exits on failure. */
double *touched_doubles(size_t count);

/* Exits with the message unless the call succeeded. */
void require_ok(bloch_status status, const bloch_error *error);

/* Exits unless a rival's results are ours to within `tolerance`: it must do the same job. */
void require_agreement(const char *rival, const double *a, const double *b, size_t count,
                       double tolerance);

#endif
