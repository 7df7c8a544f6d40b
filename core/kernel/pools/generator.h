/* One spin's equations, d state / dt = A state with the RF along x.
 *
 * Fast exchange would drown the slow rates in rounding. So pools are joined into clusters, by the
 * fastest link first, and the entries of a state are sums over clusters: the exchange within a
 * cluster cancels exactly in its row of A. When two clusters join, the leader of one takes the sum
 * of both, and becomes the parent of the other's. A pool's own M is its entry less its children's.
 * Where all exchange is slow, each pool stays a cluster of its own.
 */
#ifndef BLOCH_KERNEL_POOLS_GENERATOR_H
#define BLOCH_KERNEL_POOLS_GENERATOR_H

#include "calculus.h"
#include "plan/line_shape.h"
#include "plan/pools.h"

/* Bit p stands for pool p. */
typedef unsigned pool_set;

typedef struct equations {
    column weight; /* see `mirror` */
    bloch_tissue tissue;
    const bloch_quadrature *quadrature;
    double duration;               /* a bound on the time that the spin is followed for */
    double share[BLOCH_MAX_POOLS]; /* of all M0, in each entry */
    pool_set full;                 /* those that are not semisolid */
    pool_set roots;
    pool_set ancestors[BLOCH_MAX_POOLS]; /* itself too: the entries whose sums have it */
    pool_set children[BLOCH_MAX_POOLS];
    size_t x_entry[BLOCH_MAX_POOLS]; /* of a full pool; My is the next */

    /* A = still + wz precession + |rf| nutation + the sum of pi |rf|^2 g saturation. */
    matrix *still, *precession, *nutation, *saturation[BLOCH_MAX_POOLS];
    /* In detailed balance and without clusters, each function F of A has F(i, j) = F(j, i)
     * mirror(i, j), and that is weight(i) / weight(j). Otherwise it is NULL. */
    matrix *mirror;
    bloch_phasor apparent[BLOCH_MAX_POOLS]; /* of a full pool: its R2 and offset, with exchange */
    bloch_tissue_bounds bounds;
    double absorbing_wz; /* where `absorption` was found, or NaN */
    bloch_absorption absorption[BLOCH_MAX_POOLS];
    bool is_inexact; /* some step turned M so far that rounding shows */
} equations;

INLINE bool has_clusters(const equations *e) {
    return e->roots + 1 != 1U << e->tissue.count;
}

/* The matrices that the equations hold. */
enum { EQUATION_MATRICES = 4 + BLOCH_MAX_POOLS };

#define start_equations KERNEL_SYMBOL(start_equations)
#define load_equations KERNEL_SYMBOL(load_equations)
#define state_of_pools KERNEL_SYMBOL(state_of_pools)
#define pools_of_state KERNEL_SYMBOL(pools_of_state)
#define weights_of_row KERNEL_SYMBOL(weights_of_row)
#define start_state KERNEL_SYMBOL(start_state)
#define saturation_rate KERNEL_SYMBOL(saturation_rate)
#define generator_of KERNEL_SYMBOL(generator_of)

/* After start_calculus, and before the first load. */
void start_equations(equations *e, const bloch_quadrature *quadrature, double duration);

/* The tape must be empty. */
void load_equations(calculus *c, equations *e, const bloch_spins *spins, size_t spin);

/* Between a state and M, which has 3 rows for each pool. The state to be set must be clear. */
void state_of_pools(const layout *l, const equations *e, const double *M, double M0, column *state);
void pools_of_state(const layout *l, const equations *e, const column *state, double *M);

/* Adds the weights whose product with a state is that row of M. */
void weights_of_row(const layout *l, const equations *e, size_t row, column *weights);

/* Sets every plane of the state to the spin's start. */
void start_state(calculus *c, const equations *e, const bloch_spins *spins, size_t spin);

/* The largest rate at which RF of this amplitude saturates a pool. */
double saturation_rate(equations *e, double wz, double amplitude);

/* A times `time`. */
matrix *generator_of(calculus *c, equations *e, double time, double wz, double amplitude);

#endif
