#include "pool_ways.h"

#include "population.h"

#include <stdlib.h>

/* The work of playing some steps once, for each spin. */
typedef struct estimate {
    double stepped, in_lanes;
} estimate;

typedef struct chooser {
    bloch_draft *draft;
    const bloch_pool_plan *plan;
    double filled_lanes; /* 0 if they cannot be used */
} chooser;

/* Of the step that was read last, for the spin with the most RF. */
static double amplitude_of(const chooser *c, const bloch_reader *reader) {
    double largest = 0.0;
    for (size_t channel = 0; channel < reader->columns.channels; channel++) {
        const double size = bloch_magnitude(bloch_stored_rf(
            &reader->columns, reader->block.first + reader->place.step - 1, channel));
        largest = size > largest ? size : largest;
    }
    return largest * bloch_magnitude(reader->block.rf) * c->draft->bounds.gain;
}

static double norm_of(const chooser *c, const bloch_step *step, double amplitude) {
    const bloch_pool_summary *pools = &c->plan->listing.experiment->pools;
    const bloch_range wz =
        bloch_wz_range(&c->draft->bounds, step->offset - step->rf_frequency, step->grad);
    return step->dt * (pools->short_bound + (wz.high > -wz.low ? wz.high : -wz.low) + amplitude +
                       bloch_saturation_bound(pools, amplitude));
}

static bool differ_in_rf_alone(const bloch_step *a, const bloch_step *b) {
    return a->dt == b->dt && a->offset == b->offset && a->rf_frequency == b->rf_frequency &&
           a->grad[0] == b->grad[0] && a->grad[1] == b->grad[1] && a->grad[2] == b->grad[2];
}

static bloch_status estimate_steps(const chooser *c, bloch_place place, size_t count,
                                   estimate *work) {
    const bloch_experiment *e = c->plan->listing.experiment;
    const double term = BLOCH_POOL_TERM_WORK * (double)e->sizes.pools;
    bloch_reader reader = bloch_reader_at(&e->view, place);
    bloch_step last = {0};
    double last_amplitude = -1.0;
    size_t amplitudes = 0; /* that one table would have served so far */
    double products = 0.0;
    double terms = 0.0;
    for (size_t k = 0; k < count; k++) {
        const bloch_step step = bloch_read_step(&reader, NULL);
        const double amplitude = step.driven ? amplitude_of(c, &reader) : 0.0;
        const double norm = norm_of(c, &step, amplitude);
        const double parts =
            norm > BLOCH_LARGEST_SERIES_NORM ? norm / BLOCH_LARGEST_SERIES_NORM + 1.0 : 1.0;
        terms += parts * (double)bloch_series_terms(norm / parts);
        amplitudes = differ_in_rf_alone(&step, &last) ? amplitudes : 0;
        if (amplitudes == 0 || amplitude != last_amplitude) {
            products += ++amplitudes > BLOCH_MOST_POOL_NODES / 2 ? BLOCH_POOL_TABLE_PRODUCTS - 1.0
                                                                 : BLOCH_POOL_STEP_PRODUCTS;
        }
        last = step;
        last_amplitude = amplitude;
        BLOCH_TRY(bloch_draft_advance(c->draft, 1));
    }
    const double reading = BLOCH_POOL_READING_WORK * (double)count;
    *work = (estimate){.stepped = reading + products * c->plan->product_work,
                       .in_lanes = (reading + terms * term) / c->filled_lanes};
    /* The tests' plan takes the lanes wherever that ends in good time. */
    if (c->plan->listing.wishes.style == BLOCH_PLAN_EAGER && terms < 1e4 * (double)count) {
        work->in_lanes = 0.0;
    }
    return BLOCH_OK;
}

/* A quick look, which spares each shot of a continuous-wave spectrum the estimate. */
static bool starts_long(const chooser *c, const bloch_piece *pulse) {
    const bloch_experiment *e = c->plan->listing.experiment;
    const size_t first = bloch_block_at(&e->view, pulse->place.block).first + pulse->place.step;
    return bloch_stored(c->plan->listing.columns.of[BLOCH_DT], first, 0) * e->pools.short_bound >
           100.0 * (double)pulse->steps;
}

static bloch_status choose_for_pulse(const chooser *c, bloch_piece *pulse) {
    const bloch_pool_plan *plan = c->plan;
    const double plays = (double)pulse->uses * (double)plan->played_passes;
    pulse->way = BLOCH_COMPOSED;
    if (plan->listing.experiment->options.steady != 0 || plan->squared_passes > 0) {
        return BLOCH_OK;
    }
    pulse->way = plays > 1.0 ? BLOCH_COMPOSED : BLOCH_STEPPED;
    if (c->filled_lanes == 0.0 || plays > BLOCH_MOST_PLAYS_IN_LANES || starts_long(c, pulse)) {
        return BLOCH_OK;
    }
    estimate work;
    BLOCH_TRY(estimate_steps(c, pulse->place, pulse->steps, &work));
    const double composing = plays > 1.0 ? (double)pulse->steps * plan->product_work : 0.0;
    if (plays * work.in_lanes < work.stepped + composing) {
        pulse->way = BLOCH_IN_LANES;
    }
    return BLOCH_OK;
}

/* A long pulse that recurs in other shots would else be composed by each of their tasks. With
 * derivatives a shared map holds them all, which pays only in place of many tapes, or of one that
 * would not fit. */
static bool is_worth_sharing(const bloch_pool_plan *plan, const bloch_piece *pulse, double planes) {
    const double taped =
        2.0 * (double)pulse->steps * (double)(plan->shared_numbers * sizeof(double)) / planes;
    return pulse->shots > 1 && pulse->steps >= BLOCH_FEWEST_SHARED_POOL_STEPS &&
           (1.5 * (double)pulse->shots > planes || taped > 0.5 * BLOCH_POOL_TAPE_BYTES);
}

static bloch_status share_pulses(bloch_draft *draft, size_t lanes, bloch_pool_plan *plan) {
    const bloch_experiment *e = plan->listing.experiment;
    const size_t entries = 3 * e->sizes.pools - 2 * e->pools.semisolids + 1;
    const size_t planes =
        1 + (plan->listing.wishes.slopes ? BLOCH_SPIN_PARAMETERS * e->sizes.pools : 0);
    plan->shared_numbers =
        BLOCH_SHARED_HEADER + planes * entries * ((entries + lanes - 1) / lanes * lanes);
    const size_t bytes = e->sizes.spins * plan->shared_numbers * sizeof(double);
    for (size_t i = 0; i < plan->pulses.count &&
                       (double)((plan->shared.count + 1) * bytes) <= BLOCH_POOL_TAPE_BYTES;
         i++) {
        bloch_piece *pulse = (bloch_piece *)plan->pulses.items + i;
        if (pulse->way == BLOCH_COMPOSED && is_worth_sharing(plan, pulse, (double)planes)) {
            pulse->way = BLOCH_SHARED;
            pulse->shared = plan->shared.count;
            plan->shared_work += bloch_composing_work(plan, pulse);
            BLOCH_TRY(BLOCH_APPEND(draft, &plan->shared, &i));
        }
    }
    if (plan->shared.count == 0) {
        return BLOCH_OK;
    }
    plan->shared_maps = malloc(plan->shared.count * bytes);
    return plan->shared_maps == NULL ? bloch_planner_out_of_memory(draft) : BLOCH_OK;
}

/* The lanes carry no derivatives and no clock. A task has the spins of one group. */
static double filled_lanes(const bloch_plan *listing, size_t lanes) {
    const bloch_experiment *e = listing->experiment;
    if (listing->wishes.slopes || listing->wishes.style == BLOCH_PLAN_PLAIN || e->moving) {
        return 0.0;
    }
    const double groups = listing->wishes.signal ? (double)e->sizes.groups : 1.0;
    return fmin((double)lanes, fmax(1.0, (double)listing->spin_count / groups));
}

bloch_status bloch_choose_ways(bloch_draft *draft, size_t lanes, bloch_pool_plan *plan) {
    const chooser c = {draft, plan, filled_lanes(&plan->listing, lanes)};
    BLOCH_TRY(c.filled_lanes > 0.0 ? bloch_find_bounds(draft) : BLOCH_OK);
    bloch_piece *pulses = plan->pulses.items;
    for (size_t i = 0; i < plan->pulses.count; i++) {
        BLOCH_TRY(choose_for_pulse(&c, &pulses[i]));
    }
    BLOCH_TRY(bloch_shares_shots(plan) ? share_pulses(draft, lanes, plan) : BLOCH_OK);
    for (size_t i = 0; i < plan->listing.operations.count; i++) {
        const bloch_operation *operation = bloch_operation_at(&plan->listing, i);
        bloch_pool_way way =
            operation->kind == BLOCH_PLAY_MAP ? pulses[operation->map.first].way : BLOCH_STEPPED;
        if (operation->kind == BLOCH_PLAY_STEPS && c.filled_lanes > 0.0) {
            estimate work;
            BLOCH_TRY(estimate_steps(&c, operation->steps, operation->count, &work));
            way = work.in_lanes < work.stepped ? BLOCH_IN_LANES : BLOCH_STEPPED;
        }
        plan->spins_together = way == BLOCH_IN_LANES ? lanes : plan->spins_together;
        BLOCH_TRY(BLOCH_APPEND(draft, &plan->ways, &way));
    }
    return BLOCH_OK;
}
