#include "refinement.h"

#include <stdlib.h>

/* The error is more than the move, since the finer trial has one too, and other voxels may be
 * harder than the probes. */
#define ERROR_PER_MOVE 2.5

void bloch_free_search(bloch_search *search) {
    free(search->best.out.signal_re);
    for (size_t i = 0; i < BLOCH_REFINEMENTS; i++) {
        free(search->finer[i].out.signal_re);
    }
    *search = (bloch_search){0};
}

double bloch_search_error(const bloch_search *search) {
    double sum = 0.0;
    for (size_t i = 0; i < BLOCH_REFINEMENTS; i++) {
        sum += search->moves[i];
    }
    return fmax(ERROR_PER_MOVE * sum, search->least_error);
}

static bloch_status try_probes(bloch_voxel_call *call, bloch_batch_of_voxels *batch,
                               bloch_trial *trial) {
    return bloch_try_voxels(call, batch->probes, batch->probe_count, 0, trial);
}

/* With no finer trial to compare with, a coarser one has to do. */
static bloch_status measure_backwards(bloch_voxel_call *call, bloch_batch_of_voxels *batch,
                                      size_t refinement, bloch_search *s) {
    bloch_trial *other = &s->finer[refinement];
    s->is_spent[refinement] = true;
    if (refinement < 3 && s->best.resolution.nodes[refinement] == 1) {
        s->moves[refinement] =
            fmin(1.0, call->survey.moment_range[refinement] * batch->most_size[refinement]);
        return BLOCH_OK;
    }
    other->resolution = s->best.resolution;
    other->resolution.most_states = SIZE_MAX;
    other->resolution.most_work = HUGE_VAL;
    bloch_coarsen(refinement, &other->resolution);
    BLOCH_TRY(try_probes(call, batch, other));
    s->moves[refinement] = other->report.overflow > 0.0 ? 10.0 * other->report.overflow
                                                        : bloch_trial_distance(&s->best, other);
    return BLOCH_OK;
}

static bloch_status measure_move(bloch_voxel_call *call, bloch_batch_of_voxels *batch,
                                 size_t refinement, bloch_search *s) {
    const double tolerance = call->aim;
    bloch_trial *finer = &s->finer[refinement];
    finer->resolution = s->best.resolution;
    s->is_current[refinement] = true;
    s->moves[refinement] = 0.0;
    if (!bloch_can_matter(&call->survey, batch, &finer->resolution, &s->best.report, refinement,
                          tolerance)) {
        return BLOCH_OK;
    }
    if (!s->is_spent[refinement] && bloch_refine(&call->script, &call->survey, &s->best.report,
                                                 refinement, tolerance, &finer->resolution)) {
        BLOCH_TRY(try_probes(call, batch, finer));
        if (finer->report.overflow == 0.0) {
            s->moves[refinement] = bloch_trial_distance(&s->best, finer);
            return BLOCH_OK;
        }
    }
    return measure_backwards(call, batch, refinement, s);
}

/* The refinement that is most worth keeping, or BLOCH_REFINEMENTS if the search is over. */
static size_t next_refinement(const bloch_search *s, double aim) {
    size_t next = BLOCH_REFINEMENTS;
    double largest = 0.0;
    double incurable = s->least_error / ERROR_PER_MOVE;
    for (size_t i = 0; i < BLOCH_REFINEMENTS; i++) {
        if (s->is_spent[i]) {
            incurable += s->moves[i];
        } else if (s->moves[i] > largest) {
            largest = s->moves[i];
            next = i;
        }
    }
    const bool is_in_vain = ERROR_PER_MOVE * incurable > 0.9 * aim && largest < 0.5 * incurable;
    return bloch_search_error(s) <= aim || is_in_vain ? BLOCH_REFINEMENTS : next;
}

/* If `is_patient` is false, it gives up once the budget stands in its way. */
static bloch_status refine(bloch_voxel_call *call, bloch_batch_of_voxels *batch, double aim,
                           bool is_patient, bloch_search *s) {
    for (;;) {
        const size_t next = next_refinement(s, aim);
        size_t measured = next;
        if (next == BLOCH_REFINEMENTS) {
            for (measured = 0; measured < BLOCH_REFINEMENTS && s->is_current[measured];) {
                measured++;
            }
        } else if (next == BLOCH_BY_CELL && !s->is_current[BLOCH_BY_THRESHOLD]) {
            /* Finer cells split the amplitudes, so it may now be the threshold that errs. */
            measured = BLOCH_BY_THRESHOLD;
        } else if (s->is_current[next]) {
            const bloch_trial coarser = s->best;
            s->best = s->finer[next];
            s->finer[next] = coarser;
            for (size_t i = 0; i < BLOCH_REFINEMENTS; i++) {
                s->is_current[i] = false;
            }
        }
        if (measured == BLOCH_REFINEMENTS) {
            return BLOCH_OK;
        }
        BLOCH_TRY(measure_move(call, batch, measured, s));
        if (!is_patient && s->is_spent[measured] && ERROR_PER_MOVE * s->moves[measured] > aim) {
            s->least_error = HUGE_VAL; /* its other moves are not known */
            return BLOCH_OK;
        }
    }
}

bloch_status bloch_refine_to(bloch_voxel_call *call, bloch_batch_of_voxels *batch, double aim,
                             bloch_search *search) {
    return refine(call, batch, aim, true, search);
}

/* Keeping only the strongest states would err without a sign, so states that are too many loosen
 * the aim as a whole. */
static bloch_status search_from(bloch_voxel_call *call, bloch_batch_of_voxels *batch,
                                bloch_resolution first, bool is_patient, bloch_search *s) {
    const double tolerance = call->aim;
    bloch_free_search(s);
    s->best.resolution = first;
    BLOCH_TRY(try_probes(call, batch, &s->best));
    while (s->best.report.overflow > 0.0) {
        if (!is_patient) {
            s->least_error = HUGE_VAL;
            return BLOCH_OK;
        }
        do {
            bloch_coarsen(BLOCH_BY_THRESHOLD, &s->best.resolution);
            if (s->best.resolution.cell < 0.1) {
                bloch_coarsen(BLOCH_BY_CELL, &s->best.resolution);
            }
            s->least_error = 3.0 * fmax(s->least_error, tolerance);
        } while (3.0 * s->best.resolution.threshold < s->best.report.overflow);
        if (s->best.resolution.threshold > 0.01) {
            s->best.resolution.most_work = HUGE_VAL; /* it is not the states that take it */
        }
        s->is_spent[BLOCH_BY_THRESHOLD] = s->is_spent[BLOCH_BY_CELL] = true;
        BLOCH_TRY(try_probes(call, batch, &s->best));
    }
    return refine(call, batch, tolerance, is_patient, s);
}

/* Keeps the better of the search so far and one from `first`. */
static bloch_status search_again(bloch_voxel_call *call, bloch_batch_of_voxels *batch,
                                 bloch_resolution first, bool is_patient, bloch_search *s) {
    if (bloch_search_error(s) <= call->aim) {
        return BLOCH_OK;
    }
    bloch_search other = {0};
    const bloch_status status = search_from(call, batch, first, is_patient, &other);
    if (status == BLOCH_OK && bloch_search_error(&other) <= bloch_search_error(s)) {
        const bloch_search worse = *s;
        *s = other;
        other = worse;
    }
    bloch_free_search(&other);
    return status;
}

bloch_status bloch_find_resolution(bloch_voxel_call *call, bloch_batch_of_voxels *batch,
                                   bloch_search *search) {
    const double tolerance = call->aim;
    unsigned edges = 0;
    for (size_t axis = 0; axis < 3; axis++) {
        edges |= batch->most_size[axis] > 0.0 ? 1U << axis : 0;
    }
    const unsigned irregular = edges & call->survey.irregular;
    const unsigned unkeyed = irregular != 0 ? irregular : edges & call->survey.uneven;
    const bloch_resolution keys =
        bloch_first_resolution(&call->script, &call->survey, batch, tolerance, 0);
    if (unkeyed == 0) {
        return search_from(call, batch, keys, true, search);
    }
    /* Keys come first, as long as they need no more amplitudes than nodes are likely to. */
    const bloch_resolution nodes =
        bloch_first_resolution(&call->script, &call->survey, batch, tolerance, unkeyed);
    bloch_resolution few_keys = keys;
    const size_t fair = 32 * bloch_node_count(nodes.nodes) / bloch_node_count(keys.nodes) +
                        (irregular != 0 ? 64 : 2048);
    few_keys.most_states = fair < keys.most_states ? fair : keys.most_states;
    BLOCH_TRY(search_from(call, batch, few_keys, false, search));
    BLOCH_TRY(search_again(call, batch, nodes, batch->count <= BLOCH_PROBES, search));
    return search_again(call, batch, keys, true, search);
}

/* Makes the next, cheaper resolution from one that has been tried. False if there is none. */
typedef bool economy(bloch_resolution *r, const bloch_graph_report *report);

static bool steepen_threshold(bloch_resolution *r, const bloch_graph_report *report) {
    r->slope = r->slope == 0.0 ? 3.0 / report->reach : 3.0 * r->slope;
    return r->slope * report->reach < 3.0 * BLOCH_MOST_RISE;
}

static bool shorten_reach(bloch_resolution *r, const bloch_graph_report *report) {
    r->reach = 0.75 * report->reach;
    return true;
}

bloch_status bloch_economise(bloch_voxel_call *call, bloch_batch_of_voxels *batch, double allowed,
                             bloch_search *search) {
    economy *const economies[] = {steepen_threshold, shorten_reach};
    bloch_trial *trial = &search->finer[0];
    bloch_trial *best = &search->best;
    double move = 0.0;
    for (size_t i = 0; i < sizeof economies / sizeof *economies; i++) {
        trial->resolution = best->resolution;
        while (best->report.reach > 0.0 && best->report.most_states > 4 &&
               economies[i](&trial->resolution, &best->report)) {
            BLOCH_TRY(try_probes(call, batch, trial));
            const double distance = bloch_trial_distance(best, trial);
            if (trial->report.overflow > 0.0 || ERROR_PER_MOVE * distance > allowed) {
                break;
            }
            best->resolution = trial->resolution;
            best->report = trial->report;
            move = distance;
        }
    }
    search->moves[BLOCH_BY_THRESHOLD] += move;
    return BLOCH_OK;
}
