#include "trains.h"

enum { FEWEST_PERIODS = 4 };

/* Whether `moment` is `order` times `unit`, but for rounding. */
static bool is_multiple(const bloch_resolution *r, const double *moment, double order,
                        const double *unit) {
    double apart = 0.0;
    for (size_t axis = 0; axis < 3; axis++) {
        apart += fabs(moment[axis] - order * unit[axis]) * r->length[axis];
    }
    return apart <= 1e-4 * r->threshold;
}

static bool find_orders(const ensemble *e, const bloch_graph *graph, train *t) {
    const bloch_resolution *r = &e->run->resolution;
    size_t main = 0;
    for (size_t axis = 1; axis < 3; axis++) {
        main = fabs(t->unit[axis]) * r->length[axis] > fabs(t->unit[main]) * r->length[main] ? axis
                                                                                             : main;
    }
    const size_t most = e->most_states < TRAIN_ORDERS ? e->most_states : TRAIN_ORDERS;
    bool is_ladder = fabs(t->unit[main]) * r->length[main] > r->cell && graph->count <= most;
    t->top = 0;
    for (size_t s = 0; is_ladder && s < graph->count; s++) {
        const bloch_state *state = &graph->states[s];
        const bool is_dropped = bloch_dot(state->size, state->size) == 0.0;
        const double order = is_dropped ? 0.0 : round(state->key[main] / t->unit[main]);
        is_ladder = is_dropped || (fabs(order) + TRAIN_PERIODS + 1 < (double)most &&
                                   is_multiple(r, state->key, order, t->unit));
        t->orders[s] = is_ladder ? (int)order : 0;
        t->top = abs(t->orders[s]) > t->top ? abs(t->orders[s]) : t->top;
    }
    return is_ladder;
}

/* Reads the period that begins with act `next`, and returns how many acts it has; 0 if there is
 * none. `dephasing` goes on to the instant of its pulse. */
static size_t read_period(const bloch_script *script, size_t next, size_t acts_left,
                          bloch_path *dephasing, period *p, double *gain) {
    *p = (period){0};
    for (size_t acts = 1; acts <= acts_left; acts++, next++) {
        next = next < script->acts.count ? next : 0;
        const bloch_act *act = bloch_act_at(script, next);
        if (act->kind == BLOCH_ACT_PULSE) {
            p->pulse = act;
            bloch_extend_path(dephasing, &bloch_piece_at(script, act->pulse.piece)->before);
            return acts;
        }
        if (act->kind == BLOCH_ACT_GLIMPSE || act->count > 1 ||
            (act->events != 0 && (act->events != BLOCH_SAMPLES || p->has_sample))) {
            break;
        }
        bloch_extend_path(dephasing, &act->gap);
        bloch_extend_path(&p->to_pulse, &act->gap);
        if (act->events != 0) {
            p->has_sample = true;
            p->to_sample = p->to_pulse;
            memcpy(gain, dephasing->moment, sizeof dephasing->moment);
        }
    }
    return 0;
}

bool find_train(const ensemble *e, const amplitudes *a, const outbox *box, size_t next,
                size_t acts_left, train *t) {
    const bloch_voxel_run *run = e->run;
    const bloch_resolution *r = &run->resolution;
    if (e->rows > e->vectors || e->diffuses || r->length[BLOCH_TAU] > 0.0 || r->unkeyed != 0 ||
        run->out.sampled != NULL || run->out.stride > 1) {
        return false;
    }
    bloch_path dephasing = a->dephasing;
    t->count = t->acts = t->samples = 0;
    for (period *p = t->periods; t->count < TRAIN_PERIODS; p++) {
        double gain[3] = {0.0, 0.0, 0.0};
        const size_t acts = read_period(run->script, (next + t->acts) % run->script->acts.count,
                                        acts_left - t->acts, &dephasing, p, gain);
        p->has_sample = p->has_sample && run->out.signal_re != NULL;
        if (t->count == 0) {
            memcpy(t->unit, dephasing.moment, sizeof t->unit);
        }
        if (t->samples == 0) {
            memcpy(t->gain, gain, sizeof t->gain);
        }
        if (acts == 0 || !is_multiple(r, dephasing.moment, 1.0, t->unit) ||
            (p->has_sample &&
             (box->count + t->samples == READOUT_SAMPLES || !is_multiple(r, gain, 1.0, t->gain))) ||
            (t->count == 0 && !find_orders(e, &a->graph, t))) {
            break;
        }
        p->recurs = t->count > 0 && bloch_is_same_path(&p->to_pulse, &p[-1].to_pulse) &&
                    bloch_is_same_path(&p->to_sample, &p[-1].to_sample);
        dephasing = bloch_piece_at(run->script, p->pulse->pulse.piece)->after;
        t->count++;
        t->acts += acts;
        t->samples += p->has_sample;
    }
    return t->count >= FEWEST_PERIODS;
}
