/* What the commands of the builders share. The core makes the compact form, and gw_put_sequence
 * expands it straight into the host's arrays if the rule says flat. */
#ifndef BLOCH_GATEWAY_BUILDING_H
#define BLOCH_GATEWAY_BUILDING_H

#include "sequence.h"

/* A seq to build on. With no spins to say how many channels there are, a column of rf is one step
 * of several channels or a list of steps, whichever the other fields or its own length suggest. */
bloch_sequence gw_get_part(gw_call *call, gw_input input);

/* The form to ask of the core. Only where the user insists on flat is that not compact, so that
 * the core can refuse at once. */
static inline bloch_form gw_form_to_build(bloch_form wanted) {
    return wanted == BLOCH_FORM_FLAT ? BLOCH_FORM_FLAT : BLOCH_FORM_COMPACT;
}

/* Takes the status and the result of a builder, and puts the latter as the call's output. */
void gw_put_built(gw_call *call, bloch_status status, bloch_sequence *seq, bloch_form wanted,
                  bool has_compact_input);

#endif
