#include "timing.h"

#include <malloc.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { FEWEST_ROUNDS = 4 };
#define LEAST_NANOSECONDS 1e9

static _Noreturn void give_up(const char *what, const char *why) {
    (void)fprintf(stderr, "%s: %s\n", what, why);
    exit(EXIT_FAILURE);
}

static double now(void) {
    struct timespec t;
    (void)clock_gettime(CLOCK_MONOTONIC, &t);
    return (double)t.tv_sec * 1e9 + (double)t.tv_nsec;
}

static double mean_time(const contender *c, size_t runs) {
    const double before = now();
    for (size_t run = 0; run < runs; run++) {
        c->run(c->data);
    }
    return (now() - before) / (double)runs;
}

/* A short run is likelier than a long one to fall in a quiet moment of a shared machine, so the
 * quicker contender is repeated until both are timed over spans of the same length. */
static void time_in_turn(const contender *each, size_t count, double *best) {
    double first[2];
    double longest = 0.0;
    for (size_t i = 0; i < count; i++) {
        first[i] = mean_time(&each[i], 1);
        longest = fmax(longest, first[i]);
        best[i] = INFINITY;
    }
    const double start = now();
    for (size_t round = 0; round < FEWEST_ROUNDS || now() - start < LEAST_NANOSECONDS; round++) {
        for (size_t i = 0; i < count; i++) {
            const size_t runs = (size_t)lround(longest / first[i]);
            best[i] = fmin(best[i], mean_time(&each[i], runs) / each[i].units);
        }
    }
}

double best_time(contender c) {
    double best = 0.0;
    time_in_turn(&c, 1, &best);
    return best;
}

void race(const char *what, contender ours, const char *rival, contender theirs) {
    double best[2] = {0.0, 0.0};
    time_in_turn((const contender[]){ours, theirs}, 2, best);
    const int decimals = fmin(best[0], best[1]) < 0.1 ? 4 : 2;
    printf("  %-40s %8.*f ns   %-18s %8.*f ns   %6.2fx\n", what, decimals, best[0], rival, decimals,
           best[1], best[1] / best[0]);
    (void)fflush(stdout);
}

static double peak_megabytes(void) {
    FILE *status = fopen("/proc/self/status", "r");
    char line[256];
    double kilobytes = NAN;
    while (status != NULL && fgets(line, sizeof line, status) != NULL) {
        if (strncmp(line, "VmHWM:", strlen("VmHWM:")) == 0) {
            kilobytes = strtod(line + strlen("VmHWM:"), NULL);
        }
    }
    if (status != NULL) {
        (void)fclose(status);
    }
    return kilobytes * 1024 / 1e6;
}

void print_extra_memory(const char *what, contender c) {
    (void)malloc_trim(0); /* or the run could hide in what earlier ones have freed */
    /* Writing 5 here resets the peak to the present size; see proc(5). */
    FILE *peak = fopen("/proc/self/clear_refs", "w");
    if (peak == NULL || fputs("5", peak) == EOF || fclose(peak) != 0) {
        give_up(what, "the peak of memory cannot be reset");
    }
    const double before = peak_megabytes();
    c.run(c.data);
    printf("  %-40s %8.1f MB beyond inputs and outputs\n", what, peak_megabytes() - before);
    (void)fflush(stdout);
}

double *touched_doubles(size_t count) {
    double *values = malloc(count * sizeof *values);
    if (values == NULL) {
        give_up("malloc", "out of memory");
    }
    explicit_bzero(values, count * sizeof *values); /* a memset would be turned into calloc */
    return values;
}

void require_ok(bloch_status status, const bloch_error *error) {
    if (status != BLOCH_OK) {
        give_up(bloch_status_name(status), error->message);
    }
}

void require_agreement(const char *rival, const double *a, const double *b, size_t count,
                       double tolerance) {
    for (size_t i = 0; i < count; i++) {
        if (!(fabs(a[i] - b[i]) <= tolerance)) {
            give_up(rival, "its results differ from the library's");
        }
    }
}
