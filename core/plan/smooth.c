#include "smooth.h"

#include "fit.h"
#include "segment.h"

#include <math.h>
#include <stdlib.h>

enum { PROBES = 4 };

/* Steps with one gradient, offset and frequency. */
typedef struct stretch {
    bloch_draft *draft;
    size_t first_operation; /* of the pulse's program */
    bloch_step field;
    bloch_range wz;      /* in the frame of the RF */
    double rate;         /* bounds |wz| plus the relaxation rates */
    bloch_stair *stairs; /* room for BLOCH_MOST_SMOOTH_STEPS */
} stretch;

/* Steps that follow other steps join their operation. */
static bloch_status add_steps(const stretch *s, bloch_place place, size_t count) {
    bloch_array *all = &s->draft->plan->operations;
    bloch_operation *last =
        all->count > s->first_operation ? (bloch_operation *)all->items + all->count - 1 : NULL;
    if (last != NULL && last->kind == BLOCH_PLAY_STEPS) {
        last->count += count;
        return BLOCH_OK;
    }
    const bloch_operation steps = {.kind = BLOCH_PLAY_STEPS, .count = count, .steps = place};
    return BLOCH_APPEND(s->draft, all, &steps);
}

static bloch_reader reader_at(const stretch *s, bloch_place place) {
    return bloch_reader_at(&s->draft->plan->experiment->view, place);
}

/* Reads the steps into s->stairs, in the frame that turns with the RF. Returns their duration, and
 * sets the largest |rf|. */
static bloch_sum read_stairs(const stretch *s, bloch_place place, size_t count, double *peak) {
    bloch_reader reader = reader_at(s, place);
    bloch_sum time = {0.0, 0.0};
    *peak = 0.0;
    for (size_t k = 0; k < count; k++) {
        bloch_stair *stair = &s->stairs[k];
        stair->dt = bloch_read_step(&reader, &stair->rf).dt;
        if (s->field.rf_frequency != 0.0) {
            stair->rf =
                bloch_phasor_product(stair->rf, bloch_turn_over(-s->field.rf_frequency, time));
        }
        const double size = bloch_magnitude(stair->rf);
        *peak = size > *peak ? size : *peak;
        bloch_add(&time, stair->dt);
    }
    return time;
}

/* Composes the block and its steps on probes. The error grows with |wz|, b1 and the rates, so the
 * probes have the largest b1, and the ends of the other ranges. */
static bloch_status find_error(const stretch *s, const bloch_smooth *block, bloch_place place,
                               size_t count, double *error) {
    const bloch_bounds *b = &s->draft->bounds;
    const double rates[PROBES][3] = {{b->R2.high, b->R2.high, b->R1.high},
                                     {b->R2.high, b->R2.high, b->R1.low},
                                     {b->R2.low, b->R2.low, b->R1.high},
                                     {b->R2.low, b->R2.low, b->R1.low}};
    const double along[PROBES] = {0.0, 1.0, 0.2, 0.85};
    double offsets[PROBES];
    for (size_t i = 0; i < PROBES; i++) {
        offsets[i] = s->wz.low + along[i] * (s->wz.high - s->wz.low) - block->offset;
    }
    bloch_experiment probes = *s->draft->plan->experiment;
    probes.has_nan = false;
    probes.spins = (bloch_spins){.R = {rates[0], PROBES},
                                 .offset = {offsets, PROBES},
                                 .b1 = {.re = &b->gain, .rows = 1, .count = 1},
                                 .receive.rows = 1};
    bloch_operation operations[] = {{.kind = BLOCH_PLAY_STEPS, .count = count, .steps = place},
                                    {.kind = BLOCH_PLAY_SMOOTH, .count = 1}};
    bloch_program maps[] = {{.first = 0, .count = 1, .passes = 1, .scale = 1.0, .open_end = true},
                            {.first = 1, .count = 1, .passes = 1, .scale = 1.0}};
    bloch_smooth copy = *block;
    const bloch_plan trial = {.experiment = &probes,
                              .columns = s->draft->plan->columns,
                              .single_spins = true,
                              .operations = {operations, 2, 2},
                              .maps = {maps, 2, 2},
                              .smooth = {&copy, 1, 1},
                              .spin_count = PROBES};
    double table[PROBES][2][BLOCH_MAP_NUMBERS];
    const bloch_machine *machine = s->draft->machine;
    BLOCH_TRY(machine->compose(machine->kernel, &trial, table[0][0], s->draft->error));
    *error = 0.0;
    for (size_t p = 0; p < PROBES; p++) {
        for (size_t i = 0; i < 12; i++) {
            const bool on_diagonal = i < 9 && i % 4 == 0;
            const double kept =
                on_diagonal ? table[p][0][12 + i / 4] - table[p][1][12 + i / 4] : 0.0;
            const double difference = fabs(table[p][0][i] + kept - table[p][1][i]);
            *error = difference > *error || isnan(difference) ? difference : *error;
        }
    }
    return BLOCH_OK;
}

/* Adds the block if it is less work than its steps, and as exact. */
static bloch_status try_block(const stretch *s, bloch_place place, size_t count, bloch_sum time,
                              bool *added) {
    bloch_draft *draft = s->draft;
    bloch_plan *plan = draft->plan;
    const bloch_step *f = &s->field;
    bloch_smooth block = {.half_time = 0.5 * bloch_total(time),
                          .offset = f->offset - f->rf_frequency,
                          .grad = {f->grad[0], f->grad[1], f->grad[2]},
                          .turn = bloch_turn_change(f->rf_frequency * bloch_total(time))};
    *added = false;
    if (!(block.half_time > 0.0) ||
        !bloch_fit_stairs(s->stairs, count, s->rate, draft->bounds.gain, &block) ||
        bloch_smooth_work(&block) >= (double)count) {
        return BLOCH_OK;
    }
    double error = 0.0;
    BLOCH_TRY(find_error(s, &block, place, count, &error));
    /* What rounding does to the steps themselves: a random walk, and the angle of their frames. */
    const double rounding =
        0x1p-53 * (24.0 + sqrt((double)count) + 4.0 * fabs(f->rf_frequency) * block.half_time);
    *added = error <= rounding;
    if (!*added) {
        return BLOCH_OK;
    }
    const bloch_operation operation = {
        .kind = BLOCH_PLAY_SMOOTH, .count = 1, .smooth = plan->smooth.count};
    BLOCH_TRY(BLOCH_APPEND(draft, &plan->smooth, &block));
    return BLOCH_APPEND(draft, &plan->operations, &operation);
}

/* Lists `count` steps of the stretch from `*place` on, and moves that past them. What does not make
 * one block is cut into equal pieces, which are tried in turn. */
static bloch_status list_piece(const stretch *s, bloch_place *place, size_t count) {
    size_t pieces = (count - 1) / BLOCH_MOST_SMOOTH_STEPS + 1;
    bool added = false;
    if (pieces == 1 && count >= BLOCH_FEWEST_SMOOTH_STEPS) {
        double peak = 0.0;
        const bloch_sum time = read_stairs(s, *place, count, &peak);
        const double half_angle = 0.5 * time.rounded * hypot(s->rate, s->draft->bounds.gain * peak);
        const double needed = ceil(half_angle / BLOCH_SMOOTH_HALF_ANGLE);
        pieces = needed > 2.0 ? (size_t)fmin(needed, (double)count) : 2;
        BLOCH_TRY(needed <= 1.0 ? try_block(s, *place, count, time, &added) : BLOCH_OK);
        BLOCH_TRY(bloch_draft_advance(s->draft, 8 * count));
    }
    if (added || count / pieces < BLOCH_FEWEST_SMOOTH_STEPS) {
        BLOCH_TRY(added ? BLOCH_OK : add_steps(s, *place, count));
        bloch_reader reader = reader_at(s, *place);
        for (size_t k = 0; k < count; k++) {
            (void)bloch_read_step(&reader, NULL);
        }
        *place = reader.place;
        return BLOCH_OK;
    }
    for (size_t i = 0; i < pieces; i++) {
        BLOCH_TRY(list_piece(s, place, count / pieces + (i < count % pieces)));
    }
    return BLOCH_OK;
}

/* A step without RF fits into any frame. */
static bool continues(const bloch_step *field, const bloch_step *step) {
    return step->offset == field->offset && step->grad[0] == field->grad[0] &&
           step->grad[1] == field->grad[1] && step->grad[2] == field->grad[2] &&
           (step->rf_frequency == field->rf_frequency || !step->driven);
}

static bloch_status list_stretches(stretch *s, bloch_place place, size_t count) {
    const bloch_bounds *bounds = &s->draft->bounds;
    bloch_reader reader = reader_at(s, place);
    bloch_step next = bloch_read_step(&reader, NULL);
    while (count > 0) {
        s->field = next;
        size_t length = 1;
        for (; length < count; length++) {
            next = bloch_read_step(&reader, NULL);
            if (!continues(&s->field, &next)) {
                break;
            }
        }
        s->wz = bloch_wz_range(bounds, s->field.offset - s->field.rf_frequency, s->field.grad);
        s->rate = fmax(-s->wz.low, s->wz.high) + fmax(bounds->R2.high, bounds->R1.high);
        BLOCH_TRY(list_piece(s, &place, length));
        count -= length;
    }
    return BLOCH_OK;
}

bloch_status bloch_list_pulse(bloch_draft *draft, bloch_place place, size_t count,
                              bloch_program *program) {
    const bloch_plan *plan = draft->plan;
    stretch s = {.draft = draft, .first_operation = plan->operations.count};
    const bool is_eager = plan->wishes.style == BLOCH_PLAN_EAGER;
    const size_t composed = plan->kind_count > 0 && !is_eager ? plan->kind_count : draft->spins;
    bloch_status status = BLOCH_OK;
    if (count < BLOCH_FEWEST_SMOOTH_STEPS || composed < BLOCH_FEWEST_SMOOTH_SPINS ||
        plan->columns.channels > 1 || plan->smooth.count >= BLOCH_MOST_SMOOTH_BLOCKS) {
        status = add_steps(&s, place, count);
    } else {
        const size_t room = count < BLOCH_MOST_SMOOTH_STEPS ? count : BLOCH_MOST_SMOOTH_STEPS;
        s.stairs = malloc(room * sizeof *s.stairs);
        status = s.stairs == NULL ? bloch_planner_out_of_memory(draft)
                                  : list_stretches(&s, place, count);
        free(s.stairs);
    }
    *program = (bloch_program){.first = s.first_operation,
                               .count = plan->operations.count - s.first_operation,
                               .passes = 1,
                               .scale = 1.0,
                               .open_end = true};
    return status;
}
