/* The constant-field calls with pools. Without a further pool each is its plain form. */
#include "base/error.h"
#include "base/report.h"
#include "batch.h"
#include "plan/pool_plan.h"

#include <math.h>

static const bloch_pool_names names = {
    .prefix = "", .start = "M_start", .noun = "item", .source = "n"};

static bloch_status check_batch(bloch_pool_batch *batch, bool takes_t, const bloch_kernel **kernel,
                                bloch_error *error) {
    const bloch_spins *spins = &batch->spins;
    enum { W, R, T, M, M0, COUNT };
    bloch_argument each[COUNT] = {
        [W] = {.name = "w", .list = batch->w, .width = 3, .rule = BLOCH_FINITE},
        [R] = {.name = "R", .list = spins->R, .width = 3, .rule = BLOCH_NOT_NEGATIVE},
        [T] = {.name = "t",
               .list = batch->t,
               .width = 1,
               .rule = BLOCH_NOT_NEGATIVE,
               .optional = !takes_t},
        [M] = {.name = names.start,
               .list = spins->M,
               .width = 3 * (spins->pool_count + 1),
               .rule = BLOCH_FINITE,
               .optional = true},
        [M0] =
            {.name = "M0", .list = spins->M0, .width = 1, .rule = BLOCH_FINITE, .optional = true},
    };
    BLOCH_TRY(bloch_size_pools(spins, &names, false, &batch->count, error));
    BLOCH_TRY(bloch_check_items(batch->count, each, COUNT, kernel, error));
    BLOCH_TRY(bloch_check_pools(spins, &names, batch->count, &batch->summary, error));
    batch->duration = takes_t ? each[T].largest : HUGE_VAL;
    bloch_pool_summary with_field = batch->summary;
    with_field.rate_bound += each[W].largest;
    return bloch_check_pool_products(&with_field, "t", each[T].largest, each[W].largest, error);
}

static bloch_status run_batch(bloch_pool_batch *batch, bool takes_t, const bloch_options *options,
                              bloch_error *error) {
    bloch_options known;
    const bloch_kernel *kernel = NULL;
    BLOCH_TRY(bloch_import_struct("options", options, &known, sizeof known, error));
    BLOCH_TRY(check_batch(batch, takes_t, &kernel, error));
    if (batch->count == 0) {
        return BLOCH_OK;
    }
    bloch_prepare_lines(&batch->spins, &batch->quadrature);
    size_t singular = 0;
    size_t inexact = 0;
    bloch_job job = kernel->solve_pools(batch);
    job.inexact = &inexact;
    const bloch_status status = bloch_run_job(&job, &known, &singular, error);
    if (status == BLOCH_ERROR_SINGULAR) {
        return bloch_fail(error, status, singular,
                          "R: expected rates that relax every direction of every pool: with these "
                          "the limit depends on the start (item %zu)",
                          singular);
    }
    bloch_reporter reporter = BLOCH_REPORTER(known);
    if (inexact != 0) {
        bloch_note_warning(&reporter, BLOCH_WARNING_ACCURACY,
                           "pools: rounding may spoil M, since it turns by more than 1e10 rad "
                           "before it decays (item %zu)",
                           inexact);
    }
    return bloch_end_call(&reporter, status);
}

bloch_status bloch_pool_propagator(size_t n, bloch_list w, bloch_list R, bloch_list t,
                                   const bloch_pool *const *pools, size_t pool_count, double *E,
                                   double *c, const bloch_options *options, bloch_error *error) {
    if (pool_count == 0) {
        return bloch_propagator(n, w, R, t, E, c, options, error);
    }
    bloch_pool_batch batch = {.count = n,
                              .w = w,
                              .t = t,
                              .spins = {.R = R, .pools = pools, .pool_count = pool_count},
                              .E = E,
                              .c = c};
    return run_batch(&batch, true, options, error);
}

bloch_status bloch_pool_evolve(size_t n, bloch_list w, bloch_list R, bloch_list t,
                               bloch_list M_start, bloch_list M0, const bloch_pool *const *pools,
                               size_t pool_count, double *M, const bloch_options *options,
                               bloch_error *error) {
    if (pool_count == 0) {
        return bloch_evolve(n, w, R, t, M_start, M0, M, options, error);
    }
    bloch_pool_batch batch = {
        .count = n,
        .w = w,
        .t = t,
        .spins = {.R = R, .M0 = M0, .M = M_start, .pools = pools, .pool_count = pool_count},
        .M = M};
    return run_batch(&batch, true, options, error);
}

bloch_status bloch_pool_steady(size_t n, bloch_list w, bloch_list R, bloch_list M0,
                               const bloch_pool *const *pools, size_t pool_count, double *M,
                               const bloch_options *options, bloch_error *error) {
    if (pool_count == 0) {
        return bloch_steady(n, w, R, M0, M, options, error);
    }
    bloch_pool_batch batch = {.count = n,
                              .w = w,
                              .spins = {.R = R, .M0 = M0, .pools = pools, .pool_count = pool_count},
                              .M = M};
    return run_batch(&batch, false, options, error);
}
