/* A list that grows as items are added. */
#ifndef BLOCH_BASE_ARRAY_H
#define BLOCH_BASE_ARRAY_H

#include <stddef.h>

/* Zero is the empty array; free(items) releases it. */
typedef struct bloch_array {
    void *items;
    size_t count;
    size_t capacity;
} bloch_array;

/* Adds a zeroed item of `item_size` bytes and returns it, or NULL when memory runs out. Pointers
 * to earlier items do not survive it. */
void *bloch_append(bloch_array *array, size_t item_size);

#endif
