/* bloch_gradient: the rules about its objective. */
#include "base/check.h"
#include "base/error.h"
#include "perform.h"

#include <math.h>

/* A NaN here would spoil the whole cost, so it may stand only where the spin is masked anyway. */
static bloch_status check_nan(const bloch_experiment *s, const bloch_argument *argument,
                              bloch_error *error) {
    for (size_t p = 0; argument->list.data != NULL && p < s->sizes.spins; p++) {
        const double *item = bloch_item(argument->list, argument->width, p);
        for (size_t i = 0; i < argument->width; i++) {
            if (isnan(item[i]) && !bloch_is_masked(s, p)) {
                return bloch_fail(error, BLOCH_ERROR_VALUE, p + 1,
                                  "%s: expected finite values, got NaN for a spin that is not "
                                  "masked; a weight of 0 leaves it out (spin %zu)",
                                  argument->name, p + 1);
            }
        }
    }
    return BLOCH_OK;
}

static bloch_status check_objective(const bloch_experiment *s, const bloch_objective *objective,
                                    const bloch_kernel *kernel, bloch_error *error) {
    if (objective->weight_rows != 1 && objective->weight_rows != 3) {
        return bloch_fail(error, BLOCH_ERROR_SIZE, 0, "weight: expected 1 or 3 rows, got %zu",
                          objective->weight_rows);
    }
    bloch_argument each[] = {
        {.name = "target", .list = objective->target, .width = 3, .rule = BLOCH_FINITE},
        {.name = "weight",
         .list = objective->weight,
         .width = objective->weight_rows,
         .rule = BLOCH_NOT_NEGATIVE,
         .optional = true}};
    bloch_arguments arguments = {
        .each = each, .count = 2, .items = s->sizes.spins, .noun = "spin", .source = "spins"};
    BLOCH_TRY(bloch_check_counts(&arguments, error));
    BLOCH_TRY(bloch_check_values(kernel->extent, &arguments, error));
    for (size_t i = 0; arguments.has_nan && i < arguments.count; i++) {
        BLOCH_TRY(check_nan(s, &each[i], error));
    }
    return BLOCH_OK;
}

bloch_status bloch_gradient(const bloch_sequence *seq, const bloch_spins *spins,
                            const bloch_objective *objective, const bloch_gradient_result *gradient,
                            const bloch_options *options, bloch_error *error) {
    bloch_experiment e;
    bloch_performance call = {0};
    const bloch_kernel *kernel = NULL;
    BLOCH_TRY(bloch_size_experiment(seq, spins, options, &e, error));
    BLOCH_TRY(bloch_require("objective", objective, error));
    BLOCH_TRY(bloch_require("gradient", gradient, error));
    BLOCH_TRY(
        bloch_import_struct("objective", objective, &call.objective, sizeof *objective, error));
    BLOCH_TRY(bloch_import_struct("gradient", gradient, &call.gradient, sizeof *gradient, error));
    if (e.options.repeats != 1 || e.options.steady != 0) {
        return bloch_fail(error, BLOCH_ERROR_VALUE, 0,
                          "options: the gradient is of one pass from the given start, so leave out "
                          "repeats and steady");
    }
    if (e.sizes.pools > 1) {
        return bloch_fail(error, BLOCH_ERROR_VALUE, 0,
                          "spins.pools: the gradient by the steps does not work with pools; "
                          "bloch_sensitivity gives derivatives by the pools' parameters");
    }
    if (e.view.compact) {
        return bloch_fail(
            error, BLOCH_ERROR_VALUE, 0,
            "seq: expected a flat one, since the gradient has an entry for each step, "
            "got a compact one (with seq.blocks); make it with opts.compact = false");
    }
    call.objective.weight_rows += call.objective.weight_rows == 0;
    BLOCH_TRY(bloch_choose_kernel(&kernel, error));
    BLOCH_TRY(bloch_check_experiment(&e, kernel->extent, error));
    BLOCH_TRY(check_objective(&e, &call.objective, kernel, error));
    return bloch_perform(&e, kernel, call, NULL, error);
}
