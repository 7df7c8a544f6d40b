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

/* How steps reach the state. */
typedef enum bloch_pool_way {
    BLOCH_COMPOSED, /* as one map, which each task composes; this and the next are for pulses */
    BLOCH_SHARED,   /* as one map, composed for all tasks before they start */
    BLOCH_STEPPED,  /* as a map for each step */
    BLOCH_IN_LANES  /* by a series on the states of several spins at once, with no map at all */
} bloch_pool_way;

typedef struct bloch_piece {
    size_t uses, shots; /* in one pass; the latter is how many shots have it */
    size_t last_shot;
    /* The rest is a pulse's. It is these steps, with a real factor from their block. */
    bloch_place place;
    size_t steps;
    bloch_phasor factor; /* that they then have on their shape */
    bloch_pool_way way;
    size_t shared; /* its index among the shared pulses, if it is one */
} bloch_piece;

typedef struct bloch_pool_task {
    size_t first_position, spins; /* in the plan's order */
    size_t first_operation, end_operation;
    size_t first_sample, samples, first_record, shots;
} bloch_pool_task;

typedef struct bloch_pool_plan {
    bloch_plan listing;    /* it borrows `order`; its operations are one pass */
    bloch_array gaps;      /* of bloch_piece */
    bloch_array pulses;    /* of bloch_piece */
    bloch_array tasks;     /* of bloch_pool_task */
    bloch_array ways;      /* of bloch_pool_way, for each operation */
    bloch_array shared;    /* of size_t: the pulses that are BLOCH_SHARED */
    double *shared_maps;   /* [spin][shared pulse][number], in the kernel's own layout */
    size_t shared_numbers; /* of one of them */
    double shared_work;    /* for each spin */
    size_t spins_together; /* that a thread plays side by side: the lanes, if any operation uses
                              them */
    bloch_quadrature quadrature;
    /* These happen in turn, after the steady state if there is one. */
    size_t squared_passes; /* the pass is composed, and raised to this power */
    size_t played_passes;
    double duration;  /* of all passes, or more; infinite for a steady state */
    double pass_work; /* for each spin, as bloch_job counts it */
    double product_work;
    bloch_sensitivity_result results; /* the signal and D are without adc_phase */
} bloch_pool_plan;

static inline bloch_pool_way bloch_way_at(const bloch_pool_plan *plan, size_t operation) {
    return ((const bloch_pool_way *)plan->ways.items)[operation];
}

/* A few spins give the threads too little to share, so they share the shots too. */
static inline bool bloch_shares_shots(const bloch_pool_plan *plan) {
    const bloch_experiment *e = plan->listing.experiment;
    return plan->listing.spin_count < BLOCH_FEWEST_TASKS && e->options.repeats == 1 &&
           e->view.largest[BLOCH_RESET] > 0.0 && plan->listing.operations.count > 1;
}

/* Before a shared map's entries: the three phasors of its motion, and whether it is inexact. */
enum { BLOCH_SHARED_HEADER = 7 };

/* The reader then gives the pulse without the phase and the frequency of its block. It is seen in
 * the frame that turns at that frequency, which is returned. */
double bloch_move_to_pulse(bloch_reader *reader, const bloch_piece *pulse);

/* The work of one product of two maps. */
double bloch_product_work(size_t pools, size_t semisolids);

/* The work of composing a pulse, for each spin. */
double bloch_composing_work(const bloch_pool_plan *plan, const bloch_piece *pulse);

/* The work of one step, or one repetition, of an operation, for each spin. */
double bloch_pool_work(const bloch_pool_plan *plan, size_t operation);

/* A constant-field call with pools. At most one of E and M is wanted, and M without t is steady. */
typedef struct bloch_pool_batch {
    size_t count;
    bloch_list w, t;
    double duration;   /* the longest t; infinite without it */
    bloch_spins spins; /* R, M0, M and the pools */
    bloch_pool_summary summary;
    bloch_quadrature quadrature;
    double *E, *c, *M;
} bloch_pool_batch;

#endif
