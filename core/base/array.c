#include "array.h"
#include "platform/pages.h"

#include <stdlib.h>
#include <string.h>

void *bloch_append(bloch_array *array, size_t item_size) {
    if (array->count == array->capacity) {
        /* No overflow: each item stands for at least one byte of a file of limited size. */
        const size_t capacity = array->capacity + array->capacity / 2 + 16;
        void *items = realloc(array->items, capacity * item_size);
        if (items == NULL) {
            return NULL;
        }
        array->items = bloch_prefer_huge_pages(items, capacity * item_size);
        array->capacity = capacity;
    }
    return memset((char *)array->items + item_size * array->count++, 0, item_size);
}
