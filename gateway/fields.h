/* Structs, and the text and settings that they hold. */
#ifndef BLOCH_GATEWAY_FIELDS_H
#define BLOCH_GATEWAY_FIELDS_H

#include "call.h"

/* Fetches the fields of a struct, all as optional, and refuses any other. `names` are as messages
 * give them, such as "seq.dt". */
void gw_get_fields(const gw_call *call, gw_input input, const char *const *names, size_t count,
                   gw_input *fields);

/* What is left out gives NULL, false or 0. */
const char *gw_get_text(const gw_call *call, gw_input input);
bool gw_get_flag(const gw_call *call, gw_input input);
size_t gw_get_count(const gw_call *call, gw_input input);
size_t gw_get_positive_count(const gw_call *call, gw_input input);
size_t gw_get_choice(const gw_call *call, gw_input input, const char *const *choices, size_t count);

/* Reads opts.threads and opts.progress. */
void gw_get_run_options(gw_call *call, gw_input threads, gw_input progress);

#endif
