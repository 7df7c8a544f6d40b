/* bloch_measure, bloch_simulate and bloch_sensitivity. */
#include "base/error.h"
#include "simulation.h"

#include <math.h>
#include <string.h>

bloch_status bloch_run_simulation(bloch_simulation_kernel *entry,
                                  const bloch_simulation *simulation, bloch_error *error) {
    const bloch_job job = entry(simulation);
    size_t singular = 0;
    const bloch_status status = bloch_run_job(&job, &simulation->options, &singular, error);
    if (status == BLOCH_ERROR_SINGULAR) {
        return bloch_fail(error, status, singular,
                          "opts.steady: there is no unique steady state, because a pass leaves "
                          "some direction of M unrelaxed (spin %zu)",
                          singular);
    }
    return status;
}

bloch_status bloch_measure(const bloch_sequence *seq, const bloch_spins *spins,
                           const bloch_options *options, bloch_sizes *sizes, bloch_error *error) {
    bloch_simulation s;
    bloch_sizes given;
    BLOCH_TRY(bloch_require("sizes", sizes, error));
    BLOCH_TRY(bloch_import_struct("sizes", sizes, &given, sizeof given, error));
    BLOCH_TRY(bloch_size_simulation(seq, spins, options, &s, error));
    s.sizes.struct_size = given.struct_size;
    bloch_export_struct(&s.sizes, sizeof s.sizes, sizes);
    return BLOCH_OK;
}

/* Multiplies each sample by exp(-i adc_phase), once, after the spins are summed. */
static void turn_to_receiver(const bloch_simulation *s) {
    const size_t coils = s->sizes.coils;
    const size_t per_pass = s->sizes.samples / s->options.repeats;
    size_t sample = 0;
    for (size_t k = 0; k < s->sizes.steps; k++) {
        if (bloch_scalar_or_zero(s->seq.adc, k) == 0.0) {
            continue;
        }
        const double phase = bloch_scalar_or_zero(s->seq.adc_phase, k);
        const double cosine = cos(phase);
        const double sine = sin(phase);
        for (size_t same = sample++; same < s->sizes.samples; same += per_pass) {
            for (size_t i = same * coils; i < (same + 1) * coils; i++) {
                const double re = s->signal_re[i];
                s->signal_re[i] = re * cosine + s->signal_im[i] * sine;
                s->signal_im[i] = s->signal_im[i] * cosine - re * sine;
            }
        }
    }
}

bloch_status bloch_simulate(const bloch_sequence *seq, const bloch_spins *spins, double *M,
                            double *signal_re, double *signal_im, const bloch_options *options,
                            bloch_error *error) {
    bloch_simulation s;
    const bloch_kernel *kernel = NULL;
    BLOCH_TRY(bloch_size_simulation(seq, spins, options, &s, error));
    BLOCH_TRY(bloch_check_simulation(&s, &kernel, error));
    s.M = s.sizes.records > 0 ? M : NULL;
    if ((signal_re != NULL || signal_im != NULL) && s.sizes.samples > 0) {
        BLOCH_TRY(bloch_require("signal_re", signal_re, error));
        BLOCH_TRY(bloch_require("signal_im", signal_im, error));
        const size_t bytes = s.sizes.coils * s.sizes.samples * sizeof(double);
        s.signal_re = memset(signal_re, 0, bytes);
        s.signal_im = memset(signal_im, 0, bytes);
    }
    BLOCH_TRY(bloch_run_simulation(kernel->simulate, &s, error));
    if (s.signal_re != NULL && s.seq.adc_phase.data != NULL) {
        turn_to_receiver(&s);
    }
    return BLOCH_OK;
}

bloch_status bloch_sensitivity(const bloch_sequence *seq, const bloch_spins *spins, double *M,
                               double *J, const bloch_options *options, bloch_error *error) {
    bloch_simulation s;
    const bloch_kernel *kernel = NULL;
    BLOCH_TRY(bloch_size_simulation(seq, spins, options, &s, error));
    BLOCH_TRY(bloch_check_simulation(&s, &kernel, error));
    s.M = s.sizes.records > 0 ? M : NULL;
    s.J = s.sizes.records > 0 ? J : NULL;
    return bloch_run_simulation(s.J != NULL ? kernel->sensitivity : kernel->simulate, &s, error);
}
