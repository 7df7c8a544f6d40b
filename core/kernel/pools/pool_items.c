/* The constant-field calls with pools. */
#include "exponential.h"
#include "kernel/entry_points.h"
#include "motion.h"
#include "plan/pool_plan.h"

#include <math.h>

/* A is exact, so only a pivot that is rounding alone makes it singular. */
#define SINGULAR_PIVOT 0x1p-48

enum { TASK_ITEMS = 32 };

typedef struct solver {
    calculus calculus;
    equations equations;
} solver;

static size_t memory_for_matrices(const bloch_pool_batch *batch) {
    const layout l = layout_of(batch->spins.pool_count + 1, batch->summary.semisolids);
    return (EQUATION_MATRICES + EXPONENTIAL_MATRICES + 1) * matrix_bytes(&l, 0, OF_VALUES);
}

static double item_work(const bloch_pool_batch *batch) {
    return BLOCH_POOL_LONG_STEP_PRODUCTS *
           bloch_product_work(batch->spins.pool_count + 1, batch->summary.semisolids);
}

static bool is_masked(const bloch_pool_batch *batch, size_t item) {
    const bloch_spins *spins = &batch->spins;
    const bloch_list lists[] = {batch->w, spins->R, batch->t, spins->M0, spins->M};
    const size_t widths[] = {3, 3, 1, 1, 3 * (spins->pool_count + 1)};
    for (size_t i = 0; i < sizeof lists / sizeof *lists; i++) {
        for (size_t k = 0; lists[i].data != NULL && k < widths[i]; k++) {
            if (isnan(bloch_item(lists[i], widths[i], item)[k])) {
                return true;
            }
        }
    }
    return batch->summary.has_nan && bloch_pools_have_nan(spins, item);
}

static void put_nan(const bloch_pool_batch *batch, size_t item, size_t rows) {
    fill_with_nan(batch->E, item, rows * rows);
    fill_with_nan(batch->c, item, rows);
    fill_with_nan(batch->M, item, rows);
}

/* Takes the state through a map whose RF is along `axis`, and writes it as M. */
static void put_image(solver *s, matrix *map, bloch_phasor axis, double *M) {
    motion m = start_motion(false);
    face_axis(&s->calculus, &m, axis);
    follow_map(&s->calculus, &m, map);
    face_axis(&s->calculus, &m, X_AXIS);
    pools_of_state(&s->calculus.layout, &s->equations, s->calculus.state, M);
}

/* The columns of E, and then c, are the images of unit states. */
static void put_propagator(solver *s, matrix *map, bloch_phasor axis, double *E, double *c) {
    const size_t rows = 3 * s->equations.tissue.count;
    for (size_t j = E == NULL ? rows : 0; j < rows + (c != NULL); j++) {
        double unit[MOST_ENTRIES] = {0};
        unit[j] = 1.0;
        clear_state(&s->calculus);
        state_of_pools(&s->calculus.layout, &s->equations, unit, unit[rows], s->calculus.state);
        put_image(s, map, axis, j < rows ? E + j * rows : c);
    }
}

/* False if there is no steady state. */
static bool solve_item(solver *s, const bloch_pool_batch *batch, size_t item) {
    calculus *c = &s->calculus;
    equations *e = &s->equations;
    if (e->still == NULL || !batch->summary.is_uniform) {
        load_equations(c, e, &batch->spins, item);
    }
    const size_t rows = 3 * e->tissue.count;
    const double *w = bloch_item(batch->w, 3, item);
    const double amplitude = bloch_magnitude((bloch_phasor){w[0], w[1]});
    const bloch_phasor axis = bloch_direction((bloch_phasor){w[0], w[1]});
    start_state(c, e, &batch->spins, item);
    if (batch->t.data == NULL) {
        matrix *A = generator_of(c, e, 1.0, w[2], amplitude);
        const double least_pivot = settle_state(c, A, 0.0);
        release(c, A);
        turn_state(c, (bloch_phasor){axis.re - 1.0, axis.im});
        if (batch->M != NULL) {
            pools_of_state(&c->layout, e, c->state, batch->M + item * rows);
        }
        return least_pivot >= SINGULAR_PIVOT;
    }
    matrix *map = exponential_of(c, e, *bloch_item(batch->t, 1, item), w[2], amplitude);
    if (batch->M != NULL) {
        put_image(s, map, axis, batch->M + item * rows);
    }
    put_propagator(s, map, axis, batch->E == NULL ? NULL : batch->E + item * rows * rows,
                   batch->c == NULL ? NULL : batch->c + item * rows);
    release(c, map);
    return true;
}

static void run_task(const void *context, size_t task, void *scratch, bloch_worker *worker) {
    const bloch_pool_batch *batch = context;
    const size_t pools = batch->spins.pool_count + 1;
    solver *s = scratch;
    s->calculus.layout = layout_of(pools, batch->summary.semisolids);
    s->calculus.parameters = s->calculus.reserve = 0;
    start_calculus(&s->calculus, VALUES, s + 1, memory_for_matrices(batch));
    start_equations(&s->equations, &batch->quadrature, batch->duration);
    for (size_t item = task * TASK_ITEMS; item < batch->count && item / TASK_ITEMS == task;
         item++) {
        if (is_masked(batch, item)) {
            put_nan(batch, item, 3 * pools);
        } else if (!solve_item(s, batch, item)) {
            bloch_report_singular(worker, item + 1);
            return;
        } else if (s->equations.is_inexact) {
            bloch_report_inexact(worker, item + 1);
        }
    }
    (void)bloch_advance(worker, TASK_ITEMS * item_work(batch));
}

bloch_job KERNEL_SYMBOL(solve_pools)(const bloch_pool_batch *batch) {
    return (bloch_job){.run = run_task,
                       .context = batch,
                       .tasks = (batch->count + TASK_ITEMS - 1) / TASK_ITEMS,
                       .scratch_bytes = sizeof(solver) + memory_for_matrices(batch),
                       .work = (double)batch->count * item_work(batch)};
}
