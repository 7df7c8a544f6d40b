#include "doubts.h"

#include "base/error.h"
#include "sequence/reader.h"
#include "tuning.h"

#include <math.h>
#include <stdlib.h>

/* The error in M, over M0, that one pulse may have in silence; the advice aims well below it. */
#define MOTION_LIMIT 1e-3
#define MOTION_AIM 1e-4

/* The error that rounding may reach over the repeats in silence. */
#define REPEATS_LIMIT 1e-6

/* The largest of each over the spins. */
typedef struct extremes {
    double speed[3], gain, rate_difference;
} extremes;

static extremes extremes_of(const bloch_experiment *e) {
    const bloch_spins *spins = &e->spins;
    extremes most = {.gain = 0.0};
    for (size_t p = 0; p < e->sizes.spins; p++) {
        const double *v = bloch_item(spins->velocity, 3, p);
        if ((v[0] == 0.0 && v[1] == 0.0 && v[2] == 0.0) || bloch_is_masked(e, p)) {
            continue;
        }
        for (size_t axis = 0; axis < 3; axis++) {
            most.speed[axis] = fmax(most.speed[axis], fabs(v[axis]));
        }
        const double *R = bloch_item(spins->R, 3, p);
        most.rate_difference = fmax(most.rate_difference, fabs(R[0] - R[1]));
        most.gain = fmax(most.gain, bloch_gain_of(spins->b1, p));
    }
    return most;
}

/* Consecutive steps in which the midpoint is not exact. */
typedef struct suspect {
    double error;
    double exposure;   /* the error is this times dt^2, if all steps have one length */
    double step_error; /* the largest of one step */
    size_t step;
    double dt;
} suspect;

/* A step takes wz at its midpoint, while for a moving spin it changes at the rate grad . velocity.
 * That is exact as long as the rest of the motion commutes with a turn about z. RF and unequal
 * transverse rates do not, and the first term of the error is (|rf| + |Rx - Ry|) rate dt^3 / 12. */
static double exposure_of(const extremes *most, const bloch_step *step, const bloch_phasor *rf,
                          size_t channels) {
    double rate = 0.0;
    for (size_t axis = 0; axis < 3; axis++) {
        rate += fabs(step->grad[axis]) * most->speed[axis];
    }
    double drive = 0.0;
    for (size_t channel = 0; rate > 0.0 && step->driven && channel < channels; channel++) {
        drive = fmax(drive, bloch_magnitude(rf[channel]));
    }
    return (drive * most->gain + most->rate_difference) * rate * step->dt / 12.0;
}

static bloch_status find_worst_pulse(const bloch_experiment *e, bloch_reporter *reporter,
                                     bloch_phasor *rf, suspect *worst, bloch_error *error) {
    const extremes most = extremes_of(e);
    bloch_reader reader = bloch_reader_at(&e->view, (bloch_place){0});
    suspect pulse = {0};
    for (size_t k = 0; k < e->view.steps; k++) {
        const bloch_step step = bloch_read_step(&reader, rf);
        const double exposure = exposure_of(&most, &step, rf, reader.columns.channels);
        const double step_error = exposure * step.dt * step.dt;
        if (exposure == 0.0) {
            pulse = (suspect){0};
        } else if (step_error > pulse.step_error) {
            pulse = (suspect){pulse.error, pulse.exposure, step_error, k + 1, step.dt};
        }
        pulse.error += step_error;
        pulse.exposure += exposure;
        if (pulse.error > worst->error) {
            *worst = pulse;
        }
        BLOCH_TRY((k + 1) % BLOCH_ITEMS_PER_POLL == 0 ? bloch_poll(reporter, 0.0, error)
                                                      : BLOCH_OK);
    }
    return BLOCH_OK;
}

static bloch_status doubt_motion(const bloch_experiment *e, bloch_reporter *reporter,
                                 bloch_error *error) {
    bloch_phasor *rf = calloc(e->view.stored.rf.rows, sizeof *rf);
    if (rf == NULL) {
        return bloch_fail(error, BLOCH_ERROR_LIMIT, 0, "out of memory");
    }
    suspect worst = {0};
    const bloch_status status = find_worst_pulse(e, reporter, rf, &worst, error);
    free(rf);
    if (worst.error > MOTION_LIMIT) {
        bloch_note_warning(reporter, BLOCH_WARNING_ACCURACY,
                           "seq.dt: step %zu, of %g s, is too long for spins that move along its "
                           "gradient: they take the field at its midpoint, and M may be off by "
                           "%.2g M0; cut it, and those like it, into steps of at most %.2g s",
                           worst.step, worst.dt, fmin(worst.error, 2.0),
                           sqrt(MOTION_AIM / worst.exposure));
    }
    return status;
}

/* Of all the spin's pools. */
static double least_rate(const bloch_spins *spins, size_t spin) {
    const double *R = bloch_item(spins->R, 3, spin);
    double least = fmin(R[0], fmin(R[1], R[2]));
    bloch_tissue tissue;
    bloch_tissue_of(spins, spin, &tissue);
    for (size_t p = 1; p < tissue.count; p++) {
        least = fmin(least, fmin(tissue.R1[p], tissue.R2[p]));
    }
    return least;
}

/* Each pass rounds M, and only relaxation makes a spin forget that. */
static void doubt_repeats(const bloch_experiment *e, bloch_reporter *reporter) {
    const double rounding = 0x1p-52 * (double)e->options.repeats;
    if (rounding <= REPEATS_LIMIT || e->options.steady != 0 || e->view.largest[BLOCH_RESET] > 0.0) {
        return;
    }
    for (size_t p = 0; p < (e->sizes.pools > 1 ? e->sizes.spins : e->spins.R.count); p++) {
        const double relaxed = least_rate(&e->spins, p) * e->view.largest[BLOCH_DT];
        const double turned = e->field_bound * e->view.largest[BLOCH_DT];
        const double each = 0x1p-52 * fmin(1.0, turned * (double)e->view.steps);
        if (each * (double)e->options.repeats > REPEATS_LIMIT && each > REPEATS_LIMIT * relaxed &&
            !bloch_is_masked(e, p)) {
            bloch_note_warning(
                reporter, BLOCH_WARNING_ACCURACY,
                "opts.repeats: over %zu passes that hardly relax, rounding alone may "
                "move M by %.2g M0 or more (spin %zu)",
                e->options.repeats, fmin(each * (double)e->options.repeats, 2.0), p + 1);
            return;
        }
    }
}

bloch_status bloch_note_doubts(const bloch_experiment *experiment, bloch_reporter *reporter,
                               bloch_error *error) {
    if (reporter->warn == NULL || experiment->view.steps == 0) {
        return BLOCH_OK;
    }
    doubt_repeats(experiment, reporter);
    const bool moves_in_gradient = experiment->moving && experiment->view.largest[BLOCH_GRAD] > 0.0;
    return moves_in_gradient ? doubt_motion(experiment, reporter, error) : BLOCH_OK;
}
