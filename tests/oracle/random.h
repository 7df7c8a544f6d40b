/* Seeded random numbers that are the same on every platform. */
#ifndef TESTS_RANDOM_H
#define TESTS_RANDOM_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct rng {
    uint64_t state;
} rng;

/* One of many unrelated streams of a seed. */
rng rng_stream(uint64_t seed, uint64_t stream);

double uniform(rng *r, double low, double high);
double log_uniform(rng *r, double low, double high);
size_t below(rng *r, size_t count);
bool chance(rng *r, double probability);
double either_sign(rng *r);

/* A vector of the given length whose direction is uniform on the sphere. */
void random_vector(rng *r, double length, double v[3]);

#endif
