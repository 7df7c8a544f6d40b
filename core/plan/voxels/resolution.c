#include "resolution.h"

bool bloch_is_affordable(const bloch_script *script, const bloch_survey *survey,
                         const bloch_resolution *r) {
    const size_t *nodes = r->nodes;
    size_t maps = script->maps.count * bloch_companion_count(&r->companions);
    for (size_t axis = 0; axis < 3; axis++) {
        if (nodes[axis] > BLOCH_MOST_AXIS_NODES) {
            return false;
        }
        maps *= survey->moment_range[axis] > 0.0 ? nodes[axis] : 1;
    }
    return bloch_node_count(nodes) <= BLOCH_MOST_BOX_NODES && maps <= BLOCH_MOST_NODE_MAPS;
}

size_t bloch_affordable_states(const bloch_survey *survey, const bloch_resolution *r) {
    const double node_states =
        fmax(BLOCH_LEAST_NODE_STATES,
             fmin(BLOCH_MOST_NODE_STATES, BLOCH_MOST_MIXINGS / (survey->pulses + 1.0)));
    const size_t states =
        (size_t)node_states / bloch_node_count(r->nodes) / bloch_companion_count(&r->companions) +
        1;
    return states < BLOCH_MOST_STATES ? states : BLOCH_MOST_STATES;
}

bloch_resolution bloch_first_resolution(const bloch_script *script, const bloch_survey *survey,
                                        const bloch_batch_of_voxels *batch, double tolerance,
                                        unsigned unkeyed) {
    /* The cell is no round number, so that round keys do not lie on its edges. */
    bloch_resolution r = {.unkeyed = unkeyed,
                          .length[BLOCH_TAU] = batch->most_line,
                          .cell = fmin(29.6173 * tolerance, 0.0296173),
                          .threshold = fmin(0.1 * tolerance, 0.01),
                          .reach = HUGE_VAL};
    const double memory = fmin(survey->duration, 1.0 / batch->least_R1);
    for (size_t axis = 0; axis < 3; axis++) {
        const double size = batch->most_size[axis];
        r.length[axis] = 0.5 * size + sqrt(2.0 * batch->most_diffusion * memory);
        /* Two nodes for each turn across the box. */
        const bool is_unkeyed = (unkeyed >> axis & 1U) != 0;
        const double moment = survey->moment_range[axis] + is_unkeyed * survey->gap_moment[axis];
        const double nodes = ceil(2.0 * moment * size / BLOCH_TWO_PI) + 2.0 * is_unkeyed;
        r.nodes[axis] = (size_t)fmax(1.0, fmin(nodes, BLOCH_MOST_AXIS_NODES));
    }
    while (!bloch_is_affordable(script, survey, &r)) {
        const size_t most = r.nodes[0] > r.nodes[1] ? 0 : 1;
        bloch_coarsen(r.nodes[most] > r.nodes[2] ? most : 2, &r);
    }
    r.most_states = bloch_affordable_states(survey, &r);
    r.most_work = fmax(fmin(BLOCH_MOST_BUDGET, 8.0 * BLOCH_BATCH_BUDGET / (double)batch->count),
                       fmax(BLOCH_LEAST_BUDGET, BLOCH_PULSE_BUDGET * survey->pulses +
                                                    BLOCH_SAMPLE_BUDGET * survey->samples));
    return r;
}

bool bloch_can_matter(const bloch_survey *survey, const bloch_batch_of_voxels *batch,
                      const bloch_resolution *r, const bloch_graph_report *report,
                      size_t refinement, double tolerance) {
    if (refinement < 3) {
        return batch->most_size[refinement] > 0.0 &&
               (survey->moment_range[refinement] > 0.0 || (r->unkeyed >> refinement & 1U) != 0);
    }
    return refinement == BLOCH_BY_THRESHOLD || report->merged.sum > 0.01 * tolerance;
}

/* A limit is divided by `factor`, or by more if the losses come mostly from causes far below it.
 * Otherwise many tiny losses, which may add up, would be the same with both limits and go unseen.
 */
static double lower_limit(double limit, double factor, bloch_loss loss, double tolerance) {
    const double typical = loss.sum > 0.1 * tolerance ? loss.weighted / loss.sum : limit;
    return fmax(fmin(limit / factor, 0.6 * typical), 1e-14);
}

bool bloch_refine(const bloch_script *script, const bloch_survey *survey,
                  const bloch_graph_report *report, size_t refinement, double tolerance,
                  bloch_resolution *r) {
    if (refinement == BLOCH_BY_THRESHOLD) {
        r->threshold = lower_limit(r->threshold, 6.0, report->dropped, tolerance);
        return r->threshold > 1e-14;
    }
    if (refinement == BLOCH_BY_CELL) {
        r->cell = lower_limit(r->cell, 3.0, report->merged, tolerance);
        return r->cell > 1e-14;
    }
    size_t *nodes = &r->nodes[refinement];
    const size_t grown = (14 * *nodes + 9) / 10;
    /* A last, shorter step may use up the budget. */
    *nodes = grown > BLOCH_MOST_AXIS_NODES && 6 * *nodes <= 5 * BLOCH_MOST_AXIS_NODES
                 ? BLOCH_MOST_AXIS_NODES
                 : grown;
    if (!bloch_is_affordable(script, survey, r)) {
        return false;
    }
    const size_t affordable = bloch_affordable_states(survey, r);
    r->most_states = affordable < r->most_states ? affordable : r->most_states;
    return true;
}

void bloch_coarsen(size_t refinement, bloch_resolution *r) {
    if (refinement == BLOCH_BY_THRESHOLD) {
        r->threshold *= 3.0;
    } else if (refinement == BLOCH_BY_CELL) {
        r->cell *= 3.0;
    } else if (r->nodes[refinement] > 1) {
        r->nodes[refinement] = r->nodes[refinement] * 10 / 14;
    }
}
