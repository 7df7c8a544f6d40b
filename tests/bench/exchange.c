/* Z-spectra of five pools at 3 T, like cases 3 and 7 of the BMsim challenge. */
#include "parts.h"
#include "rivals.h"
#include "timing.h"

#include <math.h>
#include <stdlib.h>

enum { POOLS = RIVAL_POOLS, ROWS = 3 * POOLS, SIZE = ROWS + 1, OFFSETS = 300 };
enum { MOST_PULSES = 36, MOST_STEPS = 200, PLAYED = MOST_PULSES * (MOST_STEPS + 1) };

#define PPM (2 * M_PI * 127.7)

/* Water, a stiff pool for magnetisation transfer, amide, guanidine and an NOE. */
static const double rates[POOLS][3] = {
    {25, 25, 1}, {25e3, 25e3, 1}, {10, 10, 1}, {10, 10, 1}, {200, 200, 0.77}};
static const double fractions[POOLS] = {1, 0.135, 9e-4, 9e-4, 4.5e-3};
static const double shifts[POOLS] = {0, -3 * PPM, 3.5 * PPM, 2 * PPM, -3 * PPM};
static const double to_water[POOLS] = {0, 30, 50, 1000, 20};

/* Each shot is `pulses` times a pulse and a gap, the last of which samples and resets. */
typedef struct spectrum {
    size_t pulses, steps, offsets;
    double dt[MOST_STEPS + 2], rf[MOST_STEPS + 2], ends[MOST_STEPS + 2];
    double *lists; /* of the blocks */
    double *frequencies, *M, *J;
    bloch_pool pools[POOLS];
    const bloch_pool *each[POOLS];
    bloch_blocks blocks;
    bloch_sequence seq;
    bloch_spins spins;
    bloch_options options;
    size_t rival_stride; /* the rival plays one offset in so many */
    double rival_Mz[OFFSETS];
} spectrum;

static void list_blocks(spectrum *s) {
    const size_t count = 2 * s->pulses * s->offsets;
    double *first = s->lists = touched_doubles(5 * count);
    double *length = first + count;
    double *re = length + count;
    double *im = re + count;
    double *frequency = im + count;
    for (size_t b = 0; b < count; b++) {
        const size_t pulse = b / 2 % s->pulses;
        const double f = s->frequencies[b / 2 / s->pulses];
        const double phase = f * s->dt[0] * (double)(s->steps * pulse);
        first[b] = b % 2 == 0 ? 1 : (double)(s->steps + 1 + (pulse + 1 == s->pulses));
        length[b] = b % 2 == 0 ? (double)s->steps : 1;
        re[b] = cos(phase);
        im[b] = sin(phase);
        frequency[b] = b % 2 == 0 ? f : 0;
    }
    s->blocks = (bloch_blocks){sizeof s->blocks, .first = {first, count}, .count = {length, count},
                               .rf = {re, im, 1, count}, .frequency = {frequency, count}};
}

static spectrum *new_spectrum(size_t pulses, size_t offsets) {
    static const double water = 3;
    spectrum *s = (spectrum *)touched_doubles(sizeof *s / sizeof(double) + 1);
    *s = (spectrum){.pulses = pulses,
                    .steps = pulses == 1 ? 1 : MOST_STEPS,
                    .offsets = offsets,
                    .frequencies = touched_doubles(offsets),
                    .M = touched_doubles(ROWS * offsets),
                    .J = touched_doubles(5 * POOLS * offsets),
                    .rival_stride = pulses == 1 ? 1 : 150};
    for (size_t k = 0; k < s->steps; k++) {
        const double x = ((double)k + 0.5) / (double)s->steps - 0.5;
        s->dt[k] = pulses == 1 ? 2 : 0.05 / MOST_STEPS;
        s->rf[k] = pulses == 1 ? 535 : 890 * exp(-12 * x * x);
    }
    s->dt[s->steps] = 5e-3;
    s->dt[s->steps + 1] = 6.5e-3;
    s->ends[s->steps + 1] = 1;
    for (size_t i = 0; i < offsets; i++) {
        s->frequencies[i] = PPM * (30 * (double)i / (double)offsets - 15);
    }
    list_blocks(s);
    const size_t stored = s->steps + 2;
    s->seq = (bloch_sequence){sizeof s->seq,
                              .dt = {s->dt, stored},
                              .rf = {s->rf, NULL, 1, stored},
                              .adc = {s->ends, stored},
                              .reset = {s->ends, stored},
                              .blocks = &s->blocks};
    for (size_t p = 1; p < POOLS; p++) {
        s->pools[p] =
            (bloch_pool){sizeof *s->pools, .fraction = {fractions + p, 1}, .R = {rates[p], 1},
                         .offset = {shifts + p, 1}, .k = {to_water + p, 1}};
        s->each[p] = &s->pools[p];
    }
    s->spins = (bloch_spins){sizeof s->spins, .R = {rates[0], 1}, .pools = s->each + 1,
                             .pool_count = POOLS - 1};
    s->options = (bloch_options){sizeof s->options, .threads = 1, .record = BLOCH_RECORD_ADC,
                                 .rows = {&water, 1}};
    return s;
}

/* The same continuous wave, with a spin for each offset. */
static spectrum *new_spins(size_t count) {
    spectrum *s = new_spectrum(1, count);
    s->seq = (bloch_sequence){sizeof s->seq, .dt = {s->dt, 1}, .rf = {s->rf, NULL, 1, 1}};
    s->spins.offset = (bloch_list){s->frequencies, count};
    s->options.record = BLOCH_RECORD_FINAL;
    return s;
}

static void free_spectrum(spectrum *s) {
    free(s->lists);
    free(s->frequencies);
    free(s->M);
    free(s->J);
    free(s);
}

static void run_values(void *data) {
    spectrum *s = data;
    bloch_error error;
    require_ok(bloch_simulate(&s->seq, &s->spins, s->M, NULL, NULL, &s->options, &error), &error);
}

static void run_slopes(void *data) {
    spectrum *s = data;
    bloch_error error;
    require_ok(bloch_sensitivity(&s->seq, &s->spins, s->M, s->J, &s->options, &error), &error);
}

static void fill_equations(double A[SIZE][SIZE], double *start) {
    start[ROWS] = 1;
    for (size_t p = 0, x = 0; p < POOLS; p++, x += 3) {
        for (size_t axis = 0; axis < 3; axis++) {
            A[x + axis][x + axis] -= rates[p][axis] + to_water[p];
            A[x + axis][axis] += to_water[p];
            A[axis][axis] -= to_water[p] * fractions[p];
            A[axis][x + axis] += to_water[p] * fractions[p];
        }
        A[x][x + 1] = shifts[p];
        A[x + 1][x] = -shifts[p];
        A[ROWS][x + 2] = rates[p][2] * fractions[p];
        start[x + 2] = fractions[p];
    }
}

/* It stays in the frame of the RF, whose phase stands still in the gaps. */
static void run_rival(void *data) {
    spectrum *s = data;
    static double dt[PLAYED];
    static double amplitude[PLAYED];
    static double phase[PLAYED];
    double A[SIZE][SIZE] = {{0}};
    double start[SIZE] = {0};
    double M[SIZE];
    fill_equations(A, start);
    for (size_t i = 0; i < s->offsets; i += s->rival_stride) {
        size_t count = 0;
        for (size_t pulse = 0; pulse < s->pulses; pulse++) {
            for (size_t k = 0; k <= s->steps; k++) {
                const size_t stored = k + (k == s->steps && pulse + 1 == s->pulses);
                if (k > 0 && s->rf[stored] == amplitude[count - 1]) {
                    dt[count - 1] += s->dt[stored];
                    continue;
                }
                dt[count] = s->dt[stored];
                amplitude[count] = s->rf[stored];
                phase[count++] = -s->frequencies[i] * s->dt[s->steps] * (double)pulse;
            }
        }
        eigen_exchange(A[0], start, count, dt, amplitude, phase, s->frequencies[i], M);
        s->rival_Mz[i] = M[2];
    }
}

static void race_spectrum(const char *what, size_t pulses) {
    spectrum *s = new_spectrum(pulses, OFFSETS);
    const contender values = {run_values, s, OFFSETS};
    const size_t rival_offsets = OFFSETS / s->rival_stride;
    race(what, values, "Eigen for each step", (contender){run_rival, s, (double)rival_offsets});
    for (size_t i = 0; i < OFFSETS; i += s->rival_stride) {
        require_agreement("Eigen", s->rival_Mz + i, s->M + ROWS * i + 2, 1, 1e-9);
    }
    race(what, values, "with 25 slopes of Mz", (contender){run_slopes, s, OFFSETS});
    spectrum *longer = new_spectrum(pulses, 10 * OFFSETS);
    race(what, values, "10 times the offsets", (contender){run_values, longer, 10 * OFFSETS});
    free_spectrum(longer);
    free_spectrum(s);
}

void bench_exchange(void) {
    race_spectrum("5 pools, continuous wave", 1);
    race_spectrum("5 pools, 36 shaped pulses", MOST_PULSES);
    spectrum *few = new_spins(OFFSETS);
    spectrum *many = new_spins(100 * OFFSETS);
    const char *what = "5 pools, a spin an offset";
    const contender values = {run_values, few, OFFSETS};
    race(what, values, "with 25 slopes of Mz", (contender){run_slopes, few, OFFSETS});
    race(what, values, "100 times the spins", (contender){run_values, many, 100 * OFFSETS});
    free_spectrum(few);
    free_spectrum(many);
}
