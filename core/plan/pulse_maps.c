#include "pulse_maps.h"

#include "population.h"
#include "scales.h"
#include "smooth.h"

#include <math.h>

static const bloch_pulse_use *use_at(const bloch_pulses *pulses, size_t index) {
    return index == BLOCH_NONE ? NULL : (const bloch_pulse_use *)pulses->uses.items + index;
}

static double scale_of(const bloch_pulse_class *class, const bloch_pulse_use *use) {
    return bloch_magnitude(use->factor) / bloch_magnitude(class->factor);
}

/* The scales of the maps of one class, over that of its reference. */
static bloch_scales scales_in_use(const bloch_pulses *pulses, const bloch_pulse_class *class) {
    bloch_scales s = {.count = 1, .at = {1.0}};
    for (const bloch_pulse_use *use = use_at(pulses, class->last_use); use != NULL;
         use = use_at(pulses, use->earlier)) {
        if (!bloch_note_scale(&s, scale_of(class, use))) {
            return (bloch_scales){0};
        }
    }
    return s;
}

static bloch_status add_weights(const bloch_draft *draft, const bloch_scales *s, double scale) {
    for (size_t j = 0; j < s->count; j++) {
        const bloch_weight weight = bloch_scale_weight(s, j, scale);
        BLOCH_TRY(BLOCH_APPEND(draft, &draft->plan->weights, &weight));
    }
    return BLOCH_OK;
}

static bloch_status use_maps(bloch_draft *draft, const bloch_pulses *pulses,
                             const bloch_pulse_class *class, bloch_program program,
                             const bloch_scales *s) {
    bloch_plan *plan = draft->plan;
    const size_t first = plan->maps.count;
    for (size_t j = 0; j < s->count; j++) {
        program.scale = s->at[j];
        program.siblings = !s->interpolates ? 1 : j + 1 == s->count ? s->count : 0;
        BLOCH_TRY(BLOCH_APPEND(draft, &plan->maps, &program));
    }
    for (const bloch_pulse_use *use = use_at(pulses, class->last_use); use != NULL;
         use = use_at(pulses, use->earlier)) {
        const double scale = scale_of(class, use);
        bloch_operation *operation = (bloch_operation *)plan->operations.items + use->operation;
        *operation = (bloch_operation){
            .kind = BLOCH_PLAY_MAP,
            .events = operation->events,
            .count = 1,
            .map = {.first = first + (s->interpolates ? 0 : bloch_find_scale(s, scale)),
                    .nodes = s->interpolates ? s->count : 1,
                    .weights = s->interpolates ? plan->weights.count : BLOCH_NONE,
                    .phase = bloch_direction(bloch_phasor_quotient(use->factor, class->factor))}};
        BLOCH_TRY(s->interpolates ? add_weights(draft, s, scale) : BLOCH_OK);
        BLOCH_TRY(bloch_draft_advance(draft, s->count));
    }
    return BLOCH_OK;
}

/* The work of playing a pulse's steps on one spin. Only short pulses have long steps as a rule, and
 * only for them does it decide anything. */
static double work_of_steps(const bloch_draft *draft, const bloch_pulse_class *class) {
    if (draft->plan->single_spins) {
        return BLOCH_SINGLE_SPIN_WORK * (double)(class->steps * draft->plan->spin_count) + 2.0;
    }
    const double flip = class->area * bloch_magnitude(class->factor) * draft->bounds.gain;
    return (double)class->steps * (flip > 2.0 * (double)class->steps ? BLOCH_LONG_STEP_WORK : 1.0);
}

/* The work for one spin, if composing one map takes `composing`. */
static double work_with_maps(const bloch_scales *s, double composing, double uses) {
    const double blending = s->interpolates ? BLOCH_NODE_WORK * (double)s->count : 0.0;
    return s->count == 0 ? HUGE_VAL
                         : (double)s->count * composing + uses * (BLOCH_MAP_WORK + blending);
}

static bloch_status map_class(bloch_draft *draft, const bloch_pulses *pulses,
                              const bloch_pulse_class *class, size_t room) {
    bloch_plan *plan = draft->plan;
    const double size = bloch_magnitude(class->factor);
    if (!(size > 0x1p-400 && size < 0x1p400)) {
        return BLOCH_OK;
    }
    const size_t operations_before = plan->operations.count;
    const size_t smooth_before = plan->smooth.count;
    bloch_program program;
    BLOCH_TRY(bloch_list_pulse(draft, class->place, class->steps, &program));

    const double uses = (double)class->uses * (double)plan->experiment->options.repeats;
    const double playing = work_of_steps(draft, class);
    const double share =
        plan->kind_count == 0 ? 1.0 : (double)plan->kind_count / (double)plan->spin_count;
    const double composing = (plan->single_spins ? 1.0 : BLOCH_COMPOSING_WORK) * playing *
                                 bloch_program_work(plan, &program) / (double)class->steps * share +
                             (plan->kind_count == 0 ? 0.0 : BLOCH_FETCHING_WORK);
    const bloch_scales exact = scales_in_use(pulses, class);
    bloch_scales nodes = {0};
    if (exact.count != 1) {
        nodes = bloch_chebyshev_scales(class->area * size * draft->bounds.gain, 0x1p-54);
    }
    const bloch_scales *best =
        work_with_maps(&exact, composing, uses) <= work_with_maps(&nodes, composing, uses) ? &exact
                                                                                           : &nodes;
    if (work_with_maps(best, composing, uses) < uses * playing && best->count <= room) {
        return use_maps(draft, pulses, class, program, best);
    }
    plan->operations.count = operations_before;
    plan->smooth.count = smooth_before;
    return BLOCH_OK;
}

/* Looks for equal spins, if the pulses are long enough to repay that. */
static bloch_status share_among_spins(bloch_draft *draft, const bloch_pulses *pulses) {
    const bloch_plan *plan = draft->plan;
    const bloch_pulse_class *classes = pulses->classes.items;
    size_t steps = 0;
    unsigned axes = 0;
    for (size_t i = 0; i < pulses->classes.count; i++) {
        steps += classes[i].steps;
        axes |= classes[i].axes;
    }
    const bool is_eager = plan->wishes.style == BLOCH_PLAN_EAGER;
    if (pulses->classes.count == 0 ||
        (!is_eager &&
         (steps < BLOCH_FEWEST_SHARED_STEPS || plan->spin_count <= draft->machine->tile_spins))) {
        return BLOCH_OK;
    }
    /* Room is left for a few scales of each class. */
    const size_t fitting = BLOCH_SHARED_MAP_BYTES / sizeof(double) / bloch_map_numbers(plan) /
                           (pulses->classes.count + BLOCH_MOST_NODES);
    const size_t paying = plan->spin_count / BLOCH_FEWEST_SPINS_PER_KIND;
    const size_t most = fitting < paying ? fitting : paying;
    return most == 0 ? BLOCH_OK : bloch_find_kinds(draft, axes, most);
}

bloch_status bloch_map_pulses(bloch_draft *draft, const bloch_pulses *pulses) {
    bloch_plan *plan = draft->plan;
    BLOCH_TRY(share_among_spins(draft, pulses));
    size_t most = (size_t)BLOCH_MOST_MAPS * BLOCH_MAP_NUMBERS / bloch_map_numbers(plan);
    if (plan->kind_count > 0) {
        const size_t fitting =
            BLOCH_SHARED_MAP_BYTES / sizeof(double) / bloch_map_numbers(plan) / plan->kind_count;
        most = fitting < most ? fitting : most;
    }
    /* Those that recur come first, in case there is no room for all. */
    const bloch_pulse_class *classes = pulses->classes.items;
    for (size_t round = 0; round < 2; round++) {
        for (size_t i = 0; i < pulses->classes.count && plan->maps.count < most; i++) {
            if ((classes[i].uses > 1) == (round == 0)) {
                BLOCH_TRY(map_class(draft, pulses, &classes[i], most - plan->maps.count));
            }
        }
    }
    plan->shared_maps = plan->kind_count > 0 ? plan->maps.count : 0;
    return BLOCH_OK;
}
