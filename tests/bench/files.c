/* bloch_bench_files: reads a 256 x 256 gradient echo, and simulates it on a 128 x 128 phantom; and
 * reads and simulates a train of pulses that is too long to be flat. */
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

/* As in a CEST protocol: 500 million steps, and a hundred pulses at each frequency. */
enum { TRAIN_OFFSETS = 100, TRAIN_PULSES = 10000, PULSE_STEPS = 50000 };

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

/* Each pulse is a ramp of 50 ms. */
static void write_train(char *path) {
    FILE *file = fdopen(mkstemp(path), "w");
    if (file == NULL) {
        give_up(path);
    }
    fputs("[VERSION]\nmajor 1\nminor 3\nrevision 1\n[BLOCKS]\n", file);
    for (int i = 0; i < TRAIN_PULSES; i++) {
        fprintf(file, "%d 0 %d 0 0 0 0 0\n", i + 1, 1 + i * TRAIN_OFFSETS / TRAIN_PULSES);
    }
    fputs("[RF]\n", file);
    for (int i = 1; i <= TRAIN_OFFSETS; i++) {
        fprintf(file, "%d 100 1 0 0 %d 0\n", i, 10 * i);
    }
    fprintf(file, "[SHAPES]\nshape_id 1\nnum_samples %d\n2e-5\n2e-5\n%d\n", PULSE_STEPS,
            PULSE_STEPS - 2);
    if (fclose(file) != 0) {
        give_up(path);
    }
}

static void run_train(void *path) {
    const bloch_pulseq_options form = {.struct_size = sizeof form, .form = BLOCH_FORM_AUTOMATIC};
    const bloch_options options = {.struct_size = sizeof options, .threads = 1};
    const double R[3] = {10, 10, 1};
    const bloch_spins spin = {.struct_size = sizeof spin, .R = {R, 1}};
    double M[3];
    bloch_pulseq *pulseq = NULL;
    bloch_error error;
    require_ok(bloch_read_pulseq(path, &form, &pulseq, &error), &error);
    require_ok(bloch_simulate(pulseq->seq, &spin, M, NULL, NULL, &options, &error), &error);
    bloch_free_pulseq(pulseq);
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

/* The peak of a process that does nothing else. */
static double megabytes_to(void (*run)(void *), char *path) {
    const pid_t child = fork();
    if (child == 0) {
        run(path);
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
    char train[] = "/tmp/bloch-bench-XXXXXX";
    write_train(train);
    write_file(once, 1);
    write_file(tenfold, 10);
    const double small = megabytes_to(run_read, once);
    const double large = megabytes_to(run_read, tenfold);
    const double train_megabytes = megabytes_to(run_train, train);
    printf("  %-40s %8.1f MB   %.2f s\n", "500 million steps, read and on one spin",
           train_megabytes, best_time((contender){run_train, train, 1}) / 1e9);
    printf("  %-40s %8.1f MB   %-18s %8.1f MB   %6.2fx\n", "memory to read 256 x 256", small,
           "10 times the blocks", large, large / small);
    const double blocks = 5 * SIZE;
    race("time to read it, a block", (contender){run_read, once, blocks}, "10 times the blocks",
         (contender){run_read, tenfold, blocks});
    compare_with_simulating(once);
    return remove(once) == 0 && remove(tenfold) == 0 && remove(train) == 0 ? EXIT_SUCCESS
                                                                           : EXIT_FAILURE;
}
