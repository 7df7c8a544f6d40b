/* Sequences as scanners play them, rich in recurrences, in a compact form and a flat one; and a way
 * to play any sequence under each style of plan, and to see what the plan was. */
#ifndef TESTS_SCAN_H
#define TESTS_SCAN_H

#include "harness.h"
#include "plan/plan.h"
#include "random.h"
#include "scenario.h"

typedef struct scan_step {
    double dt;
    double _Complex rf; /* of the first channel; the second has it times `shim` */
    double frequency, grad[3], offset, adc, adc_phase, spoil, reset;
} scan_step;

typedef struct scan_block {
    size_t first, count; /* from 0 */
    double _Complex rf;
    double frequency, grad[3], adc_phase;
} scan_block;

/* Zero, with `channels` set, is the empty one. */
typedef struct scan {
    size_t channels;
    scan_step *steps;
    scan_block *blocks;
    size_t step_count, block_count;
    /* Set by scan_finish. `flat.seq` is worked out here, in long double. */
    scenario flat, storage;
    bloch_sequence compact;
    bloch_blocks lists;
} scan;

/* These store steps, and return a block that plays them as they are. */
scan_block scan_store(scan *s, scan_step step, size_t count);
/* A windowed sinc of `count` copies of `step`, whose rf is the peak; `chirp` makes it complex. */
scan_block scan_store_sinc(scan *s, scan_step step, size_t count, double chirp);

void scan_play(scan *s, scan_block block);
void scan_finish(scan *s);
void scan_free(scan *s);

/* A random scan with `lines` pulses, near misses among them, and random spins and options. */
void scan_draw(scan *s, rng *r, size_t lines, size_t pulse_steps, size_t spins);

/* What a plan chose. Operations are counted in what is played after the maps are composed. */
typedef struct choices {
    size_t steps, gaps, readout_samples, map_uses, interpolated_uses;
    size_t maps, kept_gaps, smooth_blocks, kinds;
    size_t same_steps, same_but_for_rf;
    size_t passes;
    bool single_spins, squares, reorders;
} choices;

enum { RESULT_M, RESULT_J, SIGNAL_RE, SIGNAL_IM, D_RE, D_IM, RESULTS };

typedef struct playing {
    bloch_sizes sizes;
    double *values[RESULTS];
    size_t counts[RESULTS];
    choices chose;
} playing;

/* Plays `seq` on the spins and options of `s`; fails the test if the call is refused. */
playing play_as(bloch_plan_style style, const bloch_sequence *seq, const scenario *s, bool slopes);
void playing_free(playing *p);

/* To `factor` times the scenario's tolerances. Prints the first difference. */
bool playings_agree(const scenario *s, const playing *got, const playing *expected, double factor);

#endif
