/* The constant-field calls that the kernel computes whole. Each only describes its batch, which
 * batch.c checks and runs. */
#include "base/error.h"
#include "batch.h"

#include <float.h>
#include <math.h>

bloch_status bloch_propagator(size_t n, bloch_list w, bloch_list R, bloch_list t, double *E,
                              double *c, const bloch_options *options, bloch_error *error) {
    const bloch_batch_call call = {
        .batch = {.count = n, .w = w, .R = R, .t = t, .matrices = E, .vectors = c},
        .entry = BLOCH_RUN_PROPAGATOR,
        .takes_t = true,
        .item_work = 20};
    return bloch_run_batch(&call, options, error);
}

bloch_status bloch_evolve(size_t n, bloch_list w, bloch_list R, bloch_list t, bloch_list M_start,
                          bloch_list M0, double *M, const bloch_options *options,
                          bloch_error *error) {
    const bloch_batch_call call = {
        .batch = {.count = n, .w = w, .R = R, .t = t, .M = M_start, .M0 = M0, .vectors = M},
        .entry = BLOCH_RUN_EVOLVE,
        .takes_t = true,
        .M_name = "M_start",
        .item_work = 20};
    return bloch_run_batch(&call, options, error);
}

bloch_status bloch_steady(size_t n, bloch_list w, bloch_list R, bloch_list M0, double *M,
                          const bloch_options *options, bloch_error *error) {
    const bloch_batch_call call = {.batch = {.count = n, .w = w, .R = R, .M0 = M0, .vectors = M},
                                   .entry = BLOCH_RUN_STEADY,
                                   .item_work = 4};
    return bloch_run_batch(&call, options, error);
}

bloch_status bloch_damping(size_t n, bloch_list w, bloch_list R,
                           const bloch_damping_result *damping, const bloch_options *options,
                           bloch_error *error) {
    bloch_batch_call call = {
        .batch = {.count = n, .w = w, .R = R}, .entry = BLOCH_RUN_DAMPING, .item_work = 20};
    BLOCH_TRY(bloch_require("damping", damping, error));
    BLOCH_TRY(bloch_import_struct("damping", damping, &call.batch.damping, sizeof *damping, error));
    return bloch_run_batch(&call, options, error);
}

/* V a is right to 1e-12 of m while its terms are at most this many times larger than m. */
#define MOST_CANCELLATION 0x1p10

/* The terms of V a outgrow E m where one axis is far faster than two others that have not decayed,
 * or where G^2 m or t^2 leaves the range of doubles. No choice of weights helps then. */
static void warn_of_cancellation(const bloch_batch *batch, bloch_reporter *reporter) {
    for (size_t i = 0; batch->matrices != NULL && batch->vectors != NULL && i < batch->count; i++) {
        const double *V = batch->matrices + 9 * i;
        const double *a = batch->vectors + 3 * i;
        double sizes[3];
        double terms = 0.0;
        for (size_t k = 0; k < 3; k++) {
            sizes[k] = fabs(V[3 * k]) + fabs(V[3 * k + 1]) + fabs(V[3 * k + 2]);
            terms += (sizes[k] + DBL_MIN) * (fabs(a[k]) + DBL_MIN); /* underflow rounds too */
        }
        if (sizes[0] > 0.0 && !(terms <= MOST_CANCELLATION * sizes[0])) {
            bloch_note_warning(reporter, BLOCH_WARNING_ACCURACY,
                               "V a may miss E m by %.1g of m, since its terms cancel or leave the "
                               "range of doubles (item %zu); bloch_propagator gives E exactly",
                               fmin(1.0, DBL_EPSILON * terms / sizes[0]), i + 1);
            return;
        }
    }
}

bloch_status bloch_vectors(size_t n, bloch_list w, bloch_list R, bloch_list t, bloch_list m,
                           double *V, double *a, const bloch_options *options, bloch_error *error) {
    const bloch_batch_call call = {
        .batch = {.count = n, .w = w, .R = R, .t = t, .M = m, .matrices = V, .vectors = a},
        .entry = BLOCH_RUN_VECTORS,
        .takes_t = true,
        .M_name = "m",
        .needs_M = true,
        .review = warn_of_cancellation,
        .item_work = 20};
    return bloch_run_batch(&call, options, error);
}

bloch_status bloch_jacobian(size_t n, bloch_list w, bloch_list R, bloch_list t, double *dE,
                            double *dc, const bloch_options *options, bloch_error *error) {
    const bloch_batch_call call = {
        .batch = {.count = n, .w = w, .R = R, .t = t, .matrices = dE, .vectors = dc},
        .entry = BLOCH_RUN_JACOBIAN,
        .takes_t = true,
        .item_work = 80};
    return bloch_run_batch(&call, options, error);
}
