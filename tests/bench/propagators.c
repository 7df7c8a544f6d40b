/* Batches of propagators: |w t| log-uniform from 0.1 to 100 in random directions and random order,
 * and R t = |w t| (1, 1, 0.1) / 50. */
#include "parts.h"
#include "rivals.h"
#include "timing.h"

#include <dlfcn.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { BATCH = 4096 };

typedef struct batch {
    size_t count;
    size_t shared; /* the count of R and t: 1 to broadcast them */
    double *w, *R, *t, *E, *c;
    __typeof__(bloch_propagator) *propagator;
} batch;

static batch make_batch(size_t count) {
    unsigned short seed[3] = {1, 2, 3};
    const batch b = {count,
                     count,
                     touched_doubles(3 * count),
                     touched_doubles(3 * count),
                     touched_doubles(count),
                     touched_doubles(9 * count),
                     touched_doubles(3 * count),
                     bloch_propagator};
    for (size_t i = 0; i < count; i++) {
        b.t[i] = 1e-3;
        const double size = 0.1 * pow(1000.0, erand48(seed)) / b.t[i];
        const double z = 2.0 * erand48(seed) - 1.0;
        const double azimuth = 2.0 * M_PI * erand48(seed);
        b.w[3 * i] = size * sqrt(1.0 - z * z) * cos(azimuth);
        b.w[3 * i + 1] = size * sqrt(1.0 - z * z) * sin(azimuth);
        b.w[3 * i + 2] = size * z;
        b.R[3 * i] = b.R[3 * i + 1] = size / 50.0;
        b.R[3 * i + 2] = size / 500.0;
    }
    return b;
}

static void free_batch(const batch *b) {
    free(b->w);
    free(b->R);
    free(b->t);
    free(b->E);
    free(b->c);
}

static void run_library(void *data) {
    const batch *b = data;
    const bloch_options options = {.struct_size = sizeof options, .threads = 1};
    bloch_error error;
    require_ok(b->propagator(b->count, (bloch_list){b->w, b->count}, (bloch_list){b->R, b->shared},
                             (bloch_list){b->t, b->shared}, b->E, b->c, &options, &error),
               &error);
}

static void run_one_by_one(void *data) {
    const batch *b = data;
    for (size_t i = 0; i < b->count; i++) {
        batch one = {
            1, 1, b->w + 3 * i, b->R + 3 * i, b->t + i, b->E + 9 * i, b->c + 3 * i, b->propagator};
        run_library(&one);
    }
}

static void run_eigen(void *data) {
    const batch *b = data;
    eigen_propagators(b->count, b->w, b->R, b->t, b->E);
}

void bench_propagators(void) {
    batch ours = make_batch(BATCH);
    batch theirs = make_batch(BATCH);
    const contender eigen = {run_eigen, &theirs, BATCH};
    race("4,096 propagators from C", (contender){run_library, &ours, BATCH}, "Eigen", eigen);
    race("the same, one to a call", (contender){run_one_by_one, &ours, BATCH}, "Eigen", eigen);
    require_agreement("Eigen", ours.E, theirs.E, (size_t)9 * BATCH, 1e-12);
    free_batch(&ours);
    free_batch(&theirs);
}

/* WITHOUT_SLEEF names a shared library that was built so. */
void bench_without_sleef(void) {
    const char *path = getenv("WITHOUT_SLEEF");
    void *library = path == NULL ? NULL : dlopen(path, RTLD_NOW);
    if (library == NULL) {
        (void)fputs("WITHOUT_SLEEF names no library\n", stderr);
        exit(EXIT_FAILURE);
    }
    batch with = make_batch(BATCH);
    batch without = make_batch(BATCH);
    without.propagator = dlsym(library, "bloch_propagator");
    race("4,096 propagators with SLEEF", (contender){run_library, &with, BATCH}, "without",
         (contender){run_library, &without, BATCH});
    require_agreement("without SLEEF", with.E, without.E, (size_t)9 * BATCH, 1e-13);
    free_batch(&with);
    free_batch(&without);
    (void)dlclose(library);
}

/* For the Octave benchmark to compare with. */
void bench_eigen_alone(void) {
    batch b = make_batch(BATCH);
    printf("%.2f\n", best_time((contender){run_eigen, &b, BATCH}));
    free_batch(&b);
}

void bench_batch_growth(void) {
    batch small = make_batch(100000);
    batch large = make_batch(10000000);
    const contender many = {run_library, &large, (double)large.count};
    race("1e5 propagators", (contender){run_library, &small, (double)small.count}, "1e7 of them",
         many);
    large.shared = 1;
    print_extra_memory("1e7 propagators, R and t broadcast", many);
    free_batch(&small);
    free_batch(&large);
}
