/* Numbers distinct keys from 0, in the order in which they first come: a hash table. */
#ifndef BLOCH_FILES_PULSEQ_INDEX_H
#define BLOCH_FILES_PULSEQ_INDEX_H

#include "base/array.h"

#include <stdbool.h>
#include <stdint.h>
#include <string.h>

/* Start it with a count of 0. */
typedef struct pulseq_key {
    size_t count;
    uint64_t words[16];
} pulseq_key;

/* Zero is the empty index. */
typedef struct pulseq_index {
    bloch_array words; /* of uint64_t: for each key its number, its count, and its words */
    struct pulseq_slot *slots;
    size_t capacity; /* of slots: 0 or a power of two */
    size_t count;    /* of keys */
} pulseq_index;

static inline void bloch_pulseq_key_integer(pulseq_key *key, int64_t value) {
    key->words[key->count++] = (uint64_t)value;
}

static inline void bloch_pulseq_key_pair(pulseq_key *key, uint32_t a, uint32_t b) {
    key->words[key->count++] = (uint64_t)a << 32 | b;
}

static inline void bloch_pulseq_key_real(pulseq_key *key, double value) {
    value += 0.0; /* -0 becomes 0 */
    memcpy(&key->words[key->count++], &value, sizeof value);
}

/* Finds the number of a key, which is index->count if the key is new. False if memory runs out. */
bool bloch_pulseq_number_key(pulseq_index *index, const pulseq_key *key, uint32_t *number);

void bloch_pulseq_free_index(pulseq_index *index);

#endif
