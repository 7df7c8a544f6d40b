/* Steps for so few spins that they would leave a tile nearly empty. Each spin is taken alone, and
 * the lanes hold different stretches of its steps, which are composed side by side. Scalar code
 * then applies those maps in turn. */
#ifndef BLOCH_KERNEL_SINGLE_SPIN_H
#define BLOCH_KERNEL_SINGLE_SPIN_H

#include "receiver.h"
#include "stepper.h"

/* How many samples and records of the segment lie before an action. */
typedef struct output_count {
    size_t samples, records;
} output_count;

#define play_single_spins KERNEL_SYMBOL(play_single_spins)
#define map_single_spins KERNEL_SYMBOL(map_single_spins)

/* Plays `count` actions with their events, and counts their outputs. They are steps, or one busy
 * action of stored steps. */
void play_single_spins(const receiver *r, stepper *st, tile *t, const bloch_action *steps,
                       size_t count, output_count *done);

/* Prepares the map of `count` steps, frames included and events left out. They are that many
 * actions, or the stored steps of one. */
void map_single_spins(const chunk *c, stepper *st, const tile *t, const bloch_action *steps,
                      size_t count);

/* How many of the `most` actions are steps, up to the first with one of `ending` among its events.
 */
INLINE size_t count_steps(const bloch_action *actions, size_t most, unsigned ending) {
    size_t count = 0;
    while (count < most && actions[count].operation == NULL) {
        if ((actions[count++].events & ending) != 0) {
            break;
        }
    }
    return count;
}

#endif
