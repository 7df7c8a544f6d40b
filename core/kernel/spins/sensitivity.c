#include "sensitivity.h"

#include "operations.h"
#include "tangents.h"

static void sample_tangents(const receiver *r, const tile *t, size_t sample) {
    sample_tile(r, t, sample);
    for (size_t p = 0; r->width > r->coils && p < TANGENTS; p++) {
        complex_vec dM[INTERLEAVE];
        EACH_VECTOR (v) {
            dM[v] = (complex_vec){t->J[v].by[p].x, t->J[v].by[p].y};
        }
        add_sample(r, t, sample, 1 + p, dM);
    }
}

static void change_by_events(const bloch_plan *plan, tile *t, unsigned events) {
    for (size_t v = 0; v < INTERLEAVE; v++) {
        const tangents start = starting_tangents(plan, &t->spins[v]);
        t->M[v] = after_events(events, t->M[v], t->spins[v].start);
        tangents_after_events(events, &t->J[v], &start);
    }
}

/* In a short step M shares most of its arithmetic with its tangents, so they move together. */
INLINE void move_with_tangents(const stepper *restrict st, tile *restrict t,
                               const bloch_action *action, tangents *restrict J) {
    const step_form form = st->form;
    for (size_t v = 0; v < INTERLEAVE; v++) {
        const vec3 M = t->M[v];
        if (form == SERIES) {
            t->M[v] = add3(M, series_change(st, v, M));
            series_tangents(st, v, splat(action->dt), M, t->spins[v].M0, true, J[v].by);
            leave_frame(action, J[v].by, TANGENTS);
        } else {
            move_tangents(st, v, &t->spins[v], action, M, true, &J[v]);
        }
    }
    if (form != SERIES) {
        move_tile_at_once(st, t, t->M);
    }
    leave_frame(action, t->M, INTERLEAVE);
}

void play_with_tangents(const receiver *r, stepper *restrict st, tile *restrict t) {
    const chunk *c = r->chunk;
    tangents *J = t->J;
    size_t sample = 0;
    size_t record = c->segment->start.records;
    reset_stepper(st);
    for (size_t i = 0; i < c->segment->count; i++) {
        const bloch_action *action = &c->segment->actions[i];
        prepare_action(st, c, t, action, FOR_SPIN_DERIVATIVES);
        for (size_t n = 0; n < action->count; n++) {
            move_with_tangents(st, t, action, J);
            if (action->events & BLOCH_SAMPLES) {
                sample_tangents(r, t, sample++);
            }
            if (action->events & BLOCH_RECORDS_BEFORE) {
                record_tile(c, t, record++);
            }
            if (action->events & (BLOCH_SPOILS | BLOCH_RESETS)) {
                change_by_events(c->plan, t, action->events);
            }
            if (action->events & BLOCH_RECORDS_AFTER) {
                record_tile(c, t, record++);
            }
        }
    }
    clear_negligible(t->M, INTERLEAVE);
    for (size_t v = 0; v < INTERLEAVE; v++) {
        clear_negligible(J[v].by, TANGENTS);
    }
}
