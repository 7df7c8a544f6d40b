#include "exchange.h"

#include "plan/pool_planner.h"

static bloch_status play(const bloch_kernel *kernel, const bloch_pool_plan *plan,
                         bloch_reporter *reporter, bloch_error *error) {
    const bloch_options *options = &plan->listing.experiment->options;
    size_t singular = 0;
    size_t inexact = 0;
    bloch_job job = kernel->play_pools(plan);
    job.inexact = &inexact;
    if (plan->shared.count > 0) {
        bloch_job before = kernel->share_pools(plan);
        before.work_after = job.work;
        job.work_before = before.work;
        BLOCH_TRY(bloch_run_job(&before, options, &singular, error));
    }
    const bloch_status status = bloch_run_job(&job, options, &singular, error);
    if (status == BLOCH_ERROR_SINGULAR) {
        return bloch_fail(error, status, singular,
                          "opts.steady: there is no unique steady state, because a pass leaves "
                          "some direction of M in the pools unrelaxed (spin %zu)",
                          singular);
    }
    if (inexact != 0) {
        bloch_note_warning(
            reporter, BLOCH_WARNING_ACCURACY,
            "spins.pools: rounding may spoil M, since %sa step turns it by more than "
            "1e10 rad before it decays (spin %zu)",
            options->steady != 0 ? "a pass of opts.steady hardly relaxes it, or " : "", inexact);
    }
    return status;
}

bloch_status bloch_run_exchange(const bloch_kernel *kernel, const bloch_performance *call,
                                bloch_reporter *reporter, bloch_error *error) {
    bloch_pool_plan plan;
    bloch_status status = bloch_plan_pools(call->plan, kernel->lanes, reporter, &plan, error);
    if (status == BLOCH_OK) {
        plan.results = call->results;
        status = play(kernel, &plan, reporter, error);
    }
    bloch_free_pool_plan(&plan);
    return status;
}

void bloch_pick_rows(const bloch_experiment *experiment, const double *all, double *J) {
    const bloch_sizes *n = &experiment->sizes;
    const double *rows = experiment->options.rows.data;
    for (size_t column = 0; column < BLOCH_SPIN_PARAMETERS * n->spins * n->records; column++) {
        for (size_t i = 0; i < n->rows; i++) {
            J[i + n->rows * column] = all[(size_t)rows[i] - 1 + 3 * column];
        }
    }
}
