/* Plays a plan with pools. A task tries its derivatives in reverse, and starts again forward if the
 * tape runs out or there are too many outputs. Nothing in that depends on the threads. */
#include "kernel/entry_points.h"
#include "plan/segment.h"
#include "pool_outputs.h"
#include "stretch.h"

#include <math.h>

/* Of the least pivot of a steady state: below the first it is rounding alone, and below the second
 * fewer than seven digits of the state are sure. */
#define SINGULAR_PIVOT 0x1p-46
#define INEXACT_PIVOT 0x1p-30

typedef struct kept_piece {
    size_t number; /* BLOCH_NONE if the place is empty */
    motion motion;
} kept_piece;

typedef struct player {
    calculus calculus;
    equations equations;
    stretch stretch;
    pool_outputs out;
    kept_piece gaps[BLOCH_KEPT_PIECES], pulses[BLOCH_KEPT_PIECES];
    const bloch_pool_plan *plan;
    const bloch_experiment *experiment;
    bloch_worker *worker;
    calculus_mode mode; /* that the task is being tried in */
    double unreported;  /* work */
    double repeated;    /* the work that a failed try has reported already */
    double reported;
    bool is_stopped; /* for good: it was cancelled, or has no steady state */
} player;

/* Counts work as done. False if the try is over. */
static bool goes_on(player *p, double work) {
    calculus *c = &p->calculus;
    p->unreported += work;
    if ((double)c->effort * p->plan->product_work > BLOCH_POOL_TASK_WORK) {
        const double fresh = fmax(0.0, p->unreported - p->repeated);
        p->repeated -= p->unreported - fresh;
        p->reported += fresh;
        p->unreported = 0.0;
        c->effort = 0;
        p->is_stopped |= !bloch_advance(p->worker, fresh);
    }
    return !p->is_stopped && c->mode == p->mode;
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

static void compose_pulse(player *p, const bloch_piece *piece, motion *m) {
    stretch *s = &p->stretch;
    s->clock = (bloch_sum){0.0, 0.0};
    open_stretch(s, piece->place, piece->steps, true);
    const calculus_mode tried = p->mode;
    p->mode = p->calculus.mode;
    while (play_next_step(&p->calculus, &p->equations, s, m) != NULL && goes_on(p, 0.0)) {
    }
    p->mode = tried;
    if (s->frequency != 0.0) {
        owe_turn(m, bloch_turn_change(s->frequency * bloch_total(s->clock)));
    }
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
    const bool goes_forward = c->mode == REVERSE && serves_many_tapes(p, piece, is_gap);
    c->mode = goes_forward ? FORWARD : c->mode;
    if (is_gap) {
        kept->motion.map = exponential_of(c, &p->equations, operation->gap.sums.time, 0.0, 0.0);
    } else {
        compose_pulse(p, piece, &kept->motion);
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
    if (p->mode == REVERSE) {
        forget_tape(p);
    }
    start_state(&p->calculus, &p->equations, &p->experiment->spins, p->out.spin);
    *m = start_motion(false);
}

/* A map is composed only of passes that do not reset, and it gives no outputs. */
static void play_events(player *p, motion *m, unsigned events) {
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
        play_events(p, m, operation->events);
        if (!goes_on(p, work)) {
            return false;
        }
    }
    return true;
}

static bool play_pulse(player *p, motion *m, const bloch_operation *operation, double work) {
    const motion *pulse = piece_of(p, operation);
    if (!goes_on(p, work)) {
        return false;
    }
    face_axis(&p->calculus, m, bloch_phasor_product(operation->map.phase, pulse->entry));
    follow_map(&p->calculus, m, pulse->map);
    m->axis = bloch_phasor_product(operation->map.phase, pulse->axis);
    m->owed = pulse->owed;
    play_events(p, m, operation->events);
    return goes_on(p, 0.0);
}

static bool play_steps(player *p, motion *m, const bloch_operation *operation, double work) {
    open_stretch(&p->stretch, operation->steps, operation->count, false);
    for (;;) {
        const seen_step *step = play_next_step(&p->calculus, &p->equations, &p->stretch, m);
        if (step == NULL) {
            return true;
        }
        play_events(p, m, step->events);
        if (!goes_on(p, work * (double)step->count)) {
            return false;
        }
    }
}

static bool play_pass(player *p, motion *m) {
    for (size_t i = p->out.task->first_operation; i < p->out.task->end_operation; i++) {
        const bloch_operation *operation = bloch_operation_at(&p->plan->listing, i);
        const double work = bloch_pool_work(p->plan, operation);
        const bool played = operation->kind == BLOCH_PLAY_GAP   ? play_gap(p, m, operation, work)
                            : operation->kind == BLOCH_PLAY_MAP ? play_pulse(p, m, operation, work)
                                                                : play_steps(p, m, operation, work);
        if (!played) {
            return false;
        }
    }
    return true;
}

/* ---- Spins ----------------------------------------------------------------------------------- */

/* Rounding leaves the map of a pass unsure by a share of all that happens in it. */
static bool settle(player *p, matrix *pass) {
    const bloch_experiment *e = p->experiment;
    const double activity =
        (e->field_bound + e->pools.rate_bound) * e->view.largest[BLOCH_DT] * (double)e->view.steps;
    const double least_pivot = settle_state(&p->calculus, pass, fmin(1.0, activity));
    if (least_pivot < SINGULAR_PIVOT) {
        bloch_report_singular(p->worker, p->out.spin + 1);
        p->is_stopped = true;
    }
    p->equations.is_inexact |= least_pivot < INEXACT_PIVOT;
    return goes_on(p, 0.0);
}

/* Takes the state to the steady state, or through all the passes that are squared. */
static bool use_pass_as_map(player *p, motion *state) {
    calculus *c = &p->calculus;
    motion pass = start_motion(true);
    if (!play_pass(p, &pass)) {
        return false;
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
            replace(c, &pass.map, chain_of(c, pass.map, pass.map));
        }
    }
    release(c, pass.map);
    return is_settled;
}

static bool play_spin(player *p) {
    const bloch_pool_plan *plan = p->plan;
    const bloch_experiment *e = p->experiment;
    calculus *c = &p->calculus;
    forget_tape(p);
    forget_pieces(c, p->pulses, true);
    if (p->equations.still == NULL || !e->pools.is_uniform) {
        forget_pieces(c, p->gaps, true);
        load_equations(c, &p->equations, &e->spins, p->out.spin);
    }
    p->stretch.spin = p->out.spin;
    p->stretch.clock = (bloch_sum){0.0, 0.0};
    motion state;
    start_shot(p, &state);
    if ((e->options.steady != 0 || plan->squared_passes > 0) && !use_pass_as_map(p, &state)) {
        return false;
    }
    for (size_t pass = 0; pass < plan->played_passes; pass++) {
        if (!play_pass(p, &state)) {
            return false;
        }
    }
    if (plan->listing.wishes.records && e->options.record == BLOCH_RECORD_FINAL &&
        p->out.task->end_operation == plan->listing.operations.count) {
        p->out.record = 0;
        play_events(p, &state, BLOCH_RECORDS_AFTER);
    }
    if (p->equations.is_inexact) {
        bloch_report_inexact(p->worker, p->out.spin + 1);
    }
    return goes_on(p, 0.0);
}

/* ---- Tasks ----------------------------------------------------------------------------------- */

/* A thread's memory is its player, and then these. */
typedef struct memory_parts {
    size_t rf, sums, matrices;
    size_t reserve; /* of `matrices`: what is needed besides the tape */
} memory_parts;

static size_t whole_vectors(size_t bytes) {
    return (bytes + sizeof(vec) - 1) / sizeof(vec) * sizeof(vec);
}

static size_t parameters_of(const bloch_pool_plan *plan) {
    const size_t pools = plan->listing.experiment->sizes.pools;
    return plan->listing.wishes.slopes ? BLOCH_SPIN_PARAMETERS * pools : 0;
}

static size_t kept_count(const bloch_array *pieces) {
    return pieces->count < BLOCH_KEPT_PIECES ? pieces->count : BLOCH_KEPT_PIECES;
}

static memory_parts memory_of(const bloch_pool_plan *plan) {
    enum { MOTION_MATRICES = 4, TAPED_FOR_A_STEP = 256 };
    const bloch_experiment *e = plan->listing.experiment;
    const layout l = layout_of(e->sizes.pools, e->pools.semisolids);
    const size_t parameters = parameters_of(plan);
    const size_t values = matrix_bytes(&l, parameters, OF_VALUES);
    const size_t held = kept_count(&plan->gaps) + kept_count(&plan->pulses) + STRETCH_MATRICES +
                        EXPONENTIAL_MATRICES + MOTION_MATRICES;
    memory_parts parts = {.rf = whole_vectors(e->sizes.channels * sizeof(bloch_phasor)),
                          .sums = whole_vectors(summed_planes(plan) * e->sizes.samples *
                                                e->sizes.coils * sizeof(bloch_phasor)),
                          .reserve = (held + EQUATION_MATRICES) * values};
    parts.matrices = parts.reserve;
    if (parameters > 0) {
        /* What is held may have all planes, or an adjoint. */
        parts.reserve += held * (values + matrix_bytes(&l, parameters, OF_ALL_PLANES));
        const double steps = (double)e->view.steps * (1.0 + (double)plan->played_passes) + 1.0;
        const double tape = fmin(steps * TAPED_FOR_A_STEP * (double)values, BLOCH_POOL_TAPE_BYTES);
        parts.matrices = 2 * parts.reserve + whole_vectors((size_t)tape);
    }
    return parts;
}

static bool try_task(player *p, const bloch_pool_task *task, calculus_mode mode) {
    const bloch_pool_plan *plan = p->plan;
    const bloch_experiment *e = p->experiment;
    const memory_parts parts = memory_of(plan);
    char *memory = (char *)(p + 1);
    p->stretch.plan = &plan->listing;
    p->stretch.rf = (void *)memory;
    p->out = (pool_outputs){.plan = plan, .task = task, .sums = (void *)(memory + parts.rf)};
    memset(p->out.sums, 0,
           summed_planes(plan) * task->samples * e->sizes.coils * sizeof(bloch_phasor));
    p->mode = mode;
    p->calculus.layout = layout_of(e->sizes.pools, e->pools.semisolids);
    p->calculus.parameters = parameters_of(plan);
    p->calculus.reserve = parts.reserve;
    start_calculus(&p->calculus, mode, memory + parts.rf + parts.sums, parts.matrices);
    start_equations(&p->equations, &plan->quadrature);
    for (size_t i = 0; i < BLOCH_KEPT_PIECES; i++) {
        p->gaps[i].number = p->pulses[i].number = BLOCH_NONE;
    }
    for (size_t i = 0; i < task->spins; i++) {
        p->out.spin = bloch_spin_at(&plan->listing, task->first_position + i);
        p->out.sample = 0;
        p->out.record = task->first_record;
        p->equations.is_inexact = false;
        if (!bloch_is_masked(e, p->out.spin)) {
            if (!play_spin(p)) {
                return false;
            }
        } else if (task->first_operation == 0) {
            put_masked_records(&p->out);
        }
    }
    return true;
}

static void run_task(const void *context, size_t index, void *scratch, bloch_worker *worker) {
    const bloch_pool_plan *plan = context;
    const bloch_pool_task *task = (const bloch_pool_task *)plan->tasks.items + index;
    player *p = scratch;
    p->plan = plan;
    p->experiment = plan->listing.experiment;
    p->worker = worker;
    p->unreported = p->repeated = p->reported = 0.0;
    p->is_stopped = false;
    const bloch_wishes *wishes = &plan->listing.wishes;
    const calculus_mode for_slopes = wishes->style == BLOCH_PLAN_PLAIN ? FORWARD : REVERSE;
    if (!try_task(p, task, wishes->slopes ? for_slopes : VALUES) && !p->is_stopped) {
        p->repeated = p->reported;
        p->unreported = 0.0;
        (void)try_task(p, task, FORWARD);
    }
    if (!p->is_stopped && bloch_advance(worker, fmax(0.0, p->unreported - p->repeated)) &&
        wishes->signal && bloch_begin_turn(worker)) {
        add_pool_sums(&p->out);
        bloch_end_turn(worker);
    }
}

bloch_job KERNEL_SYMBOL(play_pools)(const bloch_pool_plan *plan) {
    const bloch_experiment *e = plan->listing.experiment;
    const memory_parts parts = memory_of(plan);
    const bool composes = e->options.steady != 0 || plan->squared_passes > 0;
    const double passes = (double)plan->played_passes + composes;
    return (bloch_job){.run = run_task,
                       .context = plan,
                       .tasks = plan->tasks.count,
                       .scratch_bytes = sizeof(player) + parts.rf + parts.sums + parts.matrices,
                       .work = plan->pass_work * passes * (double)e->sizes.spins};
}
