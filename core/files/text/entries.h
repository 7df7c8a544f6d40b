/* The definitions or header lines of a file: gathered as spans, and then packed for the caller. */
#ifndef BLOCH_FILES_ENTRIES_H
#define BLOCH_FILES_ENTRIES_H

#include "base/array.h"
#include "text.h"

typedef struct bloch_pair {
    bloch_span key;
    bloch_span value;
    size_t line;
} bloch_pair;

/* Adds a pair from the current line to an array of bloch_pair. */
bloch_status bloch_add_pair(const bloch_text *text, bloch_array *pairs, bloch_span key,
                            bloch_span value);

/* The last pair with this key, in any letter case, or NULL. */
const bloch_pair *bloch_find_pair(const bloch_array *pairs, const char *key);

/* Makes one allocation that holds the entries and all that they point to. Of pairs with the same
 * key the last holds; the others are removed from `pairs`. */
bloch_status bloch_pack_entries(const bloch_text *text, bloch_array *pairs, bloch_entry **entries,
                                size_t *count);

#endif
