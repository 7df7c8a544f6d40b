/* The oracle for exchange between pools. It takes the equations as they are written, pool by pool,
 * to Arb's general exponential and solver, and so shares no formula with the core. */
#ifndef TESTS_ORACLE_POOLS_H
#define TESTS_ORACLE_POOLS_H

#include "bloch.h"
#include "plan/plan.h"
#include "random.h"

enum { POOL_ROWS = 3 * BLOCH_MAX_POOLS, POOL_PARAMETERS = 5 * BLOCH_MAX_POOLS, POOL_STEPS = 32 };

/* One spin and one flat sequence. Pools count from 0. */
typedef struct pool_case {
    size_t pools, steps, repeats;
    bool steady, has_start;
    double M0, b1;
    bloch_line line[BLOCH_MAX_POOLS];
    bool is_balanced[BLOCH_MAX_POOLS]; /* the rates into it from earlier pools are not read */
    double fraction[BLOCH_MAX_POOLS], R1[BLOCH_MAX_POOLS], R2[BLOCH_MAX_POOLS];
    double offset[BLOCH_MAX_POOLS];             /* the first is the spin's, and moves all */
    double k[BLOCH_MAX_POOLS][BLOCH_MAX_POOLS]; /* [from][to] */
    double start[POOL_ROWS];
    double dt[POOL_STEPS], rf_re[POOL_STEPS], rf_im[POOL_STEPS], frequency[POOL_STEPS];
    double step_offset[POOL_STEPS], spoil[POOL_STEPS];
} pool_case;

/* M at the end. `moved` gets the most that an Mx or My, and an Mz, changes in a few draws in which
 * every input changes by 2^-53 of itself; it is at least 2^-53 of the largest M or M0. */
void oracle_pools(const pool_case *c, rng *r, double *M, double moved[2]);

/* J, as bloch_sensitivity lays it out, by central differences. */
void oracle_pool_slopes(const pool_case *c, double *J);

/* The same case through bloch_sensitivity. `J` may be NULL. */
bloch_status simulate_pool_case(const pool_case *c, bloch_plan_style style, double *M, double *J);

/* Its first step through bloch_pool_steady, or else bloch_pool_evolve. In the latter case
 * `propagated` gets E start + c M0 from bloch_pool_propagator. */
bloch_status solve_pool_case(const pool_case *c, double *M, double *propagated);

/* The worst error in multiples of `moved`; NaN if M has one. */
double pool_error(const pool_case *c, const double *M, const double *exact, const double moved[2]);

enum { POOL_FAMILIES = 10 };
extern const char *const pool_family_names[POOL_FAMILIES];
pool_case draw_pool_case(rng *r, size_t family);

#endif
