/* A seq, flat or compact, on its way in and out. Both follow the core's table of fields. */
#ifndef BLOCH_GATEWAY_SEQUENCE_H
#define BLOCH_GATEWAY_SEQUENCE_H

#include "gateway.h"
#include "sequence/flatten.h"

/* Its numbers and its blocks last until the call ends. */
bloch_sequence gw_get_sequence(gw_call *call, gw_input input);

/* With one channel, a column of rf is a list of steps. */
void gw_accept_column_of_steps(bloch_sequence *seq);

/* opts.compact: true, false, or left out for BLOCH_FORM_AUTOMATIC. */
bloch_form gw_get_form(const gw_call *call, gw_input input);

/* Puts `seq` in the form that bloch_choose_form gives; a compact one is expanded straight into the
 * host's arrays. A flat one stays flat. The fields in `always` are put even where they are absent.
 */
void gw_put_sequence(gw_call *call, gw_slot slot, const bloch_sequence *seq, bloch_form form,
                     bloch_field_set always);

#endif
