#include "scripting.h"

#include "plan/population.h"
#include "pulse_store.h"
#include "voxel_tuning.h"

#include <stdlib.h>

enum { MOST_PAUSE_STEPS = 16 };

typedef struct writer {
    bloch_pulse_store store;
    bloch_path waiting; /* gaps without an event, which the next may join */
    bool is_waiting;
    bloch_step last; /* of the open pulse */
    /* The steps without RF since then. They join the pulse if its RF resumes soon. */
    bloch_step pause[MOST_PAUSE_STEPS];
    size_t pause_count;
} writer;

static unsigned events_of(const bloch_step *step) {
    return (step->adc != 0.0 ? BLOCH_SAMPLES : 0U) | (step->spoil != 0.0 ? BLOCH_SPOILS : 0U) |
           (step->reset != 0.0 ? BLOCH_RESETS : 0U);
}

/* Lists the gaps that wait, as one with these events. */
static bloch_status end_gap(writer *w, unsigned events) {
    bloch_array *acts = &w->store.script->acts;
    const bloch_act act = {.kind = BLOCH_ACT_GAP, .events = events, .count = 1, .gap = w->waiting};
    const bool is_empty = !w->is_waiting && events == 0;
    w->waiting = (bloch_path){0};
    w->is_waiting = false;
    bloch_act *last = acts->count == 0 ? NULL : (bloch_act *)acts->items + acts->count - 1;
    if (last != NULL && last->kind == BLOCH_ACT_GAP && events == BLOCH_SAMPLES &&
        last->events == events && bloch_is_same_path(&last->gap, &act.gap)) {
        last->count++;
        return BLOCH_OK;
    }
    if (acts->count >= BLOCH_MOST_ACTS) {
        return bloch_too_much_for_voxels(w->store.draft, BLOCH_MOST_ACTS,
                                         "pulses, gaps and unevenly spaced samples");
    }
    return is_empty ? BLOCH_OK : BLOCH_APPEND(w->store.draft, acts, &act);
}

static bloch_status add_to_gap(writer *w, const bloch_step *step) {
    const bloch_path path = bloch_path_of_step(step->dt, step->offset, step->grad);
    bloch_extend_path(&w->waiting, &path);
    w->is_waiting = true;
    return events_of(step) == 0 ? BLOCH_OK : end_gap(w, events_of(step));
}

static bloch_status end_pulse(writer *w) {
    if (w->store.open == 0) {
        return BLOCH_OK;
    }
    BLOCH_TRY(bloch_close_pulse(&w->store));
    BLOCH_TRY(end_gap(w, events_of(&w->last)));
    for (size_t i = 0; i < w->pause_count; i++) {
        BLOCH_TRY(add_to_gap(w, &w->pause[i]));
    }
    w->pause_count = 0;
    return BLOCH_OK;
}

static bloch_status add_to_pulse(writer *w, const bloch_step *step, const bloch_phasor *rf) {
    if (w->store.open > 0 && w->last.adc != 0.0) {
        BLOCH_TRY(BLOCH_APPEND(w->store.draft, &w->store.cuts, &w->store.open));
    }
    w->last = *step;
    return bloch_store_step(&w->store, step, rf);
}

/* The zeros of a sinc must not cut it, since each part would multiply the states. A pause is
 * bridged if it is short beside either neighbour, unless it is a crusher, which keys follow best.
 */
static bool bridges(const writer *w, const bloch_step *next) {
    bloch_path pause = {0};
    for (size_t i = 0; i < w->pause_count; i++) {
        const bloch_path path = bloch_path_of_step(w->pause[i].dt, 0.0, w->pause[i].grad);
        bloch_extend_path(&pause, &path);
    }
    const double longer = fmax(w->last.dt, next->dt);
    bool is_short = bloch_is_short_pause(pause.time, longer, longer);
    for (size_t axis = 0; axis < 3; axis++) {
        const double beside =
            fmax(fabs(w->last.grad[axis]) * w->last.dt, fabs(next->grad[axis]) * next->dt);
        is_short = is_short && fabs(pause.moment[axis]) <= 2.0 * beside;
    }
    return is_short;
}

static bloch_status add_step(writer *w, const bloch_step *step, const bloch_phasor *rf) {
    const bool interrupts = step->spoil != 0.0 || step->reset != 0.0;
    if (!step->driven) {
        if (w->store.open > 0 && !interrupts && w->pause_count < MOST_PAUSE_STEPS) {
            w->pause[w->pause_count++] = *step;
            return BLOCH_OK;
        }
        BLOCH_TRY(end_pulse(w));
        return add_to_gap(w, step);
    }
    if (w->store.cuts.count >= BLOCH_MOST_PULSE_SAMPLES ||
        (w->pause_count > 0 && !bridges(w, step))) {
        BLOCH_TRY(end_pulse(w));
    }
    BLOCH_TRY(w->is_waiting ? end_gap(w, 0) : BLOCH_OK);
    for (size_t i = 0; i < w->pause_count; i++) {
        BLOCH_TRY(add_to_pulse(w, &w->pause[i], NULL));
    }
    w->pause_count = 0;
    BLOCH_TRY(add_to_pulse(w, step, rf));
    return interrupts ? end_pulse(w) : BLOCH_OK;
}

static bloch_status read_steps(writer *w, const bloch_view *view, bloch_phasor *rf) {
    if ((double)view->steps > BLOCH_MOST_VOXEL_STEPS) {
        return bloch_too_much_for_voxels(w->store.draft, BLOCH_MOST_VOXEL_STEPS, "steps");
    }
    if (view->steps == 0) {
        return BLOCH_OK;
    }
    bloch_reader reader = bloch_reader_at(view, (bloch_place){0});
    for (size_t k = 0; k < view->steps; k++) {
        const bloch_step step = bloch_read_step(&reader, rf);
        BLOCH_TRY(add_step(w, &step, rf));
        BLOCH_TRY(bloch_draft_advance(w->store.draft, 1));
    }
    BLOCH_TRY(end_pulse(w));
    return end_gap(w, 0);
}

bloch_status bloch_write_script(const bloch_experiment *experiment, double accuracy,
                                bloch_reporter *reporter, bloch_script *script,
                                bloch_error *error) {
    *script = (bloch_script){.steps.channels = experiment->view.stored.rf.rows};
    bloch_plan plan = {.experiment = experiment};
    bloch_draft draft = {.plan = &plan, .reporter = reporter, .error = error};
    writer w = {.store = {.draft = &draft, .script = script, .shapes = bloch_no_shapes()}};
    bloch_phasor *rf = calloc(script->steps.channels, sizeof *rf);
    bloch_status status =
        rf == NULL ? bloch_planner_out_of_memory(&draft) : read_steps(&w, &experiment->view, rf);
    if (status == BLOCH_OK) {
        status = bloch_find_bounds(&draft);
    }
    if (status == BLOCH_OK) {
        const double pulses = (double)script->pulse_count * (double)experiment->options.repeats;
        status = bloch_choose_maps(&w.store, draft.bounds.gain,
                                   fmax(accuracy / (pulses + 1.0), 0x1p-54));
    }
    free(rf);
    bloch_free_pulse_store(&w.store);
    return status;
}

void bloch_free_script(bloch_script *script) {
    const bloch_pulse_steps *s = &script->steps;
    void *const owned[] = {script->acts.items,
                           script->pieces.items,
                           script->maps.items,
                           script->weights.items,
                           s->dt,
                           s->re,
                           s->im,
                           s->frequency,
                           s->grad,
                           s->offset};
    for (size_t i = 0; i < sizeof owned / sizeof *owned; i++) {
        free(owned[i]);
    }
}
