#include "planner.h"

#include "population.h"
#include "pulse_maps.h"
#include "repeats.h"

#include <stdlib.h>

static bloch_plan start_plan(const bloch_experiment *experiment, bloch_wishes wishes,
                             const bloch_machine *machine) {
    const bloch_record record = wishes.records ? experiment->options.record : BLOCH_RECORD_NONE;
    bloch_plan plan = {.experiment = experiment,
                       .wishes = wishes,
                       .columns = bloch_columns_of(&experiment->view),
                       .adc_events = (wishes.signal ? BLOCH_SAMPLES : 0U) |
                                     (record == BLOCH_RECORD_ADC ? BLOCH_RECORDS_BEFORE : 0U),
                       .step_events = record == BLOCH_RECORD_ALL ? BLOCH_RECORDS_AFTER : 0U,
                       .steady_map = BLOCH_NONE,
                       .squared_map = BLOCH_NONE,
                       .plain = {.count = experiment->view.steps > 0, .passes = 1, .scale = 1.0},
                       .spin_count = experiment->sizes.spins};
    /* Without seq.rf, spins.b1 alone tells how many channels the gradient is by. */
    plan.columns.channels = experiment->sizes.channels;
    plan.single_spins = bloch_takes_single_spins(&plan, machine->tile_spins);
    plan.reuses_equal_steps = wishes.style != BLOCH_PLAN_PLAIN && !plan.single_spins;
    return plan;
}

/* Whether steps may be merged at all, and whether looking for such steps can pay. */
static bool is_searched(const bloch_plan *plan) {
    const bloch_experiment *e = plan->experiment;
    if (plan->wishes.style == BLOCH_PLAN_PLAIN || plan->wishes.adjoint || e->moving ||
        plan->step_events != 0 || e->view.steps < 2 || plan->spin_count == 0) {
        return false;
    }
    if (plan->wishes.style == BLOCH_PLAN_EAGER) {
        return true;
    }
    /* A lone spin plays a step about as fast as the planner looks at one. */
    const double played = (double)e->view.steps * (double)e->options.repeats;
    if (plan->single_spins) {
        return played >= BLOCH_LEAST_SEARCHED_WORK && played >= 4.0 * (double)e->view.stored_steps;
    }
    return played >= BLOCH_FEWEST_SEARCHED_STEPS &&
           played * (double)plan->spin_count >= BLOCH_LEAST_SEARCHED_WORK;
}

static bloch_status search_pass(bloch_draft *draft, bloch_program *pass) {
    BLOCH_TRY(bloch_find_bounds(draft));
    if (!draft->bounds.axial) {
        return BLOCH_OK;
    }
    bloch_pulses pulses = {0};
    bloch_status status = bloch_list_pass(draft, &pulses, pass);
    if (status == BLOCH_OK) {
        status = bloch_map_pulses(draft, &pulses);
    }
    free(pulses.classes.items);
    free(pulses.uses.items);
    return status;
}

static void add_up_work(bloch_plan *plan) {
    for (size_t i = 0; i < plan->maps.count; i++) {
        const double work = BLOCH_COMPOSING_WORK * bloch_program_work(plan, bloch_map_at(plan, i));
        *(i < plan->shared_maps ? &plan->shared_work : &plan->own_work) +=
            bloch_work_factor(plan) * work;
    }
    plan->own_work +=
        bloch_work_factor(plan) * (double)plan->play.passes * bloch_program_work(plan, &plan->play);
}

bloch_status bloch_make_plan(const bloch_experiment *experiment, bloch_wishes wishes,
                             const bloch_machine *machine, bloch_reporter *reporter,
                             bloch_plan *plan, bloch_error *error) {
    *plan = start_plan(experiment, wishes, machine);
    bloch_draft draft = {.plan = plan,
                         .machine = machine,
                         .reporter = reporter,
                         .error = error,
                         .spins = wishes.style == BLOCH_PLAN_EAGER ? SIZE_MAX : plan->spin_count};
    const bloch_operation every_step = {.kind = BLOCH_PLAY_STEPS, .count = experiment->view.steps};
    BLOCH_TRY(BLOCH_APPEND(&draft, &plan->operations, &every_step));
    bloch_program pass = plan->plain;
    BLOCH_TRY(wishes.signal ? bloch_order_by_group(&draft) : BLOCH_OK);
    if (experiment->sizes.pools > 1) {
        return BLOCH_OK; /* pool_plan.h goes on from here */
    }
    BLOCH_TRY(is_searched(plan) ? search_pass(&draft, &pass) : BLOCH_OK);
    BLOCH_TRY(bloch_plan_repeats(&draft, pass));
    add_up_work(plan);
    return BLOCH_OK;
}

void bloch_free_plan(bloch_plan *plan) {
    void *const owned[] = {plan->operations.items, plan->maps.items,    plan->kept_gaps.items,
                           plan->smooth.items,     plan->weights.items, plan->order,
                           plan->representatives,  plan->kind_of};
    for (size_t i = 0; i < sizeof owned / sizeof *owned; i++) {
        free(owned[i]);
    }
}
