/* A plan while it is being made: what the stages of the planner share. */
#ifndef BLOCH_PLAN_DRAFT_H
#define BLOCH_PLAN_DRAFT_H

#include "base/error.h"
#include "base/report.h"
#include "plan.h"

/* What the planner needs of the kernel, which it cannot call itself. */
typedef struct bloch_machine {
    size_t tile_spins;
    /* Composes every map of `plan` for each of its spins, into table[spin][map][number]. */
    bloch_status (*compose)(const void *kernel, const bloch_plan *plan, double *table,
                            bloch_error *error);
    const void *kernel;
} bloch_machine;

typedef struct bloch_range {
    double low, high;
} bloch_range;

/* A box that holds every spin that is not masked. */
typedef struct bloch_bounds {
    bloch_range R2, R1, offset, position[3];
    double gain; /* the largest sum of |b1| over the channels */
    bool axial;  /* Rx = Ry for all, so that a turn about z commutes with relaxation */
} bloch_bounds;

typedef struct bloch_draft {
    bloch_plan *plan;
    const bloch_machine *machine;
    bloch_reporter *reporter;
    bloch_error *error;
    bloch_bounds bounds;
    size_t spins;    /* how many the costs are reckoned for */
    size_t unpolled; /* items since the last look at the clock */
} bloch_draft;

static inline bloch_status bloch_planner_out_of_memory(const bloch_draft *draft) {
    (void)bloch_fail(draft->error, BLOCH_ERROR_LIMIT, 0, "out of memory while planning the call");
    return BLOCH_ERROR_LIMIT;
}

/* Appends a copy of `item` to `array`. */
bloch_status bloch_draft_append(const bloch_draft *draft, bloch_array *array, const void *item,
                                size_t size);
#define BLOCH_APPEND(draft, array, item) bloch_draft_append(draft, array, item, sizeof *(item))

/* Counts steps or blocks as looked at, and lets the progress callback cancel. */
bloch_status bloch_draft_advance(bloch_draft *draft, size_t items);

/* The most operations or runs that are listed: in proportion to the input, with a floor. */
size_t bloch_most_operations(const bloch_view *view);

/* The least and the largest wz that the spins can see. */
bloch_range bloch_wz_range(const bloch_bounds *bounds, double offset, const double *grad);

/* The work of one pass of a program, for each spin. */
double bloch_program_work(const bloch_plan *plan, const bloch_program *program);

#endif
