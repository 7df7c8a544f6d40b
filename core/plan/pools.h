/* The pools of a spin: the rules that they obey, and their numbers with the defaults filled in.
 * Here pools count from 0, and pool 0 is the spin itself; messages count from 1. */
#ifndef BLOCH_PLAN_POOLS_H
#define BLOCH_PLAN_POOLS_H

#include "base/check.h"

/* What bloch_sensitivity differentiates a further pool by, after its R2, R1 and offset. */
enum { BLOCH_BY_K = 3, BLOCH_BY_FRACTION = 4 };

/* One spin's pools. */
typedef struct bloch_tissue {
    size_t count;
    double R2[BLOCH_MAX_POOLS], R1[BLOCH_MAX_POOLS];
    double offset[BLOCH_MAX_POOLS]; /* from that of pool 0 */
    double fraction[BLOCH_MAX_POOLS];
    bloch_line line[BLOCH_MAX_POOLS];
    bool is_balanced[BLOCH_MAX_POOLS];          /* its k_back is that of detailed balance */
    double k[BLOCH_MAX_POOLS][BLOCH_MAX_POOLS]; /* [from][to] */
} bloch_tissue;

/* Where the eigenvalues of a tissue's equations lie, without a field. */
typedef struct bloch_tissue_bounds {
    double decay;                             /* on the rates of relaxation and exchange together */
    double low_offset, high_offset, least_R2; /* of the full pools */
} bloch_tissue_bounds;

/* What the checks learn of all spins' pools. */
typedef struct bloch_pool_summary {
    size_t semisolids;
    bool is_uniform; /* every spin has the same tissue */
    bool has_nan;
    double rate_bound;  /* on every rate and offset of a pool */
    double short_bound; /* on the sum of a tissue's decay and its widest offset */
    double longest_T2;  /* of a semisolid */
} bloch_pool_summary;

/* What messages call things, since the constant-field calls have no struct of spins. */
typedef struct bloch_pool_names {
    const char *prefix; /* "spins." or "" */
    const char *start;  /* "spins.M" or "M_start" */
    const char *noun;   /* "spin" or "item" */
    const char *source; /* what set the count of items */
} bloch_pool_names;

/* Checks the structs and the lengths of their lists. If `may_grow` and `*items` is 1, the first
 * longer list sets it. */
bloch_status bloch_size_pools(const bloch_spins *spins, const bloch_pool_names *names,
                              bool may_grow, size_t *items, bloch_error *error);

/* Checks the values, once those of the spins themselves are checked. */
bloch_status bloch_check_pools(const bloch_spins *spins, const bloch_pool_names *names,
                               size_t items, bloch_pool_summary *summary, bloch_error *error);

/* On the rate at which RF of this amplitude saturates any pool: no line is higher than 8 T2 / pi.
 */
static inline double bloch_saturation_bound(const bloch_pool_summary *summary, double rf) {
    return summary->semisolids > 0 ? 8.0 * summary->longest_T2 * rf * rf : 0.0;
}

/* Refuses a time whose product with a pool's rates, or with the saturation of a semisolid by RF of
 * up to `rf`, is past BLOCH_MAX_PRODUCT. */
bloch_status bloch_check_pool_products(const bloch_pool_summary *summary, const char *time_name,
                                       double time, double rf, bloch_error *error);

bool bloch_pools_have_nan(const bloch_spins *spins, size_t spin);

void bloch_tissue_of(const bloch_spins *spins, size_t spin, bloch_tissue *tissue);

bloch_tissue_bounds bloch_bounds_of_tissue(const bloch_tissue *tissue);

#endif
