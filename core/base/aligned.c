#include "aligned.h"

#include <stdint.h>
#include <stdlib.h>

/* The byte before the items says how far they are from the start of the block. */
void *bloch_allocate_aligned(size_t count, size_t item_size) {
    if (item_size > 0 && count > (SIZE_MAX - BLOCH_ALIGNMENT) / item_size) {
        return NULL;
    }
    unsigned char *block = malloc(count * item_size + BLOCH_ALIGNMENT);
    if (block == NULL) {
        return NULL;
    }
    const size_t lead = BLOCH_ALIGNMENT - (uintptr_t)block % BLOCH_ALIGNMENT;
    block[lead - 1] = (unsigned char)lead;
    return block + lead;
}

void bloch_free_aligned(void *items) {
    unsigned char *start = items;
    if (start != NULL) {
        free(start - start[-1]);
    }
}
