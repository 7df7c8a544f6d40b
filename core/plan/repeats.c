#include "repeats.h"

#include "segment.h"

#include <math.h>

static size_t outputs_per_pass(const bloch_plan *plan) {
    const bloch_view *view = &plan->experiment->view;
    if (plan->step_events != 0) {
        return view->steps;
    }
    return plan->adc_events != 0 ? view->samples : 0;
}

static bloch_status add_map(const bloch_draft *draft, bloch_program program, size_t *map) {
    *map = draft->plan->maps.count;
    return BLOCH_APPEND(draft, &draft->plan->maps, &program);
}

/* Appends a copy of an operation, in pieces if need be, so that only the end of a piece has an
 * output. Each piece gets the events of its end. */
static bloch_status cut_at_outputs(bloch_draft *draft, bloch_operation whole) {
    bloch_plan *plan = draft->plan;
    bloch_operation piece = whole;
    if (whole.kind != BLOCH_PLAY_STEPS) {
        piece.count = 1;
        for (size_t i = 0; i < whole.count; i++) {
            BLOCH_TRY(BLOCH_APPEND(draft, &plan->operations, &piece));
        }
        return BLOCH_OK;
    }
    bloch_reader reader = bloch_reader_at(&plan->experiment->view, whole.steps);
    piece.count = 0;
    for (size_t k = 0; k < whole.count; k++) {
        const bloch_step step = bloch_read_step(&reader, NULL);
        piece.events = bloch_events_of(plan, step.adc, step.spoil, step.reset);
        piece.count++;
        if ((piece.events & BLOCH_OUTPUTS) != 0 || k + 1 == whole.count) {
            BLOCH_TRY(BLOCH_APPEND(draft, &plan->operations, &piece));
            piece.steps = reader.place;
            piece.count = 0;
        }
        BLOCH_TRY(bloch_draft_advance(draft, 1));
    }
    return BLOCH_OK;
}

/* Replaces `pass` by a program that applies a map for each span. */
static bloch_status compose_spans(bloch_draft *draft, bloch_program *pass) {
    bloch_plan *plan = draft->plan;
    const size_t first = plan->operations.count;
    for (size_t i = 0; i < pass->count; i++) {
        BLOCH_TRY(cut_at_outputs(draft, *bloch_operation_at(plan, pass->first + i)));
    }
    const size_t end = plan->operations.count;
    bloch_program span = {.first = first, .passes = 1, .scale = 1.0, .open_end = true};
    for (size_t i = first; i < end; i++) {
        const unsigned events = bloch_operation_at(plan, i)->events;
        if ((events & BLOCH_OUTPUTS) == 0 && i + 1 < end) {
            continue;
        }
        bloch_operation replay = {.kind = BLOCH_PLAY_MAP,
                                  .events = events,
                                  .count = 1,
                                  .map = {.nodes = 1, .weights = BLOCH_NONE, .phase = {1.0, 0.0}}};
        span.count = i + 1 - span.first;
        BLOCH_TRY(add_map(draft, span, &replay.map.first));
        BLOCH_TRY(BLOCH_APPEND(draft, &plan->operations, &replay));
        span.first = i + 1;
    }
    pass->first = end;
    pass->count = plan->operations.count - end;
    return BLOCH_OK;
}

static bool replay_pays(const bloch_plan *plan, const bloch_program *pass, size_t spans) {
    const double repeats = (double)plan->experiment->options.repeats;
    const double work = bloch_program_work(plan, pass);
    const double applying =
        BLOCH_MAP_WORK * (double)spans * (spans > BLOCH_CACHED_SPANS ? 2.0 : 1.0);
    return spans <= BLOCH_MOST_SPANS &&
           BLOCH_COMPOSING_WORK * work + repeats * applying < repeats * work;
}

bloch_status bloch_plan_repeats(bloch_draft *draft, bloch_program pass) {
    bloch_plan *plan = draft->plan;
    const bloch_experiment *experiment = plan->experiment;
    const bool composes = plan->wishes.style != BLOCH_PLAN_PLAIN && !experiment->moving &&
                          experiment->options.repeats >= BLOCH_FEWEST_REPLAYS && pass.count > 0;
    const size_t outputs = outputs_per_pass(plan);
    if (composes && outputs > 0 && replay_pays(plan, &pass, outputs)) {
        BLOCH_TRY(compose_spans(draft, &pass));
    }
    plan->play = pass;
    plan->play.passes = experiment->options.repeats;
    if (experiment->options.steady != 0) {
        /* Every pass from the steady state ends where it began. */
        plan->play.passes = outputs == 0 ? 0 : plan->play.passes;
        return add_map(draft, pass, &plan->steady_map);
    }
    if (composes && outputs == 0) {
        plan->play.passes = 0;
        return add_map(draft, pass, &plan->squared_map);
    }
    return BLOCH_OK;
}
