#include "segment.h"

#include <math.h>
#include <string.h>

bloch_phasor bloch_turn_change(double angle) {
    const double half_sine = sin(0.5 * angle);
    return (bloch_phasor){-2.0 * half_sine * half_sine, sin(angle)};
}

double bloch_smooth_work(const bloch_smooth *s) {
    const size_t per_term = 4 * (9 + (s->is_real ? 2 : 4) * (s->degree + 1));
    const size_t correcting = 8 * (BLOCH_CORRECTION_DEGREE + 1) * s->corrected_terms;
    return 1.0 + BLOCH_SMOOTH_TERM_WORK / BLOCH_COMPOSING_WORK *
                     (double)(s->terms * per_term + correcting);
}

double bloch_work_of(const bloch_plan *plan, const bloch_operation *operation, size_t count) {
    if (operation->kind == BLOCH_PLAY_GAP) {
        return (operation->gap.kept == BLOCH_NONE) + BLOCH_SAMPLE_WORK * (double)count;
    }
    if (operation->kind == BLOCH_PLAY_MAP) {
        return BLOCH_MAP_WORK + BLOCH_NODE_WORK * (double)(operation->map.nodes - 1);
    }
    if (operation->kind == BLOCH_PLAY_SMOOTH) {
        return bloch_smooth_work((const bloch_smooth *)plan->smooth.items + operation->smooth);
    }
    return (double)count;
}

static bloch_likeness compare(const bloch_plan *plan, const bloch_action *a,
                              const bloch_action *b) {
    if (a->operation != NULL || a->dt != b->dt || a->offset != b->offset) {
        return BLOCH_DIFFERENT;
    }
    for (size_t axis = 0; axis < 3; axis++) {
        if (a->grad[axis] != b->grad[axis] || (plan->experiment->moving && b->grad[axis] != 0.0)) {
            return BLOCH_DIFFERENT;
        }
    }
    for (size_t channel = 0; channel < plan->columns.channels; channel++) {
        if (a->rf[channel].re != b->rf[channel].re || a->rf[channel].im != b->rf[channel].im) {
            return BLOCH_SAME_BUT_FOR_RF;
        }
    }
    return BLOCH_SAME;
}

/* A step without RF needs no frame, and is more exact without. Only a derivative by its RF does. */
static void enter_frame(const bloch_plan *plan, bloch_action *a, const bloch_action *before) {
    if (!a->driven && !plan->wishes.adjoint) {
        a->frequency = 0.0;
        return;
    }
    a->offset -= a->frequency;
    const bool turns_alike = before != NULL && before->operation == NULL &&
                             before->frequency == a->frequency && before->dt == a->dt;
    a->turn = turns_alike ? before->turn : bloch_turn_change(a->frequency * a->dt);
}

/* Reads up to `most` steps, fewer if the segment gets its fill of samples. Returns how many. */
static size_t read_steps(const bloch_plan *plan, size_t most, bloch_cursor *at,
                         bloch_segment *segment) {
    const bloch_view *view = &plan->experiment->view;
    bloch_reader reader = {.view = view,
                           .columns = plan->columns,
                           .place = at->place,
                           .block = bloch_block_at(view, at->place.block)};
    bloch_action *const first = segment->actions + segment->count;
    bloch_phasor *rf = segment->rf + segment->count * reader.columns.channels;
    size_t count = 0;
    size_t samples = segment->samples;
    size_t records = at->records;
    for (const size_t most_samples = segment->most_samples; count < most && samples < most_samples;
         count++) {
        const bloch_step step = bloch_read_step(&reader, rf);
        bloch_action *a = first + count;
        /* Member by member: clearing the whole struct first takes longer than all the rest. */
        a->operation = NULL;
        a->count = 1;
        a->events = bloch_events_of(plan, step.adc, step.spoil, step.reset);
        a->like = BLOCH_DIFFERENT;
        a->driven = step.driven;
        a->dt = step.dt;
        a->offset = step.offset;
        a->frequency = step.rf_frequency;
        a->grad[0] = step.grad[0];
        a->grad[1] = step.grad[1];
        a->grad[2] = step.grad[2];
        a->midpoint = 0.0;
        a->turn = (bloch_phasor){0.0, 0.0};
        a->rf = rf;
        rf += reader.columns.channels;
        if (a->frequency != 0.0) {
            enter_frame(plan, a, a > segment->actions ? a - 1 : NULL);
        }
        samples += (a->events & BLOCH_SAMPLES) != 0;
        records += (a->events & BLOCH_RECORDS) != 0;
    }
    segment->samples = samples;
    at->records = records;
    at->place = reader.place;
    return count;
}

/* What only some programs need, apart so that the loop above stays short. */
static void finish_steps(const bloch_plan *plan, size_t count, bloch_cursor *at,
                         bloch_segment *segment) {
    const size_t first = segment->count;
    const size_t end = first + count;
    const size_t channels = plan->columns.channels;
    bloch_action *all = segment->actions;
    for (size_t i = first * channels; segment->scale != 1.0 && i < end * channels; i++) {
        segment->rf[i].re *= segment->scale;
        segment->rf[i].im *= segment->scale;
    }
    for (size_t i = first; plan->experiment->moving && i < end; i++) {
        all[i].midpoint = at->time.rounded + (at->time.error + 0.5 * all[i].dt);
        bloch_add(&at->time, all[i].dt);
    }
    for (size_t i = first > 0 ? first : 1; plan->reuses_equal_steps && i < end; i++) {
        all[i].like = compare(plan, &all[i - 1], &all[i]);
    }
}

static bloch_action *add_operation(bloch_segment *segment, const bloch_operation *operation,
                                   size_t count, unsigned events) {
    bloch_action *a = &segment->actions[segment->count++];
    a->operation = operation;
    a->count = count;
    a->events = events;
    a->like = BLOCH_DIFFERENT;
    a->dt = a->frequency = 0.0;
    segment->has_sampled_operations |= (events & BLOCH_SAMPLES) != 0;
    return a;
}

/* How many of the stored steps from `first` on lie before the next long stretch without events.
 * Counts their outputs. */
static size_t count_busy_steps(const bloch_plan *plan, size_t first, size_t most, bloch_cursor *at,
                               bloch_segment *segment) {
    size_t count = 0;
    size_t samples = segment->samples;
    size_t records = at->records;
    for (size_t k = 0;
         k < most && k - count < BLOCH_FEWEST_SLICED_STEPS && samples < segment->most_samples;
         k++) {
        const unsigned events = bloch_stored_events(plan, first + k);
        count = events != 0 ? k + 1 : count;
        samples += (events & BLOCH_SAMPLES) != 0;
        records += (events & BLOCH_RECORDS) != 0;
    }
    segment->samples = samples;
    at->records = records;
    return count;
}

static bool differ_in_rf_alone(const bloch_plan *plan, size_t first, size_t count) {
    static const size_t others[] = {BLOCH_DT, BLOCH_GRAD, BLOCH_OFFSET};
    for (size_t i = 0; i < sizeof others / sizeof *others; i++) {
        const bloch_column c = plan->columns.of[others[i]];
        const double *values = c.data + first * c.stride;
        if (memcmp((const void *)values, (const void *)(values + c.stride),
                   (count - 1) * c.stride * sizeof *values) != 0) {
            return false;
        }
    }
    return true;
}

/* A single spin plays a step faster than it can be read as an action. So steps that need no frame
 * and no midpoint are left where they are stored. A stretch of them is quiet, with no event, or
 * busy with events; a map takes only quiet ones. Returns how many of the `most` it passes on so. */
static size_t pass_on_steps(const bloch_plan *plan, const bloch_operation *operation, size_t most,
                            bloch_cursor *at, bloch_segment *segment) {
    const bloch_view *view = &plan->experiment->view;
    if (!segment->passes_on_steps || plan->experiment->moving || bloch_has_frames(view) ||
        most < BLOCH_FEWEST_SLICED_STEPS) {
        return 0;
    }
    const bloch_block block = bloch_block_at(view, at->place.block);
    const size_t first = block.first + at->place.step;
    const size_t left = block.count - at->place.step;
    most = most < left ? most : left;
    most = most < BLOCH_MOST_STORED_STEPS ? most : BLOCH_MOST_STORED_STEPS;
    const size_t quiet =
        plan->step_events != 0 ? 0 : bloch_next_event(plan, first, first + most) - first;
    const bool is_busy = quiet < BLOCH_FEWEST_SLICED_STEPS;
    if (is_busy && (segment->is_for_map || most < BLOCH_FEWEST_SLICED_STEPS)) {
        return 0;
    }
    const size_t count = is_busy ? count_busy_steps(plan, first, most, at, segment) : quiet;
    bloch_phasor *factor = segment->rf + segment->count * plan->columns.channels;
    *factor = (bloch_phasor){segment->scale * block.rf.re, segment->scale * block.rf.im};
    bloch_action *a = add_operation(segment, operation, 1, 0);
    a->rf = factor;
    memcpy(a->grad, block.grad, sizeof a->grad);
    a->stored.first = first;
    a->stored.count = count;
    a->stored.is_busy = is_busy;
    a->stored.is_uniform = !is_busy && differ_in_rf_alone(plan, first, count);
    at->place.step += count;
    return count;
}

/* Returns how many of the operation's steps or repetitions it took. */
static size_t read_operation(const bloch_plan *plan, const bloch_operation *operation,
                             bloch_cursor *at, bloch_segment *segment) {
    size_t count = operation->count - at->done;
    if (operation->kind == BLOCH_PLAY_STEPS) {
        const size_t room = BLOCH_SEGMENT_ACTIONS - segment->count;
        at->place = at->done == 0 ? operation->steps : at->place;
        const size_t passed = pass_on_steps(plan, operation, count, at, segment);
        if (passed > 0) {
            return passed;
        }
        count = read_steps(plan, count < room ? count : room, at, segment);
        finish_steps(plan, count, at, segment);
        segment->count += count;
        return count;
    }
    const size_t room = segment->most_samples - segment->samples;
    count = count < room ? count : room;
    const bloch_action *a = add_operation(segment, operation, count, operation->events);
    segment->samples += a->events & BLOCH_SAMPLES ? count : 0;
    at->records += a->events & BLOCH_RECORDS ? count : 0;
    return count;
}

bool bloch_read_segment_for(const bloch_plan *plan, const bloch_program *program, bool single_spins,
                            bloch_cursor *at, bloch_segment *segment) {
    segment->passes_on_steps = single_spins;
    segment->start = *at;
    segment->count = segment->samples = 0;
    segment->scale = program->scale;
    segment->work = 0.0;
    segment->has_sampled_operations = false;
    segment->is_for_map = program != &plan->play;
    while (program->count > 0 && at->pass < program->passes &&
           segment->count < BLOCH_SEGMENT_ACTIONS && segment->samples < segment->most_samples) {
        const bloch_operation *operation = bloch_operation_at(plan, program->first + at->operation);
        BLOCH_ASSERT(at->done < operation->count);
        const size_t count = read_operation(plan, operation, at, segment);
        segment->work += bloch_work_of(plan, operation, count);
        at->done += count;
        if (at->done < operation->count) {
            continue;
        }
        at->done = 0;
        if (++at->operation == program->count) {
            at->operation = 0;
            at->pass++;
            if (program->open_end) {
                segment->actions[segment->count - 1].events = 0;
            }
        }
    }
    at->actions += segment->count;
    at->samples += segment->samples;
    return segment->count > 0;
}
