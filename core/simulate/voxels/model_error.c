#include "model_error.h"

#include <stdlib.h>

enum { MOST_BANDS = 9, MOST_GHOSTS = 1 + 2 * BLOCH_KEY_AXES + 3 * MOST_BANDS };

/* The probe comes first. Then come pairs, shifted both ways, and after each pair for a band of the
 * line a copy that is not shifted. An index of 0 means that there is no such pair. */
typedef struct ghosts {
    bloch_voxel at[MOST_GHOSTS];
    size_t count;
    size_t pairs[BLOCH_KEY_AXES];
    double drift[3]; /* the part of the shift by which diffusion also biases a dephased state */
    size_t bands, first_band;
    double masses[MOST_BANDS]; /* of the line in each band, on one side */
} ghosts;

static size_t add_pair(ghosts *g, size_t axis, double shift, double line) {
    for (size_t side = 0; side < 2; side++) {
        bloch_voxel *ghost = &g->at[g->count++];
        *ghost = g->at[0];
        ghost->shift[axis] = side == 0 ? shift : -shift;
        ghost->line = line;
    }
    return g->count - 2;
}

/* Away from an echo, the error is that of a shift by i R2prime, which is as large as that of a real
 * one. At its top the far wings of the line refocus too, though the pulses miss them. Each band of
 * the wings stands as a line of its own there. */
static void add_line_ghosts(const bloch_survey *survey, double negligible, ghosts *g) {
    const double line = g->at[0].line;
    if (!(4.0 * line * survey->pulse_time > negligible)) {
        return;
    }
    g->pairs[BLOCH_TAU] = add_pair(g, BLOCH_TAU, line, line);
    const double lowest = 0.15 / survey->most_time_spread;
    const double highest =
        fmax(16.0 * lowest, fmin(3.0 / survey->least_time_spread, line / negligible));
    g->bands = (size_t)fmin(ceil(log(highest / lowest) / log(1.8)), MOST_BANDS);
    g->first_band = g->count;
    const double ratio = pow(highest / lowest, 1.0 / (double)g->bands);
    for (size_t band = 0; band < g->bands; band++) {
        const double low = lowest * pow(ratio, (double)band);
        const double beyond = band + 1 == g->bands ? 0.0 : atan(line / (low * ratio));
        const double middle = low * sqrt(ratio);
        g->masses[band] = (atan(line / low) - beyond) * 2.0 / BLOCH_TWO_PI;
        (void)add_pair(g, BLOCH_TAU, middle, 0.5 * middle);
        g->at[g->count] = g->at[0];
        g->at[g->count++].line = 0.5 * middle;
    }
}

/* A third of the time for which a rate lets the spins remember: the typical age of what they hold.
 */
static double typical_age(const bloch_survey *survey, double rate) {
    return fmax(fmin(survey->duration, 1.0 / rate) / 3.0, fmin(survey->longest_pulse, 1.0 / rate));
}

/* Spins wander across the edges of a slice between one pulse and the next, or a sample. */
static void add_diffusion_ghosts(const bloch_survey *survey, double negligible, ghosts *g) {
    const bloch_voxel *probe = &g->at[0];
    const double distance = sqrt(2.0 * probe->diffusion * typical_age(survey, probe->R1));
    for (size_t axis = 0; axis < 3; axis++) {
        const double spread = survey->moment_spread[axis];
        if (distance * spread > negligible) {
            g->pairs[axis] = add_pair(g, axis, distance, probe->line);
            g->drift[axis] =
                fmin(1.0, 2.0 * probe->diffusion * survey->gap_exposure[axis] / distance);
        }
    }
}

/* a + b - 2 c for three voxels that need not differ, or a - b if `is_odd`. */
static bloch_phasor difference(const bloch_trial *t, size_t pair, size_t middle, bool is_odd,
                               size_t result) {
    const bloch_phasor a = bloch_trial_result(t, pair, result);
    const bloch_phasor b = bloch_trial_result(t, pair + 1, result);
    const bloch_phasor c = bloch_trial_result(t, middle, result);
    return is_odd ? (bloch_phasor){a.re - b.re, a.im - b.im}
                  : (bloch_phasor){a.re + b.re - 2.0 * c.re, a.im + b.im - 2.0 * c.im};
}

static double pair_error(const bloch_trial *t, size_t pair, double odd_share, size_t result) {
    return pair == 0 ? 0.0
                     : 0.5 * (bloch_magnitude(difference(t, pair, 0, false, result)) +
                              odd_share * bloch_magnitude(difference(t, pair, 0, true, result)));
}

static void compare_ghosts(const bloch_voxel_call *call, const ghosts *g, const bloch_trial *t,
                           bloch_model_error *estimate) {
    const size_t count = bloch_result_count(t);
    const size_t end = call->out.final != NULL ? count : count - BLOCH_FINAL_RESULTS;
    const bool wants_samples = call->out.signal_re != NULL || call->out.sampled != NULL;
    /* Within a box that holds a whole slice the shifts cancel, yet its edges still wear away. */
    const double *spread = call->survey.moment_spread;
    const double wear = fmin(1.0, g->at[0].diffusion * bloch_dot(spread, spread) *
                                      typical_age(&call->survey, g->at[0].R2));
    for (size_t i = wants_samples ? 0 : count - BLOCH_FINAL_RESULTS; i < end; i++) {
        bloch_phasor wings = {0.0, 0.0};
        for (size_t band = 0; band < g->bands; band++) {
            const size_t pair = g->first_band + 3 * band;
            const bloch_phasor change = difference(t, pair, pair + 2, false, i);
            wings.re += g->masses[band] * change.re;
            wings.im += g->masses[band] * change.im;
        }
        estimate->line = fmax(estimate->line, hypot(pair_error(t, g->pairs[BLOCH_TAU], 1.0, i),
                                                    bloch_magnitude(wings)));
        double diffusion = 0.0;
        for (size_t axis = 0; axis < 3; axis++) {
            diffusion += pair_error(t, g->pairs[axis], g->drift[axis], i);
        }
        const bool is_transverse = i < t->out.samples || i + BLOCH_FINAL_RESULTS == count;
        const double worn =
            is_transverse ? wear * bloch_magnitude(bloch_trial_result(t, 0, i)) : 0.0;
        estimate->diffusion = fmax(estimate->diffusion, fmax(diffusion, worn));
    }
}

static bloch_status estimate_on_probe(bloch_voxel_call *call, const bloch_voxel *probe,
                                      const bloch_trial *best, bloch_trial *trial,
                                      bloch_model_error *estimate) {
    const double negligible = 0.02 * call->experiment->tolerance;
    ghosts g = {.at = {*probe}, .count = 1};
    add_diffusion_ghosts(&call->survey, negligible, &g);
    add_line_ghosts(&call->survey, negligible, &g);
    if (g.count == 1) {
        return BLOCH_OK;
    }
    /* The ghosts may need more states than the probes. They all lose alike to a looser threshold.
     */
    trial->resolution = best->resolution;
    do {
        BLOCH_TRY(bloch_try_voxels(call, g.at, g.count, best->report.most_states, trial));
        bloch_coarsen(BLOCH_BY_THRESHOLD, &trial->resolution);
    } while (trial->report.overflow > 0.0);
    compare_ghosts(call, &g, trial, estimate);
    return BLOCH_OK;
}

bloch_status bloch_estimate_model_error(bloch_voxel_call *call, bloch_batch_of_voxels *batch,
                                        const bloch_trial *best, bloch_model_error *estimate) {
    *estimate = (bloch_model_error){0};
    bloch_trial trial = {0};
    bloch_status status = BLOCH_OK;
    const bool is_small = batch->count <= BLOCH_PROBES;
    /* Of a large batch, two spread probes and two opposite corners. */
    for (size_t i = 0; status == BLOCH_OK && i < batch->probe_count; i++) {
        bloch_voxel probe = batch->probes[i];
        probe.line = is_small ? probe.line : batch->most_line;
        probe.diffusion = is_small ? probe.diffusion : batch->most_diffusion;
        if (is_small || i % 4 == 1 || i % 4 == 2) {
            status = estimate_on_probe(call, &probe, best, &trial, estimate);
        }
    }
    if (status == BLOCH_OK && best->resolution.unkeyed != 0 && batch->most_diffusion > 0.0) {
        trial.resolution = best->resolution;
        trial.resolution.ignores_spread = true;
        trial.resolution.most_states = SIZE_MAX;
        status = bloch_try_voxels(call, batch->probes, batch->probe_count, 0, &trial);
        estimate->unkeyed = status == BLOCH_OK ? bloch_trial_distance(best, &trial) : 0.0;
    }
    free(trial.out.signal_re);
    return status;
}
