/* The pulses of a sequence, and what can be guessed of one from its RF alone. The guesses are those
 * of the Pulseq toolbox, so that a seq and the file that it came from agree. */
#ifndef BLOCH_SEQUENCE_PULSES_H
#define BLOCH_SEQUENCE_PULSES_H

#include "base/array.h"
#include "base/pace.h"
#include "reader.h"

/* A pulse's centre is midway between the first and last time that its magnitude is at its peak,
 * which is to say within this share of it. */
#define BLOCH_PEAK_SHARE 0.99999

/* 'e' for an excitation or 'r' for a refocusing pulse, from the flip angle in radians. */
static inline char bloch_use_of_flip(double flip) {
    return flip * 360 / BLOCH_TWO_PI < 90.01 ? 'e' : 'r';
}

/* The centre is kept from the pulse's own start, since the time from the start of the sequence
 * could not tell an instant pulse from its neighbours. */
typedef struct bloch_found_pulse {
    size_t step;   /* its first played step, from 0 */
    double centre; /* s after the start of that step */
    char use;      /* 0 if there are no more pulses */
} bloch_found_pulse;

/* Goes through a sequence by runs of steps, with RF and without. A run that a compact sequence
 * plays many times is summed up once. */
typedef struct bloch_pulse_finder {
    bloch_reader reader; /* its place is the start of the next run */
    size_t played;       /* the steps before that place */
    bloch_array runs;    /* those that are summed up */
    size_t *run_at;      /* for each stored step, from 1, the run that starts there; NULL if flat */
} bloch_pulse_finder;

/* Of a checked sequence that has steps. End the finder even after an error. */
bloch_status bloch_start_finder(const bloch_view *view, bloch_pulse_finder *finder,
                                bloch_error *error);
bloch_status bloch_find_pulse(bloch_pulse_finder *finder, bloch_pace *pace,
                              bloch_found_pulse *pulse);
void bloch_end_finder(bloch_pulse_finder *finder);

#endif
