#include "pool_planner.h"

#include "listing.h"
#include "pool_ways.h"

#include <float.h>
#include <stdlib.h>

static bloch_operation *operations_of(const bloch_pool_plan *plan) {
    return plan->listing.operations.items;
}

/* The number of the piece with this key, which is added as `fresh` if it is new. */
static bloch_status find_piece(const bloch_draft *draft, bloch_dictionary *keys, const double *key,
                               bloch_array *pieces, const bloch_piece *fresh, size_t *number) {
    *number = bloch_look_up(keys, key, true);
    if (*number == BLOCH_NONE) {
        return bloch_planner_out_of_memory(draft);
    }
    return *number == pieces->count ? BLOCH_APPEND(draft, pieces, fresh) : BLOCH_OK;
}

/* Turning a pulse rounds its factor, so strengths that are equal to rounding count as equal. */
static bloch_status name_class(bloch_draft *draft, bloch_pool_plan *plan, const bloch_pulses *found,
                               size_t index, bloch_dictionary *keys) {
    const bloch_pulse_class *class = (const bloch_pulse_class *)found->classes.items + index;
    const double strongest = bloch_magnitude(class->factor);
    double key[] = {(double)index, strongest};
    size_t number = BLOCH_NONE; /* of the piece with that key */
    for (size_t u = class->last_use; u != BLOCH_NONE;) {
        const bloch_pulse_use *use = (const bloch_pulse_use *)found->uses.items + u;
        bloch_operation *operation = operations_of(plan) + use->operation;
        const double strength = bloch_magnitude(use->factor);
        const double rounding = 3.0 * DBL_EPSILON * strength;
        if (fabs(strength - key[1]) > rounding) {
            key[1] = strongest - strength <= rounding ? strongest : strength;
            number = BLOCH_NONE;
        }
        const bloch_piece fresh = {
            .last_shot = BLOCH_NONE, .place = operation->steps, .steps = operation->count};
        const size_t known = plan->pulses.count;
        if (number == BLOCH_NONE) {
            BLOCH_TRY(find_piece(draft, keys, key, &plan->pulses, &fresh, &number));
        }
        bloch_piece *piece = (bloch_piece *)plan->pulses.items + number;
        bloch_phasor phase;
        if (number == known) {
            const bloch_block block =
                bloch_block_at(&plan->listing.experiment->view, piece->place.block);
            phase = bloch_direction(bloch_rf_factor(&block, piece->place.time));
            piece->factor = bloch_phasor_product(use->factor, (bloch_phasor){phase.re, -phase.im});
        } else {
            phase = bloch_direction(bloch_phasor_quotient(use->factor, piece->factor));
        }
        *operation = (bloch_operation){.kind = BLOCH_PLAY_MAP,
                                       .events = operation->events,
                                       .count = 1,
                                       .map = {.first = number, .nodes = 1, .phase = phase}};
        u = use->earlier;
        BLOCH_TRY(bloch_draft_advance(draft, 1));
    }
    return BLOCH_OK;
}

static bloch_status list_pulses(bloch_draft *draft, bloch_pool_plan *plan) {
    bloch_pulses found = {0};
    bloch_program pass;
    bloch_dictionary keys = {.width = 2};
    bloch_status status = bloch_list_pass(draft, &found, &pass);
    for (size_t i = 0; status == BLOCH_OK && i < found.classes.count; i++) {
        status = name_class(draft, plan, &found, i, &keys);
    }
    bloch_free_dictionary(&keys);
    free(found.classes.items);
    free(found.uses.items);
    return status;
}

static bloch_status count_uses(bloch_draft *draft, bloch_pool_plan *plan, bloch_dictionary *times) {
    size_t shot = 0;
    size_t last_gap = 0;
    double last_time = -1.0;
    for (size_t i = 0; i < plan->listing.operations.count; i++) {
        bloch_operation *operation = operations_of(plan) + i;
        bloch_piece *piece = NULL;
        if (operation->kind == BLOCH_PLAY_GAP) {
            if (operation->gap.sums.time != last_time) {
                last_time = operation->gap.sums.time;
                BLOCH_TRY(find_piece(draft, times, &last_time, &plan->gaps,
                                     &(bloch_piece){.last_shot = BLOCH_NONE}, &last_gap));
            }
            operation->gap.kept = last_gap;
            piece = (bloch_piece *)plan->gaps.items + operation->gap.kept;
        } else if (operation->kind == BLOCH_PLAY_MAP) {
            piece = (bloch_piece *)plan->pulses.items + operation->map.first;
        }
        if (piece != NULL) {
            piece->uses++;
            piece->shots += piece->last_shot != shot;
            piece->last_shot = shot;
        }
        shot += (operation->events & BLOCH_RESETS) != 0;
        BLOCH_TRY(bloch_draft_advance(draft, 1));
    }
    return BLOCH_OK;
}

static bloch_status list_operations(bloch_draft *draft, bloch_pool_plan *plan) {
    const bloch_experiment *e = plan->listing.experiment;
    if (e->view.steps == 0) {
        return BLOCH_OK;
    }
    if (plan->listing.wishes.style == BLOCH_PLAN_PLAIN || e->moving ||
        plan->listing.step_events != 0) {
        const bloch_operation every_step = {.kind = BLOCH_PLAY_STEPS, .count = e->view.steps};
        return BLOCH_APPEND(draft, &plan->listing.operations, &every_step);
    }
    BLOCH_TRY(list_pulses(draft, plan));
    bloch_dictionary times = {.width = 1};
    const bloch_status status = count_uses(draft, plan, &times);
    bloch_free_dictionary(&times);
    return status;
}

/* Passes that give no output need not be played one by one. */
static void choose_passes(bloch_pool_plan *plan) {
    const bloch_plan *listing = &plan->listing;
    const bloch_experiment *e = listing->experiment;
    const size_t repeats = e->view.steps == 0 ? 1 : e->options.repeats;
    plan->played_passes = repeats;
    plan->duration = e->options.steady != 0
                         ? HUGE_VAL
                         : e->view.largest[BLOCH_DT] * (double)e->view.steps * (double)repeats;
    if (listing->step_events != 0 || (listing->adc_events != 0 && e->view.samples > 0) ||
        e->moving || listing->wishes.style == BLOCH_PLAN_PLAIN) {
        return;
    }
    if (e->options.steady != 0) {
        plan->played_passes = 0;
    } else if (e->view.largest[BLOCH_RESET] == 0.0 && repeats > 1) {
        plan->played_passes = 0;
        plan->squared_passes = repeats;
    } else if (repeats > 1) {
        /* The reset may be in a stored step that no block plays. */
        bloch_reader reader = bloch_reader_at(&e->view, (bloch_place){0});
        for (size_t b = 0; b < e->view.block_count && plan->played_passes > 1; b++) {
            bloch_move_reader(&reader, (bloch_place){.block = b});
            for (size_t k = 0; k < reader.block.count; k++) {
                if (bloch_stored_step(&reader.columns, reader.block.first + k).reset != 0.0) {
                    plan->played_passes = 1;
                }
            }
        }
    }
}

/* Each range of shots is played by each chunk of spins, and no chunk has two groups. */
static bloch_status add_tasks(bloch_draft *draft, bloch_pool_plan *plan, bloch_pool_task task,
                              double work) {
    const bloch_plan *listing = &plan->listing;
    const bloch_spins *spins = &listing->experiment->spins;
    const double most = BLOCH_POOL_TASK_WORK / (work + plan->product_work);
    for (; task.first_position < listing->spin_count; task.first_position += task.spins) {
        const size_t first = task.first_position;
        const size_t group = bloch_group_of(spins, bloch_spin_at(listing, first));
        task.spins = 1;
        while (first + task.spins < listing->spin_count &&
               ((double)task.spins < most || task.spins % plan->spins_together != 0) &&
               (!listing->wishes.signal ||
                bloch_group_of(spins, bloch_spin_at(listing, first + task.spins)) == group)) {
            task.spins++;
        }
        BLOCH_TRY(BLOCH_APPEND(draft, &plan->tasks, &task));
        BLOCH_TRY(bloch_draft_advance(draft, task.spins));
    }
    return BLOCH_OK;
}

/* How many of an operation's steps or repetitions have seq.adc set, as far as that is an event. */
static size_t samples_in(const bloch_plan *listing, const bloch_operation *operation) {
    if (operation->kind != BLOCH_PLAY_STEPS) {
        return (operation->events & listing->adc_events) != 0 ? operation->count : 0;
    }
    bloch_reader reader = bloch_reader_at(&listing->experiment->view, operation->steps);
    size_t samples = 0;
    for (size_t k = 0; listing->adc_events != 0 && k < operation->count; k++) {
        samples += bloch_read_step(&reader, NULL).adc != 0.0;
    }
    return samples;
}

static bloch_status cut_tasks(bloch_draft *draft, bloch_pool_plan *plan) {
    const bloch_plan *listing = &plan->listing;
    const bloch_experiment *e = listing->experiment;
    const size_t count = listing->operations.count;
    const bool cuts = bloch_shares_shots(plan);
    bloch_pool_task task = {.shots = 1};
    double work = 0.0;
    for (size_t i = 0; i < count; i++) {
        const bloch_operation *operation = operations_of(plan) + i;
        const bool resets = (operation->events & BLOCH_RESETS) != 0;
        const double added = bloch_pool_work(plan, i) * (double)operation->count;
        plan->pass_work += added;
        work += added;
        task.samples += cuts ? samples_in(listing, operation) : 0;
        if (cuts && resets && i + 1 < count && work >= BLOCH_POOL_TASK_WORK) {
            task.end_operation = i + 1;
            BLOCH_TRY(add_tasks(draft, plan, task, work));
            const size_t done = task.first_sample + task.samples;
            task = (bloch_pool_task){
                .first_operation = i + 1, .first_sample = done, .first_record = done, .shots = 1};
            work = 0.0;
        } else {
            task.shots += resets;
        }
    }
    task.end_operation = count;
    task.samples = e->sizes.samples - task.first_sample;
    return add_tasks(draft, plan, task, work * fmax(1.0, (double)plan->played_passes));
}

bloch_status bloch_plan_pools(const bloch_plan *plan, size_t lanes, bloch_reporter *reporter,
                              bloch_pool_plan *pool_plan, bloch_error *error) {
    const bloch_experiment *e = plan->experiment;
    *pool_plan =
        (bloch_pool_plan){.listing = *plan,
                          .spins_together = 1,
                          .product_work = bloch_product_work(e->sizes.pools, e->pools.semisolids)};
    pool_plan->listing.operations = pool_plan->listing.kept_gaps = (bloch_array){0};
    if (plan->spin_count == 0) {
        return BLOCH_OK;
    }
    /* However many spins there are, ramps are listed, and a pulse that cannot recur is not. */
    const bloch_machine machine = {.tile_spins = SIZE_MAX};
    bloch_draft draft = {.plan = &pool_plan->listing,
                         .machine = &machine,
                         .reporter = reporter,
                         .error = error,
                         .spins = SIZE_MAX};
    bloch_prepare_lines(&e->spins, &pool_plan->quadrature);
    BLOCH_TRY(list_operations(&draft, pool_plan));
    choose_passes(pool_plan);
    BLOCH_TRY(bloch_choose_ways(&draft, lanes, pool_plan));
    return cut_tasks(&draft, pool_plan);
}

void bloch_free_pool_plan(bloch_pool_plan *pool_plan) {
    free(pool_plan->listing.operations.items);
    free(pool_plan->listing.kept_gaps.items);
    free(pool_plan->gaps.items);
    free(pool_plan->pulses.items);
    free(pool_plan->tasks.items);
    free(pool_plan->ways.items);
    free(pool_plan->shared.items);
    free(pool_plan->shared_maps);
}
