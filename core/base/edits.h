/* Tells a slip of the keys from another word. */
#ifndef BLOCH_BASE_EDITS_H
#define BLOCH_BASE_EDITS_H

#include <stdbool.h>
#include <string.h>

/* Whether at most `edits` insertions, deletions, replacements and swaps of neighbours turn a into
 * b. The time grows as 4 to that power. */
static inline bool bloch_is_within_edits(const char *a, const char *b, int edits) {
    while (*a != '\0' && *a == *b) {
        a++;
        b++;
    }
    if (*a == '\0' || *b == '\0') {
        return strlen(a) + strlen(b) <= (size_t)edits;
    }
    const bool are_swapped = a[0] == b[1] && a[1] == b[0];
    return edits > 0 && (bloch_is_within_edits(a + 1, b, edits - 1) ||
                         bloch_is_within_edits(a, b + 1, edits - 1) ||
                         bloch_is_within_edits(a + 1, b + 1, edits - 1) ||
                         (are_swapped && bloch_is_within_edits(a + 2, b + 2, edits - 1)));
}

#endif
