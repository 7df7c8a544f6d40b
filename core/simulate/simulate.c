/* bloch_measure, bloch_simulate, and the two calls that add derivatives by the spins' parameters.
 */
#include "base/error.h"
#include "perform.h"

bloch_status bloch_measure(const bloch_sequence *seq, const bloch_spins *spins,
                           const bloch_options *options, bloch_sizes *sizes, bloch_error *error) {
    bloch_experiment e;
    bloch_sizes given;
    BLOCH_TRY(bloch_require("sizes", sizes, error));
    BLOCH_TRY(bloch_import_struct("sizes", sizes, &given, sizeof given, error));
    BLOCH_TRY(bloch_size_experiment(seq, spins, options, &e, error));
    e.sizes.struct_size = given.struct_size;
    bloch_export_struct(&e.sizes, sizeof e.sizes, sizes);
    return BLOCH_OK;
}

bloch_status bloch_simulate(const bloch_sequence *seq, const bloch_spins *spins, double *M,
                            double *signal_re, double *signal_im, const bloch_options *options,
                            bloch_error *error) {
    const bloch_sensitivity_result results = {
        .M = M, .signal_re = signal_re, .signal_im = signal_im};
    return bloch_simulate_inspected(seq, spins, results, options, NULL, error);
}

bloch_status bloch_sensitivity(const bloch_sequence *seq, const bloch_spins *spins, double *M,
                               double *J, const bloch_options *options, bloch_error *error) {
    const bloch_sensitivity_result results = {.M = M, .J = J};
    return bloch_simulate_inspected(seq, spins, results, options, NULL, error);
}

bloch_status bloch_signal_sensitivity(const bloch_sequence *seq, const bloch_spins *spins,
                                      const bloch_sensitivity_result *result,
                                      const bloch_options *options, bloch_error *error) {
    bloch_sensitivity_result results;
    BLOCH_TRY(bloch_require("result", result, error));
    BLOCH_TRY(bloch_import_struct("result", result, &results, sizeof results, error));
    return bloch_simulate_inspected(seq, spins, results, options, NULL, error);
}
