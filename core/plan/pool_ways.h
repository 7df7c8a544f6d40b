/* Chooses the cheapest way for each operation of a plan with pools. */
#ifndef BLOCH_PLAN_POOL_WAYS_H
#define BLOCH_PLAN_POOL_WAYS_H

#include "pool_plan.h"

/* The largest norm of A dt that the series on a state sums at once. A longer step is cut. */
#define BLOCH_LARGEST_SERIES_NORM 1.5

/* The terms of that series, after which the rest is under 2^-54 of the first. */
static inline size_t bloch_series_terms(double norm) {
    static const double reach[] = {1.1e-16, 1.8e-8, 1.1e-5, 2.8e-4, 2.0e-3, 8.0e-3, 0.021,
                                   0.046,   0.083,  0.136,  0.204,  0.289,  0.389,  0.506,
                                   0.638,   0.782,  0.940,  1.110,  1.293,  1.486};
    size_t terms = 1;
    while (terms <= sizeof reach / sizeof *reach && norm > reach[terms - 1]) {
        terms++;
    }
    return terms;
}

/* Sets plan->ways, the way of each pulse, and plan->spins_together. */
bloch_status bloch_choose_ways(bloch_draft *draft, size_t lanes, bloch_pool_plan *plan);

#endif
