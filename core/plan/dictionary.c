#include "dictionary.h"

#include <stdlib.h>
#include <string.h>

static const double *key_at(const bloch_dictionary *d, size_t number) {
    return (const double *)d->keys.items + number * d->width;
}

static uint64_t bits_of(double number) {
    uint64_t bits = 0;
    memcpy(&bits, &number, sizeof bits);
    return bits;
}

/* On so few numbers memcmp is slower. */
static bool has_key(const bloch_dictionary *d, size_t number, const double *key) {
    uint64_t difference = 0;
    for (size_t i = 0; difference == 0 && i < d->width; i++) {
        difference = bits_of(key_at(d, number)[i]) ^ bits_of(key[i]);
    }
    return difference == 0;
}

/* The slot that holds the key, or else the empty one where it belongs. */
static uint32_t *find_slot(const bloch_dictionary *d, const double *key) {
    uint64_t hash = 0;
    for (size_t i = 0; i < d->width; i++) {
        const uint64_t bits = bits_of(key[i]);
        /* Small whole numbers differ in their high bits alone, which the shifts bring down. */
        hash = (hash ^ bits ^ bits >> 32) * UINT64_C(0x9E3779B97F4A7C15);
        hash ^= hash >> 29;
    }
    for (;; hash++) {
        uint32_t *slot = &d->slots[hash & (d->slot_count - 1)];
        if (*slot == 0 || has_key(d, *slot - 1, key)) {
            return slot;
        }
    }
}

static bool grow(bloch_dictionary *d) {
    const size_t count = d->slot_count == 0 ? 64 : 4 * d->slot_count;
    uint32_t *slots = count <= UINT32_MAX ? calloc(count, sizeof *slots) : NULL;
    if (slots == NULL) {
        return false;
    }
    free(d->slots);
    d->slots = slots;
    d->slot_count = count;
    for (size_t number = 0; number < d->keys.count; number++) {
        *find_slot(d, key_at(d, number)) = (uint32_t)number + 1;
    }
    return true;
}

size_t bloch_look_up(bloch_dictionary *dictionary, const double *key, bool adds) {
    bloch_dictionary *d = dictionary;
    if (2 * d->keys.count >= d->slot_count && !grow(d)) {
        return SIZE_MAX;
    }
    uint32_t *slot = find_slot(d, key);
    if (*slot == 0) {
        double *copy = adds ? bloch_append(&d->keys, d->width * sizeof *key) : NULL;
        if (copy == NULL) {
            return SIZE_MAX;
        }
        memcpy(copy, key, d->width * sizeof *key);
        *slot = (uint32_t)d->keys.count;
    }
    return *slot - 1;
}

void bloch_free_dictionary(bloch_dictionary *dictionary) {
    free(dictionary->keys.items);
    free(dictionary->slots);
    *dictionary = (bloch_dictionary){.width = dictionary->width};
}
