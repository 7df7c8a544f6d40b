/* Z-spectra of five pools at 3 T, like cases 3 and 7 of the BMsim challenge, and a slice profile.
 */
#include "parts.h"
#include "rivals.h"
#include "timing.h"

#include <math.h>
#include <stdlib.h>

enum { POOLS = RIVAL_POOLS, ROWS = 3 * POOLS, SIZE = ROWS + 1, OFFSETS = 300 };
enum { MOST_PULSES = 36, MOST_STEPS = 200, PLAYED = 1 + MOST_PULSES * (MOST_STEPS + 1) };

/* The stored steps. The pulse comes last. */
enum { RECOVERY, PAUSE, SPOILER, PULSE, STORED = PULSE + MOST_STEPS };

#define PPM (2 * M_PI * 127.7)

/* Water, a stiff pool for magnetisation transfer, amide, guanidine and an NOE. */
static const double rates[POOLS][3] = {
    {25, 25, 1}, {25e3, 25e3, 1}, {10, 10, 1}, {10, 10, 1}, {200, 200, 0.77}};
static const double fractions[POOLS] = {1, 0.135, 9e-4, 9e-4, 4.5e-3};
static const double shifts[POOLS] = {0, -3 * PPM, 3.5 * PPM, 2 * PPM, -3 * PPM};
static const double to_water[POOLS] = {0, 30, 50, 1000, 20};

/* Each shot is a recovery, pulses with pauses between them, and the time of a spoiler, at whose end
 * M is recorded and reset. */
typedef struct spectrum {
    size_t pulses, steps, offsets;
    double dt[STORED], rf[STORED], ends[STORED];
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

/* The first stored step of a shot's block. */
static size_t first_step(const spectrum *s, size_t block) {
    return block == 0 ? RECOVERY : block % 2 == 1 ? PULSE : block < 2 * s->pulses ? PAUSE : SPOILER;
}

static void list_blocks(spectrum *s) {
    const size_t shot = 2 * s->pulses + 1;
    const size_t count = shot * s->offsets;
    double *first = s->lists = touched_doubles(5 * count);
    double *length = first + count;
    double *re = length + count;
    double *im = re + count;
    double *frequency = im + count;
    for (size_t b = 0; b < count; b++) {
        const size_t stored = first_step(s, b % shot);
        const size_t pulses_before = b % shot / 2;
        const double f = s->frequencies[b / shot];
        const double phase = f * s->dt[PULSE] * (double)(s->steps * pulses_before);
        first[b] = (double)stored + 1;
        length[b] = stored == PULSE ? (double)s->steps : 1;
        re[b] = cos(phase);
        im[b] = sin(phase);
        frequency[b] = stored == PULSE ? f : 0;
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
                    .dt = {[RECOVERY] = 3.5, [PAUSE] = 5e-3, [SPOILER] = 6.5e-3},
                    .ends[SPOILER] = 1,
                    .frequencies = touched_doubles(offsets),
                    .M = touched_doubles(ROWS * offsets),
                    .J = touched_doubles((size_t)5 * POOLS * offsets),
                    .rival_stride = pulses == 1 ? 1 : 100};
    for (size_t k = 0; k < s->steps; k++) {
        const double x = ((double)k + 0.5) / (double)s->steps - 0.5;
        s->dt[PULSE + k] = pulses == 1 ? 2 : 0.05 / MOST_STEPS;
        s->rf[PULSE + k] = pulses == 1 ? 535 : 890 * exp(-12 * x * x);
    }
    for (size_t i = 0; i < offsets; i++) {
        s->frequencies[i] = PPM * (30 * ((double)i + 0.5) / (double)offsets - 15);
    }
    list_blocks(s);
    const size_t stored = PULSE + s->steps;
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

/* A pulse that is not the same backwards must be composed in full. */
static spectrum *skewed(spectrum *s) {
    for (size_t k = 0; k < s->steps; k++) {
        s->rf[PULSE + k] *= 1 - 0.2 * (double)k / (double)s->steps;
    }
    return s;
}

/* One pulse alone, with a spin for each offset: the continuous wave, or the shape in steps of 1 us.
 */
static spectrum *new_spins(size_t count, bool is_shaped) {
    spectrum *s = new_spectrum(is_shaped ? 2 : 1, count);
    for (size_t k = 0; is_shaped && k < s->steps; k++) {
        s->dt[PULSE + k] = 1e-6;
    }
    s->seq = (bloch_sequence){sizeof s->seq, .dt = {s->dt + PULSE, s->steps},
                              .rf = {s->rf + PULSE, NULL, 1, s->steps}};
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

/* It stays in the frame of the RF, whose phase stands still in the pauses. */
static void run_rival(void *data) {
    spectrum *s = data;
    static double dt[PLAYED];
    static double amplitude[PLAYED];
    static double phase[PLAYED];
    double A[SIZE][SIZE] = {{0}};
    double start[SIZE] = {0};
    double M[SIZE];
    fill_equations(A, start);
    const bool has_shots = s->seq.blocks != NULL;
    for (size_t i = 0; i < OFFSETS; i += s->rival_stride) {
        size_t count = 0;
        for (size_t block = !has_shots; block <= (has_shots ? 2 * s->pulses : 1); block++) {
            const size_t first = first_step(s, block);
            const size_t pauses = block / 2;
            for (size_t k = first; k < first + (first == PULSE ? s->steps : 1); k++) {
                if (count > 0 && s->rf[k] == amplitude[count - 1]) {
                    dt[count - 1] += s->dt[k];
                    continue;
                }
                dt[count] = s->dt[k];
                amplitude[count] = s->rf[k];
                phase[count++] = -s->frequencies[i] * s->dt[PAUSE] * (double)pauses;
            }
        }
        const double frequency = has_shots ? s->frequencies[i] : -s->frequencies[i];
        eigen_exchange(A[0], start, count, dt, amplitude, phase, frequency, M);
        s->rival_Mz[i] = M[2];
    }
}

/* Times are for one offset, over `steps`. */
static void race_spectrum(const char *what, spectrum *s, spectrum *longer, double steps) {
    const contender values = {run_values, s, OFFSETS * steps};
    const size_t rival_offsets = OFFSETS / s->rival_stride;
    race(what, values, "Eigen for each step",
         (contender){run_rival, s, (double)rival_offsets * steps});
    for (size_t i = 0; i < OFFSETS; i += s->rival_stride) {
        require_agreement("Eigen", s->rival_Mz + i, s->M + ROWS * i + 2, 1, 1e-9);
    }
    race(what, values, "with 25 slopes of Mz", (contender){run_slopes, s, OFFSETS * steps});
    race(what, values, "10 times as many", (contender){run_values, longer, 10 * OFFSETS * steps});
    free_spectrum(longer);
    free_spectrum(s);
}

void bench_exchange(void) {
    const size_t more = (size_t)10 * OFFSETS;
    race_spectrum("5 pools, continuous wave", new_spectrum(1, OFFSETS), new_spectrum(1, more), 1);
    race_spectrum("5 pools, 36 shaped pulses", new_spectrum(MOST_PULSES, OFFSETS),
                  new_spectrum(MOST_PULSES, more), 1);
    race_spectrum("5 pools, 36 asymmetric pulses", skewed(new_spectrum(MOST_PULSES, OFFSETS)),
                  skewed(new_spectrum(MOST_PULSES, more)), 1);
    race_spectrum("5 pools, one long step, many spins", new_spins(OFFSETS, false),
                  new_spins(more, false), 1);
    race_spectrum("5 pools, steps of 1 us, many spins", new_spins(OFFSETS, true),
                  new_spins(more, true), MOST_STEPS);
}
