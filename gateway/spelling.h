/* What a user meant by an unknown name. No hint is better than a wrong one.
 *
 * `names` may have a prefix that ends in a dot, as "seq.dt" has. Results come without it. */
#ifndef BLOCH_GATEWAY_SPELLING_H
#define BLOCH_GATEWAY_SPELLING_H

#include "host.h"

const char *gw_without_prefix(const char *name);

/* The name of which `word` is a slip of the keys, an abbreviation or the long form; else NULL. */
const char *gw_near_miss(const char *word, const char *const *names, size_t count);

/* "did you mean 'x'?" for a near miss, or for another program's word for a field. Else the list of
 * the fields. */
gw_phrase gw_field_hint(const char *word, const char *const *names, size_t count);

#endif
