/* The plan of a call with pools. It is the listing of one pass (listing.h), in which gaps of one
 * length, and pulses that differ only in their phase, are one piece: a map that the kernel composes
 * once and then applies between two turns about z.
 *
 *   shot   the part of a pass from one reset to the next, which nothing before it affects
 *   task   some spins of one group, and some whole shots: what one thread plays at a time
 *
 * gap.kept of a gap, and map.first of a pulse, is the number of its piece. */
#ifndef BLOCH_PLAN_POOL_PLAN_H
#define BLOCH_PLAN_POOL_PLAN_H

#include "draft.h"
#include "line_shape.h"

typedef struct bloch_piece {
    size_t uses, shots; /* in one pass; the latter is how many shots have it */
    size_t last_shot;
    /* The rest is a pulse's. It is composed from these steps, with a real factor from their block.
     */
    bloch_place place;
    size_t steps;
    bloch_phasor factor; /* that they then have on their shape */
} bloch_piece;

typedef struct bloch_pool_task {
    size_t first_position, spins; /* in the plan's order */
    size_t first_operation, end_operation;
    size_t first_sample, samples, first_record, shots;
} bloch_pool_task;

typedef struct bloch_pool_plan {
    bloch_plan listing; /* it borrows `order`; its operations are one pass */
    bloch_array gaps;   /* of bloch_piece */
    bloch_array pulses; /* of bloch_piece */
    bloch_array tasks;  /* of bloch_pool_task */
    bloch_quadrature quadrature;
    /* These happen in turn, after the steady state if there is one. */
    size_t squared_passes; /* the pass is composed, and raised to this power */
    size_t played_passes;
    double pass_work; /* for each spin, as bloch_job counts it */
    double product_work;
    bloch_sensitivity_result results; /* the signal and D are without adc_phase */
} bloch_pool_plan;

/* `plan` gives the wishes and the order of the spins. Free the result even after a failure. */
bloch_status bloch_plan_pools(const bloch_plan *plan, bloch_reporter *reporter,
                              bloch_pool_plan *pool_plan, bloch_error *error);
void bloch_free_pool_plan(bloch_pool_plan *pool_plan);

/* The work of one product of two maps. */
double bloch_product_work(size_t pools, size_t semisolids);

/* The work of one step, or one repetition, of an operation. */
static inline double bloch_pool_work(const bloch_pool_plan *plan,
                                     const bloch_operation *operation) {
    double products = operation->kind == BLOCH_PLAY_STEPS ? BLOCH_POOL_STEP_PRODUCTS
                                                          : BLOCH_POOL_APPLYING_PRODUCTS;
    if (operation->kind == BLOCH_PLAY_MAP) {
        const bloch_piece *piece = (const bloch_piece *)plan->pulses.items + operation->map.first;
        products +=
            (BLOCH_POOL_LONG_STEP_PRODUCTS + BLOCH_POOL_TABLE_PRODUCTS * (double)piece->steps) /
            ((double)piece->uses * (double)(plan->played_passes + (plan->played_passes == 0)));
    }
    return products * plan->product_work;
}

/* A constant-field call with pools. At most one of E and M is wanted, and M without t is steady. */
typedef struct bloch_pool_batch {
    size_t count;
    bloch_list w, t;
    bloch_spins spins; /* R, M0, M and the pools */
    bloch_pool_summary summary;
    bloch_quadrature quadrature;
    double *E, *c, *M;
} bloch_pool_batch;

#endif
