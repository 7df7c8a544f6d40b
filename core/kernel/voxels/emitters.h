/* The mean of M over each voxel's box and line, at the samples of a readout, is a sum of terms.
 * Each has an amplitude for every voxel, and a real weight for every sample, which all voxels
 * share. This file chooses the terms and their weights; emission.h adds them up.
 *
 * Each amplitude that is strong enough is an emitter. Its nodes are summed along the axes on which
 * its key stays put. That leaves one term, or two for each node of the axes on which it moves. */
#ifndef BLOCH_KERNEL_EMITTERS_H
#define BLOCH_KERNEL_EMITTERS_H

#include "ensemble.h"

enum { READOUT_SAMPLES = 64, BUNDLE_TERMS = 128, MOST_POWERS = 12 };

/* The weights of most terms are a low polynomial along a long readout. Those terms are summed only
 * at a few samples, the knots. Each such sum is then a term itself, whose weights interpolate. */
enum { KNOTS = 8 };

/* Samples with no pulse, spoiler or reset between them. */
typedef struct readout {
    size_t count;
    bloch_path dephasing[READOUT_SAMPLES], precession[READOUT_SAMPLES];
    const bloch_path *step[READOUT_SAMPLES]; /* from the sample before, if that gap recurs */
} readout;

/* The weights hold the damping by the chunk's least line and diffusion. What a voxel has beyond
 * those damps it as in the middle of the readout, times a power series with a term for each pair of
 * powers. If that series would be long, each sample is damped on its own. */
typedef struct emitter {
    size_t slot;
    size_t harmonic; /* of the line, modulo its nodes; 0 for the voxel's own amplitude */
    size_t first_term;
    size_t powers; /* 0 if each sample is damped on its own */
    struct {
        uint8_t line, diffusion;
    } power[MOST_POWERS];
    double middle_tau, middle_b;
    double strength;                                 /* the most that it adds to a sample */
    double tau[READOUT_SAMPLES], b[READOUT_SAMPLES]; /* tau is |tau| */
} emitter;

/* Emitters that all vectors take in turn. */
typedef struct bundle {
    emitter *emitters;
    size_t count, terms;
    size_t terms_each;          /* of an emitter, or of its first pair of powers */
    bloch_phasor *node_weights; /* [emitter][node], along the axes that stay put */
    size_t *point_of;           /* each node's place among those of the other axes */
    double *weights;            /* [term][sample] */
    double *largest;            /* weight of each term */
    double (*at_knots)[KNOTS];  /* the weights there of each smooth term */
    bool *is_smooth;
    bool has_knots;    /* whose terms follow the last */
    double *harmonics; /* [harmonic][sample]: see companions.h */
    struct remembered_weights *remembered;
} bundle;

/* How far the amplitudes have been searched for the emitters of one readout. */
typedef struct search {
    const ensemble *e;
    const amplitudes *a;
    const readout *r;
    bool longitudinal;
    size_t slot, harmonic; /* the next to be looked at */
    /* What each key has gained by each sample; nothing, for Z. The last repeats to fill a vector.
     */
    double gain[BLOCH_KEY_AXES][READOUT_SAMPLES];
    double low[3], high[3]; /* of those gains */
    size_t padded;          /* the samples, up to whole vectors and blocks */
    size_t still[3];        /* the nodes of each axis if its keys stay put, else 1 */
    size_t moving[3];
} search;

enum { SAMPLE_BLOCK = 4 }; /* whose sums stay in registers */

/* The most terms that a bundle can have. */
INLINE size_t room_for_terms(const ensemble *e) {
    return BUNDLE_TERMS + MOST_POWERS + KNOTS + 2 * e->nodes;
}

#define open_bundle KERNEL_SYMBOL(open_bundle)
#define close_bundle KERNEL_SYMBOL(close_bundle)
#define start_search KERNEL_SYMBOL(start_search)
#define fill_bundle KERNEL_SYMBOL(fill_bundle)

/* False if memory runs out. Close it either way. */
bool open_bundle(const ensemble *e, bundle *b);
void close_bundle(bundle *b);

void start_search(const ensemble *e, const amplitudes *a, const readout *r, bool longitudinal,
                  search *s, bundle *b);

/* Replaces the bundle's emitters by the next ones. False if there are no more. */
bool fill_bundle(search *s, bundle *b);

#endif
