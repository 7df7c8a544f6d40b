/* bloch_bench_files: reads a 256 x 256 gradient echo, and simulates it on a 128 x 128 phantom. */
#include "../core/files/gradient_echo.h"
#include "rivals.h"
#include "timing.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

enum { SIZE = 256, PHANTOM_SIZE = 128, PHANTOM_SPINS = PHANTOM_SIZE * PHANTOM_SIZE };

/* Every line costs the same, so a few of them, and for the rival a few spins, give the rate. */
enum { TIMED_LINES = 8, RIVAL_SPINS = 256 };

typedef struct scan {
    bloch_sequence seq;
    bloch_spins spins;
    double *M;
    double *signal;
} scan;

static _Noreturn void give_up(const char *what) {
    perror(what);
    exit(EXIT_FAILURE);
}

static void write_file(char *path, size_t repeats) {
    const int descriptor = mkstemp(path);
    if (descriptor < 0 || close(descriptor) != 0 || !write_gradient_echo(path, SIZE, repeats)) {
        give_up(path);
    }
}

static bloch_pulseq *read_file(const char *path) {
    bloch_pulseq *pulseq = NULL;
    bloch_error error;
    require_ok(bloch_read_pulseq(path, NULL, &pulseq, &error), &error);
    return pulseq;
}

static void run_read(void *path) {
    bloch_free_pulseq(read_file(path));
}

/* The peak of a process that does nothing but read the file. */
static double megabytes_to_read(char *path) {
    const pid_t child = fork();
    if (child == 0) {
        run_read(path);
        _exit(EXIT_SUCCESS);
    }
    int status = 0;
    struct rusage usage;
    if (child < 0 || wait4(child, &status, 0, &usage) != child || status != 0) {
        give_up("fork");
    }
    return (double)usage.ru_maxrss * 1024 / 1e6;
}

static void run_simulate(void *data) {
    const scan *s = data;
    const bloch_options options = {.struct_size = sizeof options, .threads = 1};
    bloch_error error;
    require_ok(bloch_simulate(&s->seq, &s->spins, s->M, s->signal, s->signal + (size_t)SIZE * SIZE,
                              &options, &error),
               &error);
}

static void run_rotate_then_decay(void *data) {
    const scan *s = data;
    rotate_then_decay(&s->seq, s->seq.dt.count, &s->spins, RIVAL_SPINS, s->M);
}

/* Stripes of three tissues that fill the field of view. */
static void fill_phantom(double *R, double *position) {
    static const double times[3][2] = {{0.5, 0.07}, {0.833, 0.083}, {2.569, 0.329}};
    for (size_t p = 0; p < PHANTOM_SPINS; p++) {
        const size_t column = p % PHANTOM_SIZE;
        const size_t row = p / PHANTOM_SIZE;
        const double *tissue = times[(row + column) / 11 % 3];
        R[3 * p] = R[3 * p + 1] = 1 / tissue[1];
        R[3 * p + 2] = 1 / tissue[0];
        position[3 * p] = ((double)column / PHANTOM_SIZE - 0.5) * GRADIENT_ECHO_FOV;
        position[3 * p + 1] = ((double)row / PHANTOM_SIZE - 0.5) * GRADIENT_ECHO_FOV;
    }
}

static void compare_with_simulating(char *path) {
    bloch_pulseq *pulseq = read_file(path);
    double *R = touched_doubles(3 * PHANTOM_SPINS);
    double *position = touched_doubles(3 * PHANTOM_SPINS);
    fill_phantom(R, position);
    scan ours = {*pulseq->seq,
                 {.struct_size = sizeof(bloch_spins), .R = {R, 1000}, .position = {position, 1000}},
                 touched_doubles(3 * PHANTOM_SPINS),
                 touched_doubles(2 * SIZE * SIZE)};
    bloch_sequence *seq = &ours.seq;
    const double all_steps = (double)seq->dt.count;
    race("reading 256 x 256, a step", (contender){run_read, path, all_steps}, "on 1,000 spins",
         (contender){run_simulate, &ours, all_steps});

    const size_t steps = seq->dt.count / SIZE * TIMED_LINES;
    seq->dt.count = seq->rf.count = seq->grad.count = seq->adc.count = seq->adc_phase.count = steps;
    ours.spins.R.count = ours.spins.position.count = PHANTOM_SPINS;
    scan theirs = ours;
    theirs.M = touched_doubles(3 * RIVAL_SPINS);
    race("256 x 256 on a 128 x 128 phantom",
         (contender){run_simulate, &ours, (double)steps * PHANTOM_SPINS}, "rotate-then-decay",
         (contender){run_rotate_then_decay, &theirs, (double)steps * RIVAL_SPINS});
    require_agreement("rotate-then-decay", ours.M, theirs.M, 3 * RIVAL_SPINS, 1e-3);
    free(theirs.M);
    free(ours.M);
    free(ours.signal);
    free(position);
    free(R);
    bloch_free_pulseq(pulseq);
}

int main(void) {
    char once[] = "/tmp/bloch-bench-XXXXXX";
    char tenfold[] = "/tmp/bloch-bench-XXXXXX";
    write_file(once, 1);
    write_file(tenfold, 10);
    const double small = megabytes_to_read(once);
    const double large = megabytes_to_read(tenfold);
    printf("  %-40s %8.1f MB   %-18s %8.1f MB   %6.2fx\n", "memory to read 256 x 256", small,
           "10 times the blocks", large, large / small);
    const double blocks = 5 * SIZE;
    race("time to read it, a block", (contender){run_read, once, blocks}, "10 times the blocks",
         (contender){run_read, tenfold, blocks});
    compare_with_simulating(once);
    return remove(once) == 0 && remove(tenfold) == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}
