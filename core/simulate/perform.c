#include "perform.h"

#include "exchange.h"
#include "plan/doubts.h"
#include "plan/planner.h"
#include "sequence/samples.h"
#include "simulate/voxels/voxel_call.h"

#include <stdlib.h>
#include <string.h>

/* The planner's trials are too short for threads or reports. */
static bloch_status compose_trial(const void *kernel, const bloch_plan *plan, double *table,
                                  bloch_error *error) {
    const bloch_performance call = {.plan = plan, .map_table = table};
    const bloch_job job = ((const bloch_kernel *)kernel)->tabulate(&call);
    size_t singular = 0;
    return bloch_run_job(&job, &(bloch_options){.threads = 1}, &singular, error);
}

/* Composes the shared maps for one spin of each kind, with M0 = 1. */
static bloch_status fill_map_table(const bloch_kernel *kernel, const bloch_performance *call,
                                   bloch_error *error) {
    bloch_experiment experiment = *call->plan->experiment;
    experiment.spins.M0 = (bloch_list){0};
    bloch_plan plan = *call->plan;
    plan.experiment = &experiment;
    plan.order = plan.representatives;
    plan.spin_count = plan.kind_count;
    plan.maps.count = plan.shared_maps;
    plan.kept_gaps.count = 0;
    plan.wishes.signal = false;
    plan.single_spins = bloch_takes_single_spins(&plan, kernel->tile_spins);
    plan.reuses_equal_steps = !plan.single_spins;
    const bloch_performance tabulation = {.plan = &plan, .map_table = call->map_table};
    bloch_job job = kernel->tabulate(&tabulation);
    job.work_after = call->plan->own_work * (double)call->plan->spin_count;
    size_t singular = 0;
    return bloch_run_job(&job, &experiment.options, &singular, error);
}

static bloch_status run_kernel(const bloch_kernel *kernel, const bloch_performance *call,
                               bloch_reporter *reporter, bloch_error *error) {
    const bloch_plan *plan = call->plan;
    if (plan->experiment->sizes.pools > 1) {
        return bloch_run_exchange(kernel, call, reporter, error);
    }
    if (plan->experiment->voxel_field != NULL) {
        const bloch_machine machine = {kernel->tile_spins, compose_trial, kernel};
        return bloch_simulate_voxels(kernel, &machine, call, reporter, error);
    }
    BLOCH_TRY(plan->shared_maps > 0 ? fill_map_table(kernel, call, error) : BLOCH_OK);
    size_t singular = 0;
    size_t inexact = 0;
    bloch_job job = (plan->wishes.adjoint ? kernel->gradient : kernel->simulate)(call);
    job.work_before = plan->shared_work * (double)plan->kind_count;
    job.inexact = &inexact;
    const bloch_status status = bloch_run_job(&job, &plan->experiment->options, &singular, error);
    if (status == BLOCH_ERROR_SINGULAR) {
        return bloch_fail(error, status, singular,
                          "opts.steady: there is no unique steady state, because a pass leaves "
                          "some direction of M unrelaxed (spin %zu)",
                          singular);
    }
    if (inexact != 0) {
        bloch_note_warning(reporter, BLOCH_WARNING_ACCURACY,
                           "opts.steady: a pass relaxes M so little that rounding may spoil %s; "
                           "shorter T1 and T2, as long as they are far above the length of a pass, "
                           "give nearly the same state (spin %zu)",
                           plan->wishes.slopes ? "the derivatives of the steady state"
                                               : "the steady state",
                           inexact);
    }
    return status;
}

/* The signal, and then D: each is `count` passes of the samples of all coils. */
typedef struct sampled {
    double *re, *im;
    size_t count;
} sampled;

/* Multiplies each sample by exp(-i adc_phase), once, after the spins are summed. */
static void turn_to_receiver(const bloch_experiment *e, const bloch_phasor *phasors, sampled out) {
    size_t i = 0;
    for (size_t pass = 0; out.re != NULL && pass < out.count; pass++) {
        for (size_t sample = 0; sample < e->view.samples; sample++) {
            for (size_t coil = 0; coil < e->sizes.coils; coil++, i++) {
                const bloch_phasor z =
                    bloch_phasor_product(phasors[sample], (bloch_phasor){out.re[i], out.im[i]});
                out.re[i] = z.re;
                out.im[i] = z.im;
            }
        }
    }
}

static void clear(double *values, size_t count) {
    if (values != NULL) {
        memset(values, 0, count * sizeof *values);
    }
}

static void clear_sums(const bloch_performance *call) {
    const bloch_sizes *n = &call->plan->experiment->sizes;
    const size_t samples = n->coils * n->samples * n->groups;
    clear(call->results.signal_re, samples);
    clear(call->results.signal_im, samples);
    clear(call->results.D_re, samples * BLOCH_SPIN_PARAMETERS * n->pools);
    clear(call->results.D_im, samples * BLOCH_SPIN_PARAMETERS * n->pools);
    clear(call->gradient.cost, 1);
    clear(call->gradient.rf_re, n->channels * n->steps);
    clear(call->gradient.rf_im, n->channels * n->steps);
    clear(call->gradient.grad, 3 * n->steps);
    clear(call->gradient.offset, n->steps);
    clear(call->gradient.dt, n->steps);
}

static bloch_status play_plan(const bloch_kernel *kernel, bloch_performance call,
                              bloch_reporter *reporter, bloch_error *error) {
    const bloch_plan *plan = call.plan;
    const bloch_experiment *e = plan->experiment;
    const bool turns = plan->wishes.signal && (e->view.largest[BLOCH_ADC_PHASE] > 0.0 ||
                                               e->view.largest_factor[BLOCH_BLOCK_ADC_PHASE] > 0.0);
    const size_t numbers = plan->shared_maps * plan->kind_count * bloch_map_numbers(plan);
    bloch_phasor *phasors = turns ? malloc(e->view.samples * sizeof *phasors) : NULL;
    call.map_table = numbers > 0 ? malloc(numbers * sizeof *call.map_table) : NULL;
    bloch_status status = BLOCH_OK;
    if ((numbers > 0 && call.map_table == NULL) ||
        (turns && (phasors == NULL || !bloch_receiver_phasors(&e->view, phasors)))) {
        status = BLOCH_ERROR_LIMIT;
        (void)bloch_fail(error, status, 0, "out of memory while planning the call");
    } else {
        clear_sums(&call);
        status = run_kernel(kernel, &call, reporter, error);
    }
    if (status == BLOCH_OK && turns) {
        const bloch_sensitivity_result *out = &call.results;
        const size_t passes = e->options.repeats * e->sizes.groups;
        turn_to_receiver(e, phasors, (sampled){out->signal_re, out->signal_im, passes});
        turn_to_receiver(
            e, phasors,
            (sampled){out->D_re, out->D_im, passes * BLOCH_SPIN_PARAMETERS * e->sizes.pools});
    }
    free(call.map_table);
    free(phasors);
    return status;
}

bloch_status bloch_perform(const bloch_experiment *experiment, const bloch_kernel *kernel,
                           bloch_performance call, const bloch_inspector *inspector,
                           bloch_error *error) {
    const bloch_sensitivity_result *out = &call.results;
    const bloch_wishes wishes = {.style = experiment->voxel_field != NULL ? BLOCH_PLAN_PLAIN
                                          : inspector == NULL             ? BLOCH_PLAN_FASTEST
                                                                          : inspector->style,
                                 .signal = out->signal_re != NULL || out->D_re != NULL,
                                 .records = out->M != NULL || out->J != NULL,
                                 .slopes = out->J != NULL || out->D_re != NULL,
                                 .adjoint = call.objective.struct_size != 0};
    const bloch_machine machine = {kernel->tile_spins, compose_trial, kernel};
    bloch_reporter reporter = BLOCH_REPORTER(experiment->options);
    BLOCH_TRY(bloch_note_doubts(experiment, &reporter, error));
    bloch_plan plan;
    bloch_status status = bloch_make_plan(experiment, wishes, &machine, &reporter, &plan, error);
    if (status == BLOCH_OK) {
        if (inspector != NULL && inspector->see != NULL) {
            inspector->see(&plan, inspector->user);
        }
        call.plan = &plan;
        status = play_plan(kernel, call, &reporter, error);
    }
    bloch_free_plan(&plan);
    return bloch_end_call(&reporter, status);
}

/* Either part of a complex result requires the other. An empty result is not computed. */
static bloch_status check_parts(const char *name_re, double **re, const char *name_im, double **im,
                                size_t count, bloch_error *error) {
    if (count == 0 || (*re == NULL && *im == NULL)) {
        *re = *im = NULL;
        return BLOCH_OK;
    }
    BLOCH_TRY(bloch_require(name_re, *re, error));
    return bloch_require(name_im, *im, error);
}

static bloch_status perform_for_rows(const bloch_experiment *e, const bloch_kernel *kernel,
                                     bloch_sensitivity_result results,
                                     const bloch_inspector *inspector, bloch_error *error) {
    double *const J = results.J;
    results.J =
        malloc((e->sizes.spins * e->sizes.records * 3 * BLOCH_SPIN_PARAMETERS + 1) * sizeof *J);
    if (results.J == NULL) {
        return bloch_fail(error, BLOCH_ERROR_LIMIT, 0,
                          "opts.rows: out of memory for all rows of J");
    }
    const bloch_status status =
        bloch_perform(e, kernel, (bloch_performance){.results = results}, inspector, error);
    if (status == BLOCH_OK) {
        bloch_pick_rows(e, results.J, J);
    }
    free(results.J);
    return status;
}

bloch_status bloch_simulate_inspected(const bloch_sequence *seq, const bloch_spins *spins,
                                      bloch_sensitivity_result results,
                                      const bloch_options *options,
                                      const bloch_inspector *inspector, bloch_error *error) {
    bloch_experiment e;
    const bloch_kernel *kernel = NULL;
    BLOCH_TRY(bloch_size_experiment(seq, spins, options, &e, error));
    BLOCH_TRY(bloch_choose_kernel(&kernel, error));
    BLOCH_TRY(bloch_check_experiment(&e, kernel->extent, error));
    BLOCH_TRY(check_parts("signal_re", &results.signal_re, "signal_im", &results.signal_im,
                          e.sizes.samples, error));
    BLOCH_TRY(check_parts("D_re", &results.D_re, "D_im", &results.D_im, e.sizes.samples, error));
    if (e.sizes.records == 0) {
        results.M = results.J = NULL;
    }
    if (results.J != NULL && e.options.rows.data != NULL && e.sizes.pools == 1) {
        return perform_for_rows(&e, kernel, results, inspector, error);
    }
    return bloch_perform(&e, kernel, (bloch_performance){.results = results}, inspector, error);
}
