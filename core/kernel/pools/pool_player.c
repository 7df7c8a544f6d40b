#include "pool_player.h"

#include "plan/segment.h"

#include <math.h>

/* Of the least pivot of a steady state: below the first it is rounding alone, and below the second
 * fewer than seven digits of the state are sure. */
#define SINGULAR_PIVOT 0x1p-46
#define INEXACT_PIVOT 0x1p-30

bool goes_on(player *p, double work) {
    calculus *c = &p->calculus;
    attempt *a = p->attempt;
    a->unreported += work;
    if ((double)c->effort * p->plan->product_work > BLOCH_POOL_TASK_WORK) {
        const double fresh = fmax(0.0, a->unreported - a->repeated);
        a->repeated -= a->unreported - fresh;
        a->reported += fresh;
        a->unreported = 0.0;
        c->effort = 0;
        a->is_stopped |= !bloch_advance(a->worker, fresh);
    }
    return !a->is_stopped && c->mode == a->mode;
}

/* ---- Pieces ---------------------------------------------------------------------------------- */

/* Forgets all of them, or those that depend on the tape. */
static void forget_pieces(calculus *c, kept_piece *pieces, bool all) {
    for (kept_piece *piece = pieces; piece < pieces + BLOCH_KEPT_PIECES; piece++) {
        if (piece->number != BLOCH_NONE && (all || piece->motion.map->made_by != GIVEN)) {
            release(c, piece->motion.map);
            piece->number = BLOCH_NONE;
        }
    }
}

/* `work` is counted as done, a step at a time. */
static void follow_pulse(player *p, const bloch_piece *pulse, motion *m, double work) {
    stretch *s = &p->stretch;
    const double frequency = bloch_move_to_pulse(&s->reader, pulse);
    s->clock = (bloch_sum){0.0, 0.0};
    open_stretch(s, pulse->steps, frequency);
    const calculus_mode tried = p->attempt->mode;
    p->attempt->mode = p->calculus.mode;
    if (m->is_map && compose_palindrome(&p->calculus, &p->equations, s, m)) {
        p->attempt->unreported += work;
    } else {
        const double each = work / (double)pulse->steps;
        const seen_step *step = NULL;
        do {
            step = play_next_step(&p->calculus, &p->equations, s, m);
        } while (step != NULL && goes_on(p, each * (double)step->count));
    }
    p->attempt->mode = tried;
    if (frequency != 0.0) {
        owe_turn(m, turn_after(frequency, s->clock));
    }
}

static double *shared_map_of(const player *p, const bloch_piece *pulse) {
    const bloch_pool_plan *plan = p->plan;
    return plan->shared_maps +
           (p->out.spin * plan->shared.count + pulse->shared) * plan->shared_numbers;
}

static size_t shared_bytes(const player *p) {
    const size_t numbers = (1 + p->calculus.parameters) * p->calculus.layout.size * LANES;
    BLOCH_ASSERT(numbers == p->plan->shared_numbers - BLOCH_SHARED_HEADER);
    return numbers * sizeof(double);
}

void compose_shared(player *p, size_t spin, const bloch_piece *pulse) {
    p->out.spin = p->stretch.spin = spin;
    load_equations(&p->calculus, &p->equations, &p->experiment->spins, spin);
    motion m = start_motion(true);
    follow_pulse(p, pulse, &m, bloch_composing_work(p->plan, pulse));
    const double header[BLOCH_SHARED_HEADER] = {m.entry.re,
                                                m.entry.im,
                                                m.axis.re,
                                                m.axis.im,
                                                m.owed.re,
                                                m.owed.im,
                                                p->equations.is_inexact};
    double *numbers = shared_map_of(p, pulse);
    memcpy(numbers, header, sizeof header);
    memcpy(numbers + BLOCH_SHARED_HEADER, m.map->planes, shared_bytes(p));
}

static void fetch_shared(player *p, const bloch_piece *pulse, motion *m) {
    const double *n = shared_map_of(p, pulse);
    *m = (motion){
        .is_map = true,
        .map = take_matrix(&p->calculus, p->calculus.parameters > 0 ? OF_ALL_PLANES : OF_VALUES),
        .entry = {n[0], n[1]},
        .axis = {n[2], n[3]},
        .owed = {n[4], n[5]}};
    p->equations.is_inexact |= n[6] != 0.0;
    memcpy(m->map->planes, n + BLOCH_SHARED_HEADER, shared_bytes(p));
}

/* A piece that many tapes would each have to sweep is better made once, with all its planes. */
static bool serves_many_tapes(const player *p, const bloch_piece *piece, bool is_gap) {
    const bloch_pool_task *task = p->out.task;
    double tapes = (double)(piece->shots < task->shots ? piece->shots : task->shots);
    tapes *= task->shots > 1 ? (double)p->plan->played_passes : 1.0;
    tapes *= is_gap && p->experiment->pools.is_uniform ? (double)task->spins : 1.0;
    return tapes > (double)p->calculus.parameters;
}

static const motion *piece_of(player *p, const bloch_operation *operation) {
    calculus *c = &p->calculus;
    const bool is_gap = operation->kind == BLOCH_PLAY_GAP;
    const size_t number = is_gap ? operation->gap.kept : operation->map.first;
    kept_piece *kept = (is_gap ? p->gaps : p->pulses) + number % BLOCH_KEPT_PIECES;
    if (kept->number == number) {
        return &kept->motion;
    }
    release(c, kept->number == BLOCH_NONE ? NULL : kept->motion.map);
    *kept = (kept_piece){number, start_motion(true)};
    const bloch_piece *piece =
        (const bloch_piece *)(is_gap ? p->plan->gaps.items : p->plan->pulses.items) + number;
    if (!is_gap && piece->way == BLOCH_SHARED) {
        fetch_shared(p, piece, &kept->motion);
        return &kept->motion;
    }
    const bool goes_forward = c->mode == REVERSE && serves_many_tapes(p, piece, is_gap);
    c->mode = goes_forward ? FORWARD : c->mode;
    if (is_gap) {
        kept->motion.map = exponential_of(c, &p->equations, operation->gap.sums.time, 0.0, 0.0);
    } else {
        follow_pulse(p, piece, &kept->motion, 0.0);
    }
    c->mode = goes_forward ? REVERSE : c->mode;
    return &kept->motion;
}

/* ---- Operations ------------------------------------------------------------------------------ */

static void forget_tape(player *p) {
    forget_pieces(&p->calculus, p->gaps, false);
    forget_pieces(&p->calculus, p->pulses, false);
    clear_tape(&p->calculus);
    p->out.sweeps = 0;
}

static void start_shot(player *p, motion *m) {
    if (p->attempt->mode == REVERSE) {
        forget_tape(p);
    }
    start_state(&p->calculus, &p->equations, &p->experiment->spins, p->out.spin);
    *m = start_motion(false);
}

/* A map is composed only of passes that do not reset, and it gives no outputs. */
void play_pool_events(player *p, motion *m, unsigned events) {
    calculus *c = &p->calculus;
    events &= m->is_map ? (unsigned)BLOCH_SPOILS : ~0U;
    if (events & (BLOCH_SAMPLES | BLOCH_RECORDS_BEFORE)) {
        face_axis(c, m, X_AXIS);
    }
    if (events & BLOCH_SAMPLES) {
        put_pool_sample(c, &p->equations, &p->out);
    }
    if (events & BLOCH_RECORDS_BEFORE) {
        put_pool_record(c, &p->equations, &p->out);
    }
    if (events & BLOCH_SPOILS) {
        spoil_motion(c, m);
    }
    if (events & BLOCH_RESETS) {
        start_shot(p, m);
    }
    if (events & BLOCH_RECORDS_AFTER) {
        face_axis(c, m, X_AXIS);
        put_pool_record(c, &p->equations, &p->out);
    }
}

/* The spin's own offset is a turn, so that the map of a gap depends on its length alone. */
static bool play_gap(player *p, motion *m, const bloch_operation *operation, double work) {
    const bloch_spins *spins = &p->experiment->spins;
    const bloch_gap *gap = &operation->gap.sums;
    double angle = gap->angle + gap->time * bloch_scalar_or_zero(spins->offset, p->out.spin);
    for (size_t axis = 0; spins->position.data != NULL && axis < 3; axis++) {
        angle += gap->area[axis] * bloch_item(spins->position, 3, p->out.spin)[axis];
    }
    const bloch_phasor turn = angle == 0.0 ? (bloch_phasor){0.0, 0.0} : bloch_turn_change(angle);
    for (size_t i = 0; i < operation->count; i++) {
        if (gap->time > 0.0) {
            follow_map(&p->calculus, m, piece_of(p, operation)->map);
            owe_turn(m, turn);
        }
        play_pool_events(p, m, operation->events);
        if (!goes_on(p, work)) {
            return false;
        }
    }
    return true;
}

static bool play_pulse(player *p, motion *m, const bloch_operation *operation, double work) {
    const bloch_piece *piece = (const bloch_piece *)p->plan->pulses.items + operation->map.first;
    const bloch_phasor phase = operation->map.phase;
    if (piece->way == BLOCH_COMPOSED || piece->way == BLOCH_SHARED) {
        const motion *pulse = piece_of(p, operation);
        if (!goes_on(p, 0.0)) {
            return false;
        }
        face_axis(&p->calculus, m, bloch_phasor_product(phase, pulse->entry));
        follow_map(&p->calculus, m, pulse->map);
        m->axis = bloch_phasor_product(phase, pulse->axis);
        m->owed = pulse->owed;
    } else {
        BLOCH_ASSERT(!m->is_map);
        m->axis = bloch_phasor_quotient(m->axis, phase);
        follow_pulse(p, piece, m, work);
        work = 0.0;
        m->axis = bloch_phasor_product(m->axis, phase);
        if (!goes_on(p, 0.0)) {
            return false;
        }
    }
    play_pool_events(p, m, operation->events);
    return goes_on(p, work);
}

static bool play_steps(player *p, motion *m, const bloch_operation *operation, double work) {
    bloch_move_reader(&p->stretch.reader, operation->steps);
    open_stretch(&p->stretch, operation->count, 0.0);
    for (;;) {
        const seen_step *step = play_next_step(&p->calculus, &p->equations, &p->stretch, m);
        if (step == NULL) {
            return true;
        }
        play_pool_events(p, m, step->events);
        if (!goes_on(p, work * (double)step->count)) {
            return false;
        }
    }
}

bool play_pool_operation(player *p, motion *m, size_t index) {
    const bloch_operation *operation = bloch_operation_at(&p->plan->listing, index);
    const double work = bloch_pool_work(p->plan, index);
    return operation->kind == BLOCH_PLAY_GAP   ? play_gap(p, m, operation, work)
           : operation->kind == BLOCH_PLAY_MAP ? play_pulse(p, m, operation, work)
                                               : play_steps(p, m, operation, work);
}

/* ---- Spins ----------------------------------------------------------------------------------- */

/* Rounding leaves the map of a pass unsure by a share of all that happens in it. */
static bool settle(player *p, matrix *pass) {
    const bloch_experiment *e = p->experiment;
    const double activity =
        (e->field_bound + e->pools.rate_bound) * e->view.largest[BLOCH_DT] * (double)e->view.steps;
    const double least_pivot = settle_state(&p->calculus, pass, fmin(1.0, activity));
    if (least_pivot < SINGULAR_PIVOT) {
        bloch_report_singular(p->attempt->worker, p->out.spin + 1);
        p->attempt->is_stopped = true;
    }
    p->equations.is_inexact |= least_pivot < INEXACT_PIVOT;
    return goes_on(p, 0.0);
}

/* Takes the state to the steady state, or through all the passes that are squared. */
static bool use_pass_as_map(player *p, motion *state) {
    calculus *c = &p->calculus;
    motion pass = start_motion(true);
    for (size_t i = p->out.task->first_operation; i < p->out.task->end_operation; i++) {
        if (!play_pool_operation(p, &pass, i)) {
            return false;
        }
    }
    face_axis(c, &pass, pass.entry);
    pass.map = pass.map == NULL ? zero_matrix(c, live_size(c)) : pass.map;
    face_axis(c, state, pass.entry);
    const bool is_settled = p->experiment->options.steady == 0 || settle(p, pass.map);
    for (size_t left = p->plan->squared_passes; left > 0; left /= 2) {
        if (left % 2 == 1) {
            apply_to_state(c, pass.map);
        }
        if (left > 1) {
            replace(c, &pass.map, chain_of(c, pass.map, pass.map, NULL));
        }
    }
    release(c, pass.map);
    return is_settled;
}

bool begin_spin(player *p, size_t spin) {
    const bloch_experiment *e = p->experiment;
    calculus *c = &p->calculus;
    p->out.spin = spin;
    p->out.sample = 0;
    p->out.record = p->out.task->first_record;
    p->equations.is_inexact = false;
    forget_tape(p);
    forget_pieces(c, p->pulses, true);
    if (p->equations.still == NULL || !e->pools.is_uniform) {
        forget_pieces(c, p->gaps, true);
        load_equations(c, &p->equations, &e->spins, p->out.spin);
    }
    p->stretch.spin = p->out.spin;
    p->stretch.clock = (bloch_sum){0.0, 0.0};
    start_shot(p, &p->state);
    return (e->options.steady == 0 && p->plan->squared_passes == 0) ||
           use_pass_as_map(p, &p->state);
}

bool end_spin(player *p) {
    const bloch_pool_plan *plan = p->plan;
    const bloch_experiment *e = p->experiment;
    if (plan->listing.wishes.records && e->options.record == BLOCH_RECORD_FINAL &&
        p->out.task->end_operation == plan->listing.operations.count) {
        p->out.record = 0;
        play_pool_events(p, &p->state, BLOCH_RECORDS_AFTER);
    }
    if (p->equations.is_inexact) {
        bloch_report_inexact(p->attempt->worker, p->out.spin + 1);
    }
    return goes_on(p, 0.0);
}
