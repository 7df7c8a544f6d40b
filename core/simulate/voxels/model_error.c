#include "model_error.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_TRIALS = 10 };

/* Of the tolerance: what may be left to this error, and what is not worth a trial. */
#define ALLOWED 0.85
#define NEGLIGIBLE_SHARE 0.03

/* Trials with ever more companions. The first has none. */
typedef struct ladder {
    bloch_voxel_call *call;
    bloch_voxel probes[BLOCH_PROBES];
    size_t probe_count;
    bloch_trial trials[MOST_TRIALS];
    size_t count;
    bloch_resolution resolution;
    size_t states;
    double margin;   /* for the voxels that are not probes */
    double residual; /* the error that the last trial is thought to have */
    bool overflows;
} ladder;

static bool has_room_for(const ladder *l, bloch_companions companions) {
    bloch_resolution r = l->resolution;
    r.companions = companions;
    return bloch_is_affordable(&l->call->script, &l->call->survey, &r);
}

/* Adds a trial, unless its states are too many. */
static bloch_status climb(ladder *l, bloch_companions companions) {
    bloch_trial *trial = &l->trials[l->count];
    trial->resolution = l->resolution;
    trial->resolution.companions = companions;
    trial->resolution.most_work = HUGE_VAL; /* the states alone limit these */
    trial->resolution.most_states = bloch_affordable_states(&l->call->survey, &trial->resolution);
    BLOCH_TRY(bloch_try_voxels(l->call, l->probes, l->probe_count, l->states, trial));
    l->overflows = trial->report.overflow > 0.0;
    l->count += !l->overflows;
    return BLOCH_OK;
}

static double distance_to_last(const ladder *l, size_t trial) {
    return bloch_trial_distance(&l->trials[trial], &l->trials[l->count - 1]);
}

static double error_of(const ladder *l, size_t trial, double residual) {
    return l->margin * (distance_to_last(l, trial) + residual);
}

/* The first trial that is good enough, or else l->count. */
static size_t first_good(const ladder *l, double residual) {
    size_t i = 0;
    while (i < l->count && !(error_of(l, i, residual) <= ALLOWED * l->call->aim)) {
        i++;
    }
    return i;
}

/* Steps so short that the profiles of some tens of pulses are straight along them. */
static bloch_companions choose_steps(const bloch_voxel_call *call,
                                     const bloch_batch_of_voxels *batch) {
    const bloch_survey *s = &call->survey;
    const double distance =
        sqrt(2.0 * batch->most_diffusion * fmin(s->duration, 1.0 / batch->least_R1));
    bloch_companions c = {0};
    for (size_t axis = 0; axis < 3; axis++) {
        const double moment = s->moment_range[axis];
        c.step[axis] = distance * moment > NEGLIGIBLE_SHARE * call->aim ? 0.02 / moment : 0.0;
    }
    return c;
}

static bloch_status measure_diffusion(ladder *l, bloch_companions steps, double diffusion,
                                      double *error) {
    /* Companions do not see how spins diffuse while the RF is on. */
    const double *spread = l->call->survey.moment_spread;
    *error = l->residual = diffusion * bloch_dot(spread, spread) * l->call->survey.longest_pulse;
    if (bloch_stepped_axes(&steps) == 0) {
        return BLOCH_OK;
    }
    if (!has_room_for(l, steps)) {
        *error = l->residual =
            fmin(1.0, diffusion * bloch_dot(spread, spread) * l->call->survey.duration);
        return BLOCH_OK;
    }
    BLOCH_TRY(climb(l, steps));
    const double change = distance_to_last(l, 0);
    *error += change;
    if (change < NEGLIGIBLE_SHARE * l->call->aim) {
        l->count = 1;
        l->residual = *error;
    } else {
        l->residual +=
            change * fmin(1.0, BLOCH_WANDERING_RESIDUAL + BLOCH_WANDERING_GROWTH * change);
    }
    return BLOCH_OK;
}

/* The first nodes of the line: they span the bandwidths of the pulses that are long enough to
 * matter. None, if no pulse is. */
static bloch_companions choose_wings(const bloch_voxel_call *call, double line,
                                     bloch_companions c) {
    const double negligible = NEGLIGIBLE_SHARE * call->aim;
    const double longest = call->survey.most_time_spread;
    double shortest = longest;
    for (size_t i = 0; i < call->script.pieces.count; i++) {
        const bloch_piece *piece = bloch_piece_at(&call->script, i);
        const bool is_whole = i + 1 == call->script.pieces.count || piece[1].known == 0;
        if (is_whole && line * piece->time_spread > negligible) {
            shortest = fmin(shortest, fmax(piece->time_detail, 0.3 * negligible / line));
        }
    }
    if (4.0 * line * call->survey.pulse_time > negligible) {
        const double ratio = fmin(sqrt(longest / shortest), BLOCH_MOST_FIRST_WING_PAIRS / 3.0);
        c.width = ratio / longest;
        c.wing_pairs = (size_t)round(3.0 * ratio);
    }
    return c;
}

static bloch_status measure_line(ladder *l, bloch_companions c, double line, double *error) {
    const double tolerance = l->call->aim;
    const double delay = line * l->call->survey.most_time_spread;
    const size_t without = l->count - 1;
    double second_order = 0.0;
    double last_move = 0.0;
    double move = *error = fmin(1.0, BLOCH_LINE_BOUND * delay);
    for (; c.wing_pairs <= BLOCH_MOST_WING_PAIRS && l->count < MOST_TRIALS && has_room_for(l, c);
         c.wing_pairs = (3 * c.wing_pairs + 1) / 2) {
        BLOCH_TRY(climb(l, c));
        if (l->overflows) {
            break;
        }
        *error = distance_to_last(l, without);
        second_order = *error * fmin(1.0, BLOCH_LINE_RESIDUAL * delay) + BLOCH_LINE_UNSEEN * delay;
        /* Two trials may agree by chance, and block pulses converge slowly, so two moves count. */
        const double move_before = last_move;
        last_move = distance_to_last(l, l->count - 2);
        move = l->count == without + 2 ? move : last_move + move_before;
        if (l->count < without + 4) {
            continue;
        }
        const double residual = l->residual + second_order;
        const size_t good = first_good(l, residual + move);
        const bool is_hopeless = move < 0.3 * *error && first_good(l, residual) == l->count;
        /* A nearer look may yet show that no wings are needed, which saves much. */
        const bool is_settled =
            good < l->count && move < 0.3 * tolerance &&
            (good <= without || move < 0.05 * tolerance || first_good(l, residual) > without);
        if (is_hopeless || is_settled) {
            break;
        }
    }
    l->overflows = l->overflows && l->count < without + 4;
    l->residual += second_order + move;
    return BLOCH_OK;
}

static bloch_status measure(ladder *l, const bloch_batch_of_voxels *batch, bloch_companions steps,
                            bloch_model_error *estimate) {
    l->count = 0;
    BLOCH_TRY(climb(l, (bloch_companions){0}));
    if (l->overflows) {
        return BLOCH_OK;
    }
    BLOCH_TRY(measure_diffusion(l, steps, batch->most_diffusion, &estimate->diffusion));
    const bloch_companions wings =
        choose_wings(l->call, batch->most_line, l->trials[l->count - 1].resolution.companions);
    return l->overflows || wings.wing_pairs == 0
               ? BLOCH_OK
               : measure_line(l, wings, batch->most_line, &estimate->line);
}

static bloch_status choose_companions(ladder *l, const bloch_batch_of_voxels *batch,
                                      bloch_model_error *estimate) {
    const bloch_companions steps = choose_steps(l->call, batch);
    if (bloch_companion_count(&steps) + choose_wings(l->call, batch->most_line, steps).wing_pairs ==
        1) {
        return BLOCH_OK;
    }
    BLOCH_TRY(measure(l, batch, steps, estimate));
    /* The trials all lose alike to a looser threshold, so their differences hold. */
    while (l->overflows && l->resolution.threshold < 0.1) {
        bloch_coarsen(BLOCH_BY_THRESHOLD, &l->resolution);
        BLOCH_TRY(measure(l, batch, steps, estimate));
    }
    if (l->overflows) {
        estimate->remaining = 1.0;
        return BLOCH_OK;
    }
    size_t good = first_good(l, l->residual);
    good = good < l->count ? good : 0;
    estimate->companions = l->trials[good].resolution.companions;
    /* Where no trial is good, the last is no better than it is far from the first. */
    estimate->remaining = error_of(l, good, l->residual);
    return BLOCH_OK;
}

bloch_status bloch_estimate_model_error(bloch_voxel_call *call, bloch_batch_of_voxels *batch,
                                        const bloch_trial *best, bloch_model_error *estimate) {
    *estimate = (bloch_model_error){0};
    const bool is_small = batch->count <= BLOCH_PROBES;
    ladder l = {.call = call,
                .probe_count = batch->probe_count,
                .resolution = best->resolution,
                .states = best->report.most_states,
                .margin = is_small ? 1.05 : 1.2};
    memcpy(l.probes, batch->probes, sizeof l.probes);
    for (size_t i = 0; !is_small && i < l.probe_count; i++) {
        l.probes[i].line = batch->most_line;
        l.probes[i].diffusion = batch->most_diffusion;
    }
    bloch_status status = choose_companions(&l, batch, estimate);
    if (status == BLOCH_OK && best->resolution.unkeyed != 0 && batch->most_diffusion > 0.0) {
        bloch_trial *trial = l.trials;
        trial->resolution = best->resolution;
        trial->resolution.ignores_spread = true;
        trial->resolution.most_states = SIZE_MAX;
        trial->resolution.most_work = HUGE_VAL;
        status = bloch_try_voxels(call, batch->probes, batch->probe_count, l.states, trial);
        estimate->unkeyed = status == BLOCH_OK ? bloch_trial_distance(best, trial) : 0.0;
        estimate->remaining += estimate->unkeyed;
    }
    for (size_t i = 0; i < MOST_TRIALS; i++) {
        free(l.trials[i].out.signal_re);
    }
    return status;
}
