/* Voxels at the default tolerance, on one thread, planning included. Times are for one voxel or one
 * entry of a dictionary. BLOCH_BENCH_SCANS may name further Pulseq files, joined by colons. */
#include "parts.h"
#include "rivals.h"
#include "scan_runs.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { VOXELS = 16384, SIDE = 100, ENTRIES = SIDE * SIDE, PULSES = 500 };

static void refuse_warning(bloch_warning kind, const char *message, void *user) {
    (void)user;
    (void)fprintf(stderr, "%s: %s\n", bloch_warning_name(kind), message);
    exit(EXIT_FAILURE);
}

static contender per_spin(scan *s) {
    return (contender){run_scan, s, (double)s->sizes.spins};
}

/* Spins that all differ, in the plane z = 0. `size` is NULL for points. */
static scan open_slice(const bloch_sequence *seq, size_t count, const double *size) {
    scan s = open_scan(seq, count, 1, BLOCH_PLAN_FASTEST);
    for (size_t p = 0; p < count; p++) {
        ((double *)s.spins.position.data)[3 * p + 2] = 0.0;
    }
    s.spins.size = (bloch_list){size, size != NULL};
    s.options.warn = refuse_warning;
    return s;
}

static const double flat[] = {2e-3, 2e-3, 0.0};
static const double thick[] = {2e-3, 2e-3, 8e-3};

static void race_points(const char *name, const bloch_sequence *seq) {
    printf("  %s\n", name);
    scan points = open_slice(seq, VOXELS, NULL);
    scan voxels = open_slice(seq, VOXELS, flat);
    race("16,384 voxels of 2 x 2 x 0 mm", per_spin(&voxels), "point spins", per_spin(&points));
    voxels.spins.size.data = thick;
    race("the same, 8 mm thick", per_spin(&voxels), "point spins", per_spin(&points));
    close_scan(&voxels);
    close_scan(&points);
}

typedef struct dictionary {
    pulse_train train;
    size_t orders, entries;
    const double *R;
    double *signal; /* the real parts, and then the imaginary ones */
} dictionary;

static void run_rival(void *data) {
    const dictionary *d = data;
    scalar_phase_graph(&d->train, d->orders, d->R, d->entries, d->signal,
                       d->signal + d->entries * PULSES);
}

static double largest_error(const double *got, const double *exact, size_t count) {
    double largest = 0.0;
    for (size_t i = 0; i < count; i++) {
        largest = fmax(largest, hypot(got[i] - exact[i], got[count + i] - exact[count + i]));
    }
    return largest;
}

/* The fewest orders with which the rival errs by no more than `allowed`. */
static void choose_orders(dictionary *d, const double *exact, double allowed) {
    size_t too_few = 1;
    size_t enough = MOST_ORDERS;
    while (enough > too_few + 1) {
        d->orders = (too_few + enough) / 2;
        run_rival(d);
        *(largest_error(d->signal, exact, d->entries * PULSES) <= allowed ? &enough : &too_few) =
            d->orders;
    }
    d->orders = enough;
}

/* The sequence of a train, with a spoiler of one turn across `edge`. Its lists begin with dt. */
static bloch_sequence sequence_of(const pulse_train *train, double edge) {
    const size_t steps = 3 * train->pulses;
    double *dt = touched_doubles(7 * steps);
    double *re = dt + steps;
    double *im = re + steps;
    double *adc = im + steps;
    double *grad = adc + steps;
    for (size_t n = 0, k = 0; n < train->pulses; n++, k += 3) {
        dt[k] = 1e-12;
        re[k] = train->flip[n] * cos(train->phase[n]) / dt[k];
        im[k] = train->flip[n] * sin(train->phase[n]) / dt[k];
        dt[k + 1] = train->TE;
        adc[k + 1] = 1.0;
        dt[k + 2] = train->TR - train->TE;
        grad[3 * (k + 2) + 2] = 2.0 * M_PI / edge / dt[k + 2];
    }
    return (bloch_sequence){sizeof(bloch_sequence), .dt = {dt, steps}, .rf = {re, im, 1, steps},
                            .grad = {grad, steps}, .adc = {adc, steps}};
}

/* T1 from 0.3 to 3 s and T2 from 20 to 300 ms, under an inversion and flips of 5 to 70 degrees. The
 * phases follow RF spoiling with this increment. */
static void race_dictionary(const char *name, double increment) {
    const size_t samples = (size_t)ENTRIES * PULSES;
    double *R = touched_doubles((size_t)4 * ENTRIES + (size_t)2 * PULSES + 6 * samples);
    double *group = R + (size_t)3 * ENTRIES;
    double *flip = group + ENTRIES;
    double *phase = flip + PULSES;
    double *exact = phase + PULSES;
    double *ours = exact + 2 * samples;
    for (size_t i = 0; i < ENTRIES; i++) {
        const size_t row = i / SIDE;
        R[3 * i] = R[3 * i + 1] = 1.0 / (0.02 * pow(15.0, (double)row / (SIDE - 1)));
        R[3 * i + 2] = 1.0 / (0.3 * pow(10.0, (double)(i % SIDE) / (SIDE - 1)));
        group[i] = (double)i + 1.0;
    }
    for (size_t n = 0; n < PULSES; n++) {
        flip[n] = n == 0 ? M_PI : (5.0 + 65.0 * fabs(sin(M_PI * (double)n / 125.3))) * M_PI / 180.0;
        phase[n] = increment * (double)(n * (n + 1)) / 2.0;
    }
    dictionary d = {{PULSES, flip, phase, 2e-3, 12e-3}, MOST_ORDERS, ENTRIES, R, exact};
    run_rival(&d);
    const bloch_sequence seq = sequence_of(&d.train, 1e-3);
    scan s = {.seq = &seq,
              .spins = {sizeof s.spins, .R = {R, ENTRIES}, .group = {group, ENTRIES},
                        .size = {(const double[]){0.0, 0.0, 1e-3}, 1}},
              .options = {sizeof s.options, .threads = 1, .record = BLOCH_RECORD_NONE,
                          .warn = refuse_warning},
              .results = {.signal_re = ours, .signal_im = ours + samples},
              .sizes.spins = ENTRIES};
    run_scan(&s);
    require_agreement("phase graph", ours, exact, 2 * samples, 1e-3);
    const double error = largest_error(ours, exact, samples);
    d.signal = ours + 2 * samples;
    choose_orders(&d, exact, error);
    race(name, per_spin(&s), "scalar phase graph", (contender){run_rival, &d, ENTRIES});
    printf("    both err by %.1e; that graph needs %zu orders\n", error, d.orders);
    free((void *)seq.dt.data);
    free(R);
}

void bench_voxels(void) {
    race_dictionary("10,000 entries, 500 instant pulses", 0.0);
    race_dictionary("the same, with RF spoiling", 117.0 * M_PI / 180.0);
    bloch_pulseq *file = read_gradient_echo(BLOCH_FORM_COMPACT);
    race_points("64 x 64 gradient echo", file->seq);
    bloch_free_pulseq(file);
    race_listed_scans(race_points);
}

void bench_voxel_growth(void) {
    bloch_pulseq *file = read_gradient_echo(BLOCH_FORM_COMPACT);
    scan few = open_slice(file->seq, VOXELS, flat);
    scan many = open_slice(file->seq, (size_t)8 * VOXELS, flat);
    scan million = open_slice(file->seq, 1000000, flat);
    race("131,072 flat voxels", per_spin(&many), "16,384", per_spin(&few));
    print_extra_memory("a million flat voxels", per_spin(&million));
    close_scan(&few);
    close_scan(&many);
    close_scan(&million);
    bloch_free_pulseq(file);
}
