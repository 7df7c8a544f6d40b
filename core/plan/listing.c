#include "listing.h"

#include "runs.h"

#include <stdlib.h>

typedef struct lister {
    bloch_draft *draft;
    bloch_pulses *pulses;
    bloch_runs runs;
    bloch_dictionary classes; /* the shape, the factors on the gradient, and the frequency */
    bloch_gap_sum waiting;    /* gaps without an event, which the next may join */
    bool is_waiting;
    bloch_sum z_owed; /* the time for which Mz has not yet relaxed */
} lister;

static bloch_status add_operation(const lister *l, const bloch_operation *operation) {
    return BLOCH_APPEND(l->draft, &l->draft->plan->operations, operation);
}

/* A sample does not see Mz, so a readout leaves its relaxation to one gap at the end. */
static bloch_status add_gap(lister *l, bloch_gap gap, size_t repetitions, unsigned events) {
    if (events == BLOCH_SAMPLES) {
        bloch_add(&l->z_owed, gap.time * (double)repetitions);
    } else {
        BLOCH_ASSERT(repetitions == 1 || l->z_owed.rounded == 0.0);
        bloch_add(&l->z_owed, gap.time);
        gap.z_time = bloch_total(l->z_owed);
        l->z_owed = (bloch_sum){0.0, 0.0};
    }
    const bloch_operation operation = {.kind = BLOCH_PLAY_GAP,
                                       .events = events,
                                       .count = repetitions,
                                       .gap = {.sums = gap, .kept = BLOCH_NONE}};
    return add_operation(l, &operation);
}

/* Lists the gaps that wait, as one with these events. */
static bloch_status end_gap(lister *l, unsigned events) {
    const bloch_gap gap = bloch_gap_total(&l->waiting);
    l->waiting = (bloch_gap_sum){0};
    l->is_waiting = false;
    return add_gap(l, gap, 1, events);
}

/* Brings all of M up to date, as it must be before RF and at the end. */
static bloch_status catch_up(lister *l) {
    if (l->is_waiting) {
        return end_gap(l, 0);
    }
    if (l->z_owed.rounded == 0.0) {
        return BLOCH_OK;
    }
    bloch_array *all = &l->draft->plan->operations;
    bloch_operation *last = (bloch_operation *)all->items + all->count - 1;
    if (last->count > 1) {
        return end_gap(l, 0);
    }
    last->gap.sums.z_time = bloch_total(l->z_owed);
    l->z_owed = (bloch_sum){0.0, 0.0};
    return BLOCH_OK;
}

static bloch_status list_gap(lister *l, const bloch_block *block, bloch_gap gap, size_t repetitions,
                             unsigned events) {
    for (size_t axis = 0; axis < 3; axis++) {
        gap.area[axis] *= block->grad[axis];
    }
    if (events == 0 || l->is_waiting) {
        bloch_add_gap(&l->waiting, gap);
        l->is_waiting = true;
        repetitions--;
        BLOCH_TRY(events == 0 ? BLOCH_OK : end_gap(l, events));
    }
    return repetitions == 0 ? BLOCH_OK : add_gap(l, gap, repetitions, events);
}

static bloch_status note_use(lister *l, const bloch_block *block, const bloch_run *run,
                             bloch_place place) {
    const bloch_pulse_shape *shape =
        (const bloch_pulse_shape *)l->runs.shapes.all.items + run->pulse.shape;
    double key[] = {0.0, 0.0, 0.0, (double)run->pulse.shape, block->frequency};
    unsigned axes = 0;
    for (size_t axis = 0; axis < 3; axis++) {
        key[axis] = shape->axes >> axis & 1U ? block->grad[axis] : 0.0;
        axes |= key[axis] != 0.0 ? 1U << axis : 0;
    }
    const size_t number = bloch_look_up(&l->classes, key, true);
    if (number == BLOCH_NONE) {
        return bloch_planner_out_of_memory(l->draft);
    }
    bloch_pulses *pulses = l->pulses;
    if (number == pulses->classes.count) {
        const bloch_pulse_class added = {
            .steps = run->count, .area = shape->area, .axes = axes, .last_use = BLOCH_NONE};
        BLOCH_TRY(BLOCH_APPEND(l->draft, &pulses->classes, &added));
    }
    bloch_pulse_class *class = (bloch_pulse_class *)pulses->classes.items + number;
    const bloch_pulse_use use = {
        .operation = l->draft->plan->operations.count,
        .earlier = class->last_use,
        .factor = bloch_phasor_product(run->pulse.factor, bloch_rf_factor(block, run->time))};
    if (class->uses++ == 0 || bloch_magnitude(use.factor) > bloch_magnitude(class->factor)) {
        class->place = place;
        class->factor = use.factor;
    }
    class->last_use = pulses->uses.count;
    return BLOCH_APPEND(l->draft, &pulses->uses, &use);
}

static bloch_status list_run(lister *l, size_t index, const bloch_block *block,
                             const bloch_run *run) {
    if (run->kind == BLOCH_GAP_RUN) {
        return list_gap(l, block, run->gap.sums, run->gap.repetitions, run->events);
    }
    if (run->kind == BLOCH_PULSE_RUN && block->rf.re == 0.0 && block->rf.im == 0.0) {
        const bloch_gap gap =
            bloch_gap_of_steps(&l->draft->plan->columns, block->first + run->first, run->count);
        BLOCH_TRY(bloch_draft_advance(l->draft, run->count));
        return list_gap(l, block, gap, 1, run->events);
    }
    BLOCH_TRY(catch_up(l));
    const bloch_operation steps = {
        .kind = BLOCH_PLAY_STEPS,
        .events = run->events,
        .count = run->count,
        .steps = {.block = index, .step = run->first, .time = run->time}};
    if (run->kind == BLOCH_PULSE_RUN) {
        BLOCH_TRY(note_use(l, block, run, steps.steps));
    }
    return add_operation(l, &steps);
}

static bloch_status list_blocks(lister *l) {
    const bloch_plan *plan = l->draft->plan;
    const bloch_view *view = &plan->experiment->view;
    size_t played = 0;
    for (size_t b = 0; b < view->block_count && played < view->steps; b++) {
        if (plan->operations.count > bloch_most_operations(view)) {
            BLOCH_TRY(catch_up(l));
            const bloch_operation rest = {
                .kind = BLOCH_PLAY_STEPS, .count = view->steps - played, .steps.block = b};
            return add_operation(l, &rest);
        }
        const bloch_block block = bloch_block_at(view, b);
        const bloch_run *runs = NULL;
        size_t count = 0;
        BLOCH_TRY(bloch_runs_of(l->draft, &l->runs, &block, &runs, &count));
        for (size_t i = 0; i < count; i++) {
            BLOCH_TRY(list_run(l, b, &block, &runs[i]));
        }
        played += block.count;
        BLOCH_TRY(bloch_draft_advance(l->draft, count + 1));
    }
    return catch_up(l);
}

/* A gap that comes a second time is kept: each spin's factors for it are then found once. `first`
 * holds the first operation of each gap that was counted. */
static bloch_status keep_gaps(const bloch_draft *draft, const bloch_program *pass,
                              bloch_dictionary *gaps, bloch_array *first) {
    bloch_plan *plan = draft->plan;
    bloch_operation *all = plan->operations.items;
    for (size_t i = pass->first; i < pass->first + pass->count; i++) {
        if (all[i].kind != BLOCH_PLAY_GAP) {
            continue;
        }
        const bloch_gap *g = &all[i].gap.sums;
        const double key[] = {g->time, g->z_time, g->angle, g->area[0], g->area[1], g->area[2]};
        const bool adds = first->count < BLOCH_MOST_COUNTED_GAPS;
        const size_t number = bloch_look_up(gaps, key, adds);
        if (number == BLOCH_NONE) {
            BLOCH_TRY(adds ? bloch_planner_out_of_memory(draft) : BLOCH_OK);
            continue;
        }
        const bool is_new = number >= first->count;
        if (is_new) {
            BLOCH_TRY(BLOCH_APPEND(draft, first, &i));
        }
        bloch_operation *earliest = &all[((const size_t *)first->items)[number]];
        if (earliest->gap.kept == BLOCH_NONE && plan->kept_gaps.count < BLOCH_MOST_KEPT_GAPS &&
            (!is_new || plan->experiment->options.repeats > 1)) {
            earliest->gap.kept = plan->kept_gaps.count;
            BLOCH_TRY(BLOCH_APPEND(draft, &plan->kept_gaps, g));
        }
        all[i].gap.kept = earliest->gap.kept;
    }
    return BLOCH_OK;
}

bloch_status bloch_list_pass(bloch_draft *draft, bloch_pulses *pulses, bloch_program *pass) {
    lister l = {.draft = draft, .pulses = pulses, .runs = bloch_no_runs(), .classes.width = 5};
    *pass = (bloch_program){.first = draft->plan->operations.count, .passes = 1, .scale = 1.0};
    bloch_status status = list_blocks(&l);
    pass->count = draft->plan->operations.count - pass->first;
    bloch_free_runs(&l.runs);
    bloch_free_dictionary(&l.classes);

    bloch_dictionary gaps = {.width = 6};
    bloch_array first = {0};
    /* A plan with pools keeps gaps by their time alone. */
    if (status == BLOCH_OK && draft->plan->experiment->sizes.pools == 1) {
        status = keep_gaps(draft, pass, &gaps, &first);
    }
    bloch_free_dictionary(&gaps);
    free(first.items);
    return status;
}
