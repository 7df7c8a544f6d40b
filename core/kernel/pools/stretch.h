/* Consecutive steps as one spin sees them, each with its map.
 *
 * Equal neighbours are merged. Where only the amplitude of the RF changes, the maps are
 * interpolated from a few: a map is smooth in the amplitude however stiff the pools are. */
#ifndef BLOCH_KERNEL_POOLS_STRETCH_H
#define BLOCH_KERNEL_POOLS_STRETCH_H

#include "exponential.h"
#include "motion.h"
#include "plan/plan.h"

typedef struct seen_step {
    double dt, length; /* of one step, and of all that were merged */
    double wz;         /* in the frame of the RF; 0 without RF, since it is then in `rate` */
    double lost_wz;    /* in rounding it */
    double amplitude;
    bloch_phasor axis;
    double rate; /* at which the frame turns */
    size_t count;
    unsigned events;
} seen_step;

/* The maps of steps of one length and wz, at Chebyshev points in (amplitude / strongest)^2. */
typedef struct amplitude_table {
    size_t nodes; /* 0 if there is no table */
    double length, strongest;
    double square[MOST_TERMS], factor[MOST_TERMS]; /* a node, and its Lagrange factor */
    matrix *map[MOST_TERMS];                       /* with the odd entries over the amplitude */
    /* The nodes' weights, and the amplitude over the strongest, for LANES steps from `weighed`. */
    size_t weighed;
    vec weight[MOST_TERMS], share;
} amplitude_table;

typedef struct stretch {
    /* The caller sets these. */
    const bloch_plan *plan;
    size_t spin;
    bloch_phasor *rf;    /* room for the channels */
    bloch_sum clock;     /* advanced by each step that is read */
    bloch_reader reader; /* at the first step */

    size_t unread;
    double frequency; /* of a frame in which all of the steps are seen */
    size_t count, next, table_end;
    seen_step steps[BLOCH_POOL_BUFFERED_STEPS];
    amplitude_table table;
    matrix *map;      /* of the last step */
    size_t times;     /* that it is applied */
    seen_step turned; /* the last step whose frame turned */
    bloch_phasor turn;
} stretch;

enum { STRETCH_MATRICES = MOST_TERMS + 2 };

#define open_stretch KERNEL_SYMBOL(open_stretch)
#define compose_palindrome KERNEL_SYMBOL(compose_palindrome)
#define play_next_step KERNEL_SYMBOL(play_next_step)

/* The steps are seen in a frame that turns at `frequency`, and the caller leads back from it. */
void open_stretch(stretch *s, size_t count, double frequency);

/* Composes a whole stretch that was just opened into a fresh map, if its shape is symmetric. If
 * not, it returns false, and play_next_step goes on. */
bool compose_palindrome(calculus *c, equations *e, stretch *s, motion *m);

/* Returns the step that it has played, without its events, or NULL after the last. Nothing that was
 * made before a step that resets is used after it. */
const seen_step *play_next_step(calculus *c, equations *e, stretch *s, motion *m);

#endif
