#include "voxel_call.h"

#include "model_error.h"
#include "plan/voxels/probes.h"
#include "plan/voxels/scripting.h"
#include "refinement.h"

#include <stdlib.h>

/* Above these a value was probably meant in mm, or in mm^2/s. Free water has 3e-9. */
#define DOUBTFUL_SIZE 0.5
#define DOUBTFUL_DIFFUSION 1e-5

/* Economising takes some more trials, which this many voxels repay. */
enum { FEWEST_ECONOMISED_VOXELS = 512 };

/* The batch with the largest estimated error. */
typedef struct verdict {
    double error, of_resolution;
    bloch_model_error of_model;
    size_t spin;
} verdict;

static bloch_status refuse_unsupported(const bloch_plan *plan, bloch_error *error) {
    const bloch_experiment *e = plan->experiment;
    const char *const conflict = plan->wishes.slopes || plan->wishes.adjoint ? "derivatives"
                                 : e->moving                                 ? "spins.velocity"
                                 : e->options.steady != 0 ? "opts.steady; use opts.repeats"
                                 : e->options.record == BLOCH_RECORD_ALL
                                     ? "opts.record = 'all'; use 'adc'"
                                     : NULL;
    if (conflict != NULL) {
        return bloch_fail(error, BLOCH_ERROR_VALUE, 0,
                          "%s: it makes spins voxels, which do not work with %s", e->voxel_field,
                          conflict);
    }
    for (size_t p = 0; p < e->sizes.spins; p++) {
        const double *R = bloch_item(e->spins.R, 3, p);
        if (R[0] != R[1] && !bloch_is_masked(e, p)) {
            return bloch_check_equal_transverse("spins.R", R, p + 1, "spin", e->voxel_field, error);
        }
    }
    return BLOCH_OK;
}

/* The index of the first number of a list that is at least `limit`, or BLOCH_NONE. */
static size_t first_from(bloch_list list, size_t width, double limit) {
    for (size_t i = 0; list.data != NULL && i < width * list.count; i++) {
        if (list.data[i] >= limit) {
            return i;
        }
    }
    return BLOCH_NONE;
}

static void doubt_units(const bloch_spins *spins, bloch_reporter *reporter) {
    const size_t edge = first_from(spins->size, 3, DOUBTFUL_SIZE);
    if (edge != BLOCH_NONE) {
        bloch_note_warning(reporter, BLOCH_WARNING_DOUBTFUL,
                           "spins.size: an edge of %g m looks like millimetres; sizes are in "
                           "metres, so 1 mm is 1e-3 (spin %zu)",
                           spins->size.data[edge], edge / 3 + 1);
    }
    const size_t spin = first_from(spins->diffusion, 1, DOUBTFUL_DIFFUSION);
    if (spin != BLOCH_NONE) {
        bloch_note_warning(
            reporter, BLOCH_WARNING_DOUBTFUL,
            "spins.diffusion: %g m^2/s looks like mm^2/s; water has about 2e-9 m^2/s "
            "(spin %zu)",
            spins->diffusion.data[spin], spin + 1);
    }
}

static void give_verdict(const verdict *v, double tolerance, bloch_reporter *reporter) {
    if (v->error <= tolerance) {
        return;
    }
    const bloch_model_error *m = &v->of_model;
    const double largest = fmax(fmax(m->line, m->diffusion), fmax(m->unkeyed, v->of_resolution));
    const char *advice =
        largest == m->line
            ? "spins.R2prime takes each pulse as an instant; use shorter pulses, or leave it out "
              "and give the line as several spins with their own spins.offset"
        : largest == m->diffusion
            ? "spins.diffusion does not carry spins across the edges of a slice; use a thicker "
              "slice, or leave it out"
        : largest == m->unkeyed
            ? "spins.diffusion is approximate where the moments between pulses are irregular; "
              "rewind them, or set spins.size to 0 along their axes"
            : "the sequence needs more states or nodes than the budget has; use thinner voxels, "
              "regular moments and times between pulses, or the tissue's real spins.diffusion";
    bloch_note_warning(reporter, BLOCH_WARNING_ACCURACY,
                       "opts.tolerance: %g is not met, and a voxel may be off by about %.2g of its "
                       "M0 (spin %zu and those like it): %s; or raise opts.tolerance",
                       tolerance, fmin(v->error, 2.0), v->spin + 1, advice);
}

static bloch_status plan_batch(bloch_voxel_call *call, bloch_batch_of_voxels *batch,
                               bloch_search *search, verdict *v) {
    const bloch_voxel first = bloch_voxel_of(&call->experiment->spins, batch->members->spin);
    if (bloch_is_point(&first)) {
        /* All keys are 0, so that one state is exact. */
        search->best.resolution = (bloch_resolution){
            .nodes = {1, 1, 1}, .cell = 1.0, .reach = HUGE_VAL, .most_states = 1};
        return BLOCH_OK;
    }
    call->aim = call->experiment->tolerance;
    BLOCH_TRY(bloch_find_resolution(call, batch, search));
    if (bloch_search_error(search) > call->aim) {
        /* The call will warn in any case, so a crowd does not spend the whole budget on each voxel.
         */
        call->aim = bloch_search_error(search);
        if (batch->count > BLOCH_PROBES && call->aim < 0.1) {
            call->aim *= 2.0;
            BLOCH_TRY(bloch_find_resolution(call, batch, search));
        }
    }
    const double tolerance = call->aim;
    BLOCH_TRY(bloch_estimate_model_error(call, batch, &search->best, &v->of_model));
    /* The margin in the error of a resolution is wide, so only half of it is added to the other. */
    const double of_model = v->of_model.remaining;
    const double aim =
        of_model < tolerance ? fmin(tolerance, 2.0 * (tolerance - of_model)) : tolerance;
    BLOCH_TRY(bloch_refine_to(call, batch, fmax(aim, 0.1 * tolerance), search));
    const double spare = aim - bloch_search_error(search);
    if (batch->count >= FEWEST_ECONOMISED_VOXELS && spare > 0.0) {
        BLOCH_TRY(bloch_economise(call, batch, 0.9 * spare, search));
    }
    v->of_resolution = bloch_search_error(search);
    v->error = fmax(v->of_resolution, of_model + 0.5 * v->of_resolution);
    return BLOCH_OK;
}

/* `voxels` has room for a slab. */
static bloch_status simulate_batch(bloch_voxel_call *call, bloch_batch_of_voxels *batch,
                                   bloch_voxel *voxels, verdict *worst) {
    bloch_search search = {0};
    verdict v = {.spin = batch->members->spin};
    const bloch_status status = plan_batch(call, batch, &search, &v);
    bloch_resolution resolution = search.best.resolution;
    const size_t states = search.best.report.most_states;
    bloch_free_search(&search);
    BLOCH_TRY(status);

    /* Many voxels together may need more states than their probes. */
    resolution.companions = v.of_model.companions;
    if (!bloch_is_affordable(&call->script, &call->survey, &resolution)) {
        /* The nodes have grown since the companions were chosen. */
        resolution.companions = (bloch_companions){0};
        v.error += v.of_model.line + v.of_model.diffusion;
    }
    resolution.most_states = 2 * bloch_affordable_states(&call->survey, &resolution);
    bloch_graph_report report = {0};
    for (size_t first = 0; first < batch->count; first += BLOCH_SLAB_VOXELS) {
        size_t count = 0;
        for (; count < BLOCH_SLAB_VOXELS && first + count < batch->count; count++) {
            voxels[count] =
                bloch_voxel_of(&call->experiment->spins, batch->members[first + count].spin);
        }
        BLOCH_TRY(bloch_run_voxels(call, voxels, count, &resolution, states, &report));
    }
    if (report.overflow > 0.0) {
        v.of_resolution = fmax(v.of_resolution, call->experiment->tolerance) * report.overflow /
                          resolution.threshold;
        v.error += v.of_resolution;
    }
    *worst = v.error > worst->error ? v : *worst;
    return BLOCH_OK;
}

static bloch_status simulate_batches(bloch_voxel_call *call, verdict *worst) {
    const bloch_experiment *e = call->experiment;
    const size_t spins = e->sizes.spins;
    bloch_member *members = malloc((spins + 1) * sizeof *members);
    bloch_voxel *voxels =
        malloc((spins < BLOCH_SLAB_VOXELS ? spins + 1 : BLOCH_SLAB_VOXELS) * sizeof *voxels);
    bloch_status status =
        members == NULL || voxels == NULL ? bloch_no_memory_for_voxels(call) : BLOCH_OK;
    const size_t count = status == BLOCH_OK ? bloch_sort_voxels(e, &call->survey, members) : 0;
    for (size_t first = 0; status == BLOCH_OK && first < count;) {
        bloch_batch_of_voxels batch =
            bloch_first_batch(&e->spins, &call->survey, members + first, count - first);
        status = simulate_batch(call, &batch, voxels, worst);
        first += batch.count;
    }
    free(voxels);
    free(members);
    return status;
}

static void mask_records(const bloch_experiment *e, double *M) {
    for (size_t p = 0; e->has_nan && M != NULL && p < e->sizes.spins; p++) {
        const size_t records = bloch_is_masked(e, p) ? e->sizes.records : 0;
        for (size_t i = 0; i < 3 * records; i++) {
            M[3 * (i / 3 * e->sizes.spins + p) + i % 3] = NAN;
        }
    }
}

/* Points among voxels stay exact, and then so must the maps. */
static double accuracy_of_maps(const bloch_experiment *e) {
    for (size_t p = 0; p < e->sizes.spins; p++) {
        const bloch_voxel voxel = bloch_voxel_of(&e->spins, p);
        if (bloch_is_point(&voxel)) {
            return 0.0;
        }
    }
    return 0.02 * e->tolerance;
}

static int report_progress(double fraction, void *user) {
    const bloch_voxel_call *call = user;
    const bloch_options *options = &call->experiment->options;
    return options->progress(fmin(1.0, call->done + fraction * call->share), options->user);
}

bloch_status bloch_simulate_voxels(const bloch_kernel *kernel, const bloch_machine *machine,
                                   const bloch_performance *performance, bloch_reporter *reporter,
                                   bloch_error *error) {
    const bloch_experiment *e = performance->plan->experiment;
    const bloch_sensitivity_result *results = &performance->results;
    BLOCH_TRY(refuse_unsupported(performance->plan, error));
    doubt_units(&e->spins, reporter);
    bloch_voxel_call call = {
        .experiment = e,
        .kernel = kernel,
        .machine = machine,
        .error = error,
        .out = {.signal_re = results->signal_re,
                .signal_im = results->signal_im,
                .final = e->options.record == BLOCH_RECORD_FINAL ? results->M : NULL,
                .sampled = e->options.record == BLOCH_RECORD_ADC ? results->M : NULL,
                .receive = e->spins.receive,
                .voxels = e->sizes.spins,
                .samples = e->sizes.samples,
                .stride = 1},
        .options = {.threads = e->options.threads,
                    .progress = e->options.progress == NULL ? NULL : report_progress,
                    .user = &call}};
    call.reporter = BLOCH_REPORTER(call.options);
    verdict worst = {0};
    bloch_status status =
        bloch_write_script(e, accuracy_of_maps(e), &call.reporter, &call.script, error);
    if (status == BLOCH_OK) {
        call.survey = bloch_survey_script(&call.script, e->options.repeats);
        status = simulate_batches(&call, &worst);
    }
    bloch_free_script(&call.script);
    mask_records(e, results->M);
    give_verdict(&worst, e->tolerance, reporter);
    return status;
}
