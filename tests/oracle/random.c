#include "random.h"

#include <math.h>

/* SplitMix64. */
static uint64_t next(rng *r) {
    uint64_t z = r->state += 0x9e3779b97f4a7c15U;
    z = (z ^ (z >> 30U)) * 0xbf58476d1ce4e5b9U;
    z = (z ^ (z >> 27U)) * 0x94d049bb133111ebU;
    return z ^ (z >> 31U);
}

rng rng_stream(uint64_t seed, uint64_t stream) {
    rng r = {seed};
    r.state = next(&r) + stream;
    r.state = next(&r);
    return r;
}

double uniform(rng *r, double low, double high) {
    return low + (high - low) * ((double)(next(r) >> 11U) * 0x1p-53);
}

double log_uniform(rng *r, double low, double high) {
    return exp(uniform(r, log(low), log(high)));
}

size_t below(rng *r, size_t count) {
    return (size_t)(next(r) % count);
}

bool chance(rng *r, double probability) {
    return uniform(r, 0, 1) < probability;
}

double either_sign(rng *r) {
    return chance(r, 0.5) ? 1 : -1;
}

void random_vector(rng *r, double length, double v[3]) {
    const double z = uniform(r, -1, 1);
    const double azimuth = uniform(r, -M_PI, M_PI);
    v[0] = length * sqrt(1 - z * z) * cos(azimuth);
    v[1] = length * sqrt(1 - z * z) * sin(azimuth);
    v[2] = length * z;
}
