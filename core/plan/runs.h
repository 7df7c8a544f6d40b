/* Cuts a range of stored steps into runs: pulses, gaps, and stretches that are best left as steps.
 * Each range is cut once, however many blocks play it. */
#ifndef BLOCH_PLAN_RUNS_H
#define BLOCH_PLAN_RUNS_H

#include "shapes.h"

typedef enum bloch_run_kind { BLOCH_PULSE_RUN, BLOCH_GAP_RUN, BLOCH_PLAIN_RUN } bloch_run_kind;

typedef struct bloch_run {
    bloch_run_kind kind;
    unsigned events;     /* at its end, or at that of each repetition */
    size_t first, count; /* of steps, counted from the start of the range */
    bloch_sum time;      /* from the start of the range, if any block has a frequency */
    union {
        struct {
            size_t shape;
            bloch_phasor factor;
        } pulse;
        struct {
            bloch_gap sums; /* of one repetition */
            size_t repetitions;
        } gap;
    };
} bloch_run;

/* Start it by bloch_no_runs. */
typedef struct bloch_runs {
    bloch_array all;         /* of bloch_run */
    bloch_dictionary ranges; /* the first step and the count */
    bloch_array ends;        /* of size_t: where the runs of each range end in `all` */
    bloch_shapes shapes;
} bloch_runs;

bloch_runs bloch_no_runs(void);
void bloch_free_runs(bloch_runs *runs);

/* The runs of a block's range. They last until the next call. */
bloch_status bloch_runs_of(bloch_draft *draft, bloch_runs *runs, const bloch_block *block,
                           const bloch_run **first, size_t *count);

/* Gaps are summed with compensation, so that their count of steps does not matter. */
typedef struct bloch_gap_sum {
    bloch_sum time, angle, area[3];
} bloch_gap_sum;

static inline void bloch_add_gap(bloch_gap_sum *sum, bloch_gap gap) {
    bloch_add(&sum->time, gap.time);
    bloch_add(&sum->angle, gap.angle);
    for (size_t axis = 0; axis < 3; axis++) {
        bloch_add(&sum->area[axis], gap.area[axis]);
    }
}

static inline bloch_gap bloch_gap_total(const bloch_gap_sum *sum) {
    return (bloch_gap){
        .time = bloch_total(sum->time),
        .angle = bloch_total(sum->angle),
        .area = {bloch_total(sum->area[0]), bloch_total(sum->area[1]), bloch_total(sum->area[2])}};
}

/* Stored steps as one gap, as if they had no RF. */
bloch_gap bloch_gap_of_steps(const bloch_columns *columns, size_t first, size_t count);

#endif
