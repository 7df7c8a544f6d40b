#include "runs.h"

#include <stdlib.h>

bloch_runs bloch_no_runs(void) {
    return (bloch_runs){.ranges.width = 2, .shapes = bloch_no_shapes()};
}

void bloch_free_runs(bloch_runs *runs) {
    free(runs->all.items);
    free(runs->ends.items);
    bloch_free_dictionary(&runs->ranges);
    bloch_free_shapes(&runs->shapes);
}

BLOCH_INLINE bloch_gap gap_of_step(const bloch_columns *columns, size_t k) {
    const bloch_step s = bloch_stored_step(columns, k);
    return (bloch_gap){.time = s.dt,
                       .angle = s.offset * s.dt,
                       .area = {s.grad[0] * s.dt, s.grad[1] * s.dt, s.grad[2] * s.dt}};
}

bloch_gap bloch_gap_of_steps(const bloch_columns *columns, size_t first, size_t count) {
    if (count == 1) {
        return gap_of_step(columns, first);
    }
    bloch_gap_sum sum = {0};
    for (size_t k = first; k < first + count; k++) {
        bloch_add_gap(&sum, gap_of_step(columns, k));
    }
    return bloch_gap_total(&sum);
}

BLOCH_INLINE unsigned events_at(const bloch_plan *plan, size_t k) {
    const bloch_step s = bloch_stored_step(&plan->columns, k);
    return bloch_events_of(plan, s.adc, s.spoil, s.reset);
}

/* The first step from k on that has an event, or whose being driven is not `driven`. Each list is
 * searched alone, which is fast, over stretches that grow, so that little is looked at in vain. */
static size_t next_change(const bloch_plan *plan, size_t k, size_t end, bool driven) {
    const bloch_columns columns = plan->columns;
    for (size_t reach = 1; k < end; reach *= 2) {
        const size_t limit = end - k < reach ? end : k + reach;
        const size_t stop = bloch_next_event(plan, k, limit);
        while (k < stop && (bloch_stored(columns.of[BLOCH_RF], k, 0) != 0.0 ||
                            bloch_is_driven(&columns, k)) == driven) {
            k++;
        }
        if (k < limit) {
            break;
        }
    }
    return k;
}

/* Where the run that starts at k ends: after an event, or where RF starts or stops. */
static size_t end_of_run(const bloch_plan *plan, size_t k, size_t end) {
    const bloch_columns *columns = &plan->columns;
    const bloch_column dt = columns->of[BLOCH_DT];
    const bool driven = bloch_is_driven(columns, k);
    for (;;) {
        k = next_change(plan, k, end, driven);
        if (k == end || bloch_is_driven(columns, k) == driven) {
            return k < end ? k + 1 : k;
        }
        /* The zeros of a sinc do not cut it into pieces. */
        const bool is_bridged =
            driven && k + 1 < end && events_at(plan, k) == 0 && bloch_is_driven(columns, k + 1) &&
            bloch_is_short_pause(bloch_stored(dt, k, 0), bloch_stored(dt, k - 1, 0),
                                 bloch_stored(dt, k + 1, 0));
        if (!is_bridged) {
            return k;
        }
        k++;
    }
}

static bool repeats_gap(const bloch_run *last, const bloch_run *next) {
    const bloch_gap *a = &last->gap.sums;
    const bloch_gap *b = &next->gap.sums;
    return last->kind == BLOCH_GAP_RUN && next->kind == BLOCH_GAP_RUN &&
           last->events == next->events && (last->events & (BLOCH_SPOILS | BLOCH_RESETS)) == 0 &&
           a->time == b->time && a->angle == b->angle && a->area[0] == b->area[0] &&
           a->area[1] == b->area[1] && a->area[2] == b->area[2];
}

/* Whether an operation for each sample of a ramp repays its listing, and fits. */
static bool lists_ramps(const bloch_draft *draft) {
    const bloch_view *view = &draft->plan->experiment->view;
    return draft->spins >= BLOCH_FEWEST_RAMP_SPINS && view->samples <= BLOCH_MOST_OPERATIONS / 2;
}

/* Adds a run after the `known` that its range has so far, or makes it part of the last of them. */
static bloch_status add_run(const bloch_draft *draft, bloch_array *all, size_t known,
                            const bloch_run *run) {
    if (known == 0) {
        return BLOCH_APPEND(draft, all, run);
    }
    bloch_run *last = (bloch_run *)all->items + all->count - 1;
    if (repeats_gap(last, run)) {
        last->gap.repetitions++;
        last->count += run->count;
        return BLOCH_OK;
    }
    /* The last run is now known not to repeat. Between two samples it is a step of a ramp. */
    if (known > 1 && last->kind == BLOCH_GAP_RUN && last->gap.repetitions == 1 &&
        (last->events & last[-1].events & BLOCH_OUTPUTS) != 0 && !lists_ramps(draft)) {
        last->kind = BLOCH_PLAIN_RUN;
        if (last[-1].kind == BLOCH_PLAIN_RUN) {
            last[-1].count += last->count;
            last[-1].events = last->events;
            all->count--;
            last--;
        }
    }
    if (last->kind == BLOCH_PLAIN_RUN && run->kind == BLOCH_PLAIN_RUN) {
        last->count += run->count;
        last->events = run->events;
        return BLOCH_OK;
    }
    return BLOCH_APPEND(draft, all, run);
}

/* Sets the kind of a run whose steps are known, and what goes with that. */
static bloch_status describe_run(bloch_draft *draft, bloch_runs *runs, size_t start,
                                 bloch_run *run) {
    const bloch_columns *columns = &draft->plan->columns;
    const size_t k = start + run->first;
    if (!bloch_is_driven(columns, k)) {
        run->kind = BLOCH_GAP_RUN;
        run->gap.sums = bloch_gap_of_steps(columns, k, run->count);
        run->gap.repetitions = 1;
        return BLOCH_OK;
    }
    /* No map can come of RF with a sample at every step, nor of a pulse too long to recur, unless
     * it has spins enough for smooth blocks or for equal ones. */
    const bloch_experiment *e = draft->plan->experiment;
    const bool is_alone =
        !e->view.compact && e->options.repeats == 1 && 2 * run->count > e->view.steps;
    if ((run->count == 1 && run->first > 0 && bloch_is_driven(columns, k - 1)) ||
        (is_alone && draft->spins <= draft->machine->tile_spins)) {
        run->kind = BLOCH_PLAIN_RUN;
        return BLOCH_OK;
    }
    run->kind = BLOCH_PULSE_RUN;
    return bloch_match_pulse(draft, &runs->shapes, k, run->count, &run->pulse.shape,
                             &run->pulse.factor);
}

static bloch_status cut_range(bloch_draft *draft, bloch_runs *runs, size_t start, size_t count) {
    const bloch_plan *plan = draft->plan;
    const bloch_view *view = &plan->experiment->view;
    const bool is_timed = view->largest_factor[BLOCH_BLOCK_FREQUENCY] > 0.0;
    const size_t before = runs->all.count;
    bloch_sum time = {0.0, 0.0};
    for (size_t done = 0; done < count;) {
        bloch_run run = {
            .kind = BLOCH_PLAIN_RUN, .first = done, .count = count - done, .time = time};
        if (runs->all.count < bloch_most_operations(view)) {
            run.count = end_of_run(plan, start + done, start + count) - (start + done);
            run.events = events_at(plan, start + done + run.count - 1);
            BLOCH_TRY(describe_run(draft, runs, start, &run));
        }
        BLOCH_TRY(add_run(draft, &runs->all, runs->all.count - before, &run));
        for (size_t k = done; is_timed && k < done + run.count; k++) {
            bloch_add(&time, bloch_stored(plan->columns.of[BLOCH_DT], start + k, 0));
        }
        done += run.count;
        BLOCH_TRY(bloch_draft_advance(draft, run.count));
    }
    return BLOCH_APPEND(draft, &runs->ends, &runs->all.count);
}

bloch_status bloch_runs_of(bloch_draft *draft, bloch_runs *runs, const bloch_block *block,
                           const bloch_run **first, size_t *count) {
    const double key[] = {(double)block->first, (double)block->count};
    const size_t range = bloch_look_up(&runs->ranges, key, true);
    if (range == BLOCH_NONE) {
        return bloch_planner_out_of_memory(draft);
    }
    if (range == runs->ends.count) {
        BLOCH_TRY(cut_range(draft, runs, block->first, block->count));
    }
    const size_t *ends = runs->ends.items;
    const size_t start = range == 0 ? 0 : ends[range - 1];
    *count = ends[range] - start;
    *first = *count == 0 ? NULL : (const bloch_run *)runs->all.items + start;
    return BLOCH_OK;
}
