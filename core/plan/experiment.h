/* The arguments of a call on a sequence, once they are checked. */
#ifndef BLOCH_PLAN_EXPERIMENT_H
#define BLOCH_PLAN_EXPERIMENT_H

#include "pools.h"
#include "sequence/view.h"

/* What bloch_sensitivity differentiates by. */
enum { BLOCH_BY_R2, BLOCH_BY_R1, BLOCH_BY_OFFSET, BLOCH_BY_B1, BLOCH_BY_M0, BLOCH_SPIN_PARAMETERS };

typedef struct bloch_experiment {
    bloch_view view;
    bloch_spins spins;     /* `rows` is at least 1 */
    bloch_options options; /* `repeats` is at least 1 */
    bloch_sizes sizes;
    double field_bound; /* on every rate and component of w that any spin sees */
    bool moving;        /* some velocity is not zero */
    bool has_nan;       /* some spin is masked */
    /* The name of a field that makes some spin a voxel; NULL if all are points. */
    const char *voxel_field;
    double tolerance; /* of a voxel */
    bloch_pool_summary pools;
} bloch_experiment;

/* Imports the structs, checks that their lengths agree, and sets `sizes`. */
bloch_status bloch_size_experiment(const bloch_sequence *seq, const bloch_spins *spins,
                                   const bloch_options *options, bloch_experiment *experiment,
                                   bloch_error *error);

/* Checks every value, and sets the flags. */
bloch_status bloch_check_experiment(bloch_experiment *experiment, bloch_extent_finder *find_extent,
                                    bloch_error *error);

/* Whether the spin has a NaN in some field. */
bool bloch_is_masked(const bloch_experiment *experiment, size_t spin);

/* The sum of a spin's |b1| over the channels. */
static inline double bloch_gain_of(bloch_complex_list b1, size_t spin) {
    double sum = b1.re == NULL ? 1.0 : 0.0;
    for (size_t row = 0; b1.re != NULL && row < b1.rows; row++) {
        const double im = b1.im == NULL ? 0.0 : bloch_rows(b1.im, b1, spin)[row];
        sum += bloch_magnitude((bloch_phasor){bloch_rows(b1.re, b1, spin)[row], im});
    }
    return sum;
}

#endif
