/* Takes one spin through the operations of a plan with pools. */
#ifndef BLOCH_KERNEL_POOLS_POOL_PLAYER_H
#define BLOCH_KERNEL_POOLS_POOL_PLAYER_H

#include "base/team.h"
#include "pool_outputs.h"
#include "stretch.h"

typedef struct kept_piece {
    size_t number; /* BLOCH_NONE if the place is empty */
    motion motion;
} kept_piece;

/* What the players of one task share. */
typedef struct attempt {
    bloch_worker *worker;
    calculus_mode mode; /* that the task is being tried in */
    double unreported;  /* work */
    double repeated;    /* the work that a failed try has reported already */
    double reported;
    bool is_stopped; /* for good: it was cancelled, or has no steady state */
} attempt;

typedef struct player {
    calculus calculus;
    equations equations;
    stretch stretch;
    pool_outputs out;
    motion state;
    kept_piece gaps[BLOCH_KEPT_PIECES], pulses[BLOCH_KEPT_PIECES];
    const bloch_pool_plan *plan;
    const bloch_experiment *experiment;
    attempt *attempt;
} player;

#define goes_on KERNEL_SYMBOL(pool_goes_on)
#define begin_spin KERNEL_SYMBOL(begin_pool_spin)
#define play_pool_operation KERNEL_SYMBOL(play_pool_operation)
#define play_pool_events KERNEL_SYMBOL(play_pool_events)
#define compose_shared KERNEL_SYMBOL(compose_shared_pulse)
#define end_spin KERNEL_SYMBOL(end_pool_spin)

/* Those that return false do so when the try is over. This one counts work as done. */
bool goes_on(player *p, double work);

/* Takes the spin to where the played passes start: the steady state, or past the squared ones. */
bool begin_spin(player *p, size_t spin);

bool play_pool_operation(player *p, motion *m, size_t index);
void play_pool_events(player *p, motion *m, unsigned events);
bool end_spin(player *p);

/* Writes the spin's map of a shared pulse into the plan's. The player is fresh, and not in reverse.
 */
void compose_shared(player *p, size_t spin, const bloch_piece *pulse);

#endif
