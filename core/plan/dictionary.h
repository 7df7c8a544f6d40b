/* Numbers the distinct keys that it is shown, from 0, in the order of their first appearance. A key
 * is `width` doubles, compared bit by bit. */
#ifndef BLOCH_PLAN_DICTIONARY_H
#define BLOCH_PLAN_DICTIONARY_H

#include "base/array.h"

#include <stdbool.h>
#include <stdint.h>

/* Zero, with `width` set, is the empty one. */
typedef struct bloch_dictionary {
    size_t width;
    bloch_array keys;
    uint32_t *slots; /* a key's number plus 1, or 0; never more than half are in use */
    size_t slot_count;
} bloch_dictionary;

/* The key's number. A new key is added if `adds`; the result is SIZE_MAX if not, or if memory runs
 * out. */
size_t bloch_look_up(bloch_dictionary *dictionary, const double *key, bool adds);

void bloch_free_dictionary(bloch_dictionary *dictionary);

#endif
