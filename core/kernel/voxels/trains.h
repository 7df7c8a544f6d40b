/* A shortcut for dictionaries. In a train, every period is some gaps with at most one sample and
 * then a pulse, and all periods have one moment. The keys are then its whole multiples, the orders
 * of the textbook phase graph, and need no graph. So each vector plays the whole train in the
 * fastest cache, and keeps only the orders that it needs itself. It serves boxes of one node, with
 * no line or diffusion. */
#ifndef BLOCH_KERNEL_TRAINS_H
#define BLOCH_KERNEL_TRAINS_H

#include "delivery.h"

enum { TRAIN_PERIODS = READOUT_SAMPLES, TRAIN_ORDERS = 512 };

typedef struct period {
    const bloch_act *pulse;
    bloch_path to_pulse, to_sample; /* from the end of the last pulse */
    bool has_sample;
    bool recurs; /* all that is as in the period before */
} period;

/* Zero is its start; free `room` with bloch_free_aligned. */
typedef struct train {
    period periods[TRAIN_PERIODS];
    size_t count, acts, samples;
    double unit[3];           /* the moment from pulse to pulse */
    double gain[3];           /* that from a pulse to its sample */
    int orders[TRAIN_ORDERS]; /* of the states at its start */
    int top;                  /* the highest of those */
    complex_vec *room;
} train;

#define find_train KERNEL_SYMBOL(find_train)
#define play_train KERNEL_SYMBOL(play_train)

/* Whether a train follows the pulse that has just been played, within `acts_left` acts from `next`.
 */
bool find_train(const ensemble *e, const amplitudes *a, const outbox *box, size_t next,
                size_t acts_left, train *t);

/* Adds its samples to the box, and measures the states' sizes. False if memory runs out. */
bool play_train(const ensemble *e, amplitudes *a, train *t, outbox *box);

#endif
