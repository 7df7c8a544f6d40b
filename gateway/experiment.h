/* The seq, spins and opts that the calls on sequences share. */
#ifndef BLOCH_GATEWAY_EXPERIMENT_H
#define BLOCH_GATEWAY_EXPERIMENT_H

#include "gateway.h"

typedef struct gw_experiment {
    bloch_sequence seq;
    bloch_spins spins;
    bloch_sizes sizes;
} gw_experiment;

/* Reads the opts of a simulation into call->options. opts.signal and opts.rows are fields only if
 * `wants_signal` is not NULL. */
void gw_get_simulation_options(gw_call *call, gw_input opts, bool *wants_signal);

/* Reads arguments 0 and 1 and measures them under call->options. The items are then the spins. */
gw_experiment gw_get_experiment(gw_call *call);

/* Puts M (`columns` is GW_IMPLIED) or J for each spin and record. */
double *gw_put_records(gw_call *call, gw_slot slot, const bloch_sizes *sizes, size_t columns);

/* Puts the signal (`parameters` is GW_IMPLIED) or its derivatives. Groups are a dimension only if
 * the spins have that field. */
gw_buffer gw_put_signal(gw_call *call, gw_slot slot, const gw_experiment *experiment,
                        size_t parameters);

#endif
