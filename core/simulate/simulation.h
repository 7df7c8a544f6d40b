/* A call on a sequence, once its arguments are checked. */
#ifndef BLOCH_SIMULATION_H
#define BLOCH_SIMULATION_H

#include "base/items.h"
#include "kernel/kernel.h"
#include "sequence/view.h"

/* 1/T2, 1/T1, offset, a factor on b1, M0 */
enum { BLOCH_SPIN_PARAMETERS = 5 };

struct bloch_simulation {
    bloch_sequence seq; /* `rows` is at least 1, here and in `spins` */
    bloch_view view;
    bloch_spins spins;
    bloch_options options; /* `repeats` is at least 1 */
    bloch_sizes sizes;
    bool moving;  /* some velocity is not zero */
    bool has_nan; /* some spin is masked */

    double *M;
    double *J;
    double *signal_re, *signal_im; /* zeroed; the kernel adds to it, without adc_phase */
    bloch_objective objective;
    bloch_gradient_result gradient; /* zeroed likewise */
};

/* Imports the structs, checks that their lengths agree, and sets `sizes`. */
bloch_status bloch_size_simulation(const bloch_sequence *seq, const bloch_spins *spins,
                                   const bloch_options *options, bloch_simulation *simulation,
                                   bloch_error *error);

/* Chooses the kernel, checks every value, and sets the flags. */
bloch_status bloch_check_simulation(bloch_simulation *simulation, const bloch_kernel **kernel,
                                    bloch_error *error);

bool bloch_is_masked(const bloch_simulation *simulation, size_t spin);

/* Runs the job that `entry` makes of a checked simulation. */
bloch_status bloch_run_simulation(bloch_simulation_kernel *entry,
                                  const bloch_simulation *simulation, bloch_error *error);

#endif
