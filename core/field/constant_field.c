/* The constant-field calls that are one entry of the kernel each. */
#include "base/error.h"
#include "batch.h"

bloch_status bloch_propagator(size_t n, bloch_list w, bloch_list R, bloch_list t, double *E,
                              double *c, const bloch_options *options, bloch_error *error) {
    const bloch_batch_call call = {
        .batch = {.count = n, .w = w, .R = R, .t = t, .matrices = E, .vectors = c},
        .entry = BLOCH_RUN_PROPAGATOR,
        .timed = true,
        .item_work = 20};
    return bloch_run_batch(&call, options, error);
}

bloch_status bloch_evolve(size_t n, bloch_list w, bloch_list R, bloch_list t, bloch_list M_start,
                          bloch_list M0, double *M, const bloch_options *options,
                          bloch_error *error) {
    const bloch_batch_call call = {
        .batch = {.count = n, .w = w, .R = R, .t = t, .M = M_start, .M0 = M0, .vectors = M},
        .entry = BLOCH_RUN_EVOLVE,
        .timed = true,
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

bloch_status bloch_vectors(size_t n, bloch_list w, bloch_list R, bloch_list t, bloch_list m,
                           double *V, double *a, const bloch_options *options, bloch_error *error) {
    const bloch_batch_call call = {
        .batch = {.count = n, .w = w, .R = R, .t = t, .M = m, .matrices = V, .vectors = a},
        .entry = BLOCH_RUN_VECTORS,
        .timed = true,
        .M_name = "m",
        .needs_M = true,
        .item_work = 20};
    return bloch_run_batch(&call, options, error);
}

bloch_status bloch_jacobian(size_t n, bloch_list w, bloch_list R, bloch_list t, double *dE,
                            double *dc, const bloch_options *options, bloch_error *error) {
    const bloch_batch_call call = {
        .batch = {.count = n, .w = w, .R = R, .t = t, .matrices = dE, .vectors = dc},
        .entry = BLOCH_RUN_JACOBIAN,
        .timed = true,
        .item_work = 80};
    return bloch_run_batch(&call, options, error);
}
