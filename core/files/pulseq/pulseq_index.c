#include "pulseq_index.h"

#include <stdlib.h>

enum { NUMBER, COUNT, WORDS };

typedef struct pulseq_slot {
    uint64_t hash; /* 0 if the slot is free */
    size_t start;  /* of the key in `words` */
} pulseq_slot;

static uint64_t hash_of(const pulseq_key *key) {
    uint64_t hash = key->count;
    for (size_t i = 0; i < key->count; i++) {
        hash = (hash ^ key->words[i]) * 0x9E3779B97F4A7C15U; /* 2^64 over the golden ratio */
        hash ^= hash >> 32;
    }
    return hash * 0x9E3779B97F4A7C15U | 1;
}

/* The upper half of a product is the better mixed. */
static size_t first_slot(const pulseq_index *index, uint64_t hash) {
    return (size_t)(hash >> 32) & (index->capacity - 1);
}

static bool grow(pulseq_index *index) {
    const size_t old_capacity = index->capacity;
    pulseq_slot *old = index->slots;
    const size_t capacity = old_capacity > 0 ? 2 * old_capacity : 64;
    pulseq_slot *slots = calloc(capacity, sizeof *slots);
    if (slots == NULL) {
        return false;
    }
    index->slots = slots;
    index->capacity = capacity;
    for (size_t i = 0; i < old_capacity; i++) {
        if (old[i].hash != 0) {
            size_t slot = first_slot(index, old[i].hash);
            while (slots[slot].hash != 0) {
                slot = (slot + 1) & (capacity - 1);
            }
            slots[slot] = old[i];
        }
    }
    free(old);
    return true;
}

static bool store(pulseq_index *index, const pulseq_key *key) {
    const uint64_t head[WORDS] = {[NUMBER] = index->count, [COUNT] = key->count};
    for (size_t i = 0; i < WORDS + key->count; i++) {
        uint64_t *word = bloch_append(&index->words, sizeof *word);
        if (word == NULL) {
            return false;
        }
        *word = i < WORDS ? head[i] : key->words[i - WORDS];
    }
    return true;
}

bool bloch_pulseq_number_key(pulseq_index *index, const pulseq_key *key, uint32_t *number) {
    if (2 * index->count >= index->capacity && !grow(index)) {
        return false;
    }
    const uint64_t hash = hash_of(key);
    size_t slot = first_slot(index, hash);
    for (; index->slots[slot].hash != 0; slot = (slot + 1) & (index->capacity - 1)) {
        const uint64_t *stored = (const uint64_t *)index->words.items + index->slots[slot].start;
        if (index->slots[slot].hash == hash && stored[COUNT] == key->count &&
            memcmp(stored + WORDS, key->words, key->count * sizeof *stored) == 0) {
            *number = (uint32_t)stored[NUMBER];
            return true;
        }
    }
    const size_t start = index->words.count;
    if (!store(index, key)) {
        return false;
    }
    index->slots[slot] = (pulseq_slot){hash, start};
    *number = (uint32_t)index->count++;
    return true;
}

void bloch_pulseq_free_index(pulseq_index *index) {
    free(index->words.items);
    free(index->slots);
}
