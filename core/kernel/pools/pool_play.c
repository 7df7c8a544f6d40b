/* Plays a plan with pools. A task tries its derivatives in reverse, and starts again forward if the
 * tape runs out or there are too many outputs. Nothing in that depends on the threads. */
#include "kernel/entry_points.h"
#include "pool_lanes.h"

#include <math.h>

/* A thread's memory is the sums of its task, and for each of its players the struct and the rest.
 */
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

static size_t player_bytes(const memory_parts *parts) {
    return sizeof(player) + parts->rf + parts->matrices;
}

static void start_player(player *p, const memory_parts *parts, const pool_outputs *out,
                         attempt *a) {
    const bloch_pool_plan *plan = out->plan;
    const bloch_experiment *e = plan->listing.experiment;
    char *memory = (char *)(p + 1);
    p->plan = plan;
    p->experiment = e;
    p->attempt = a;
    p->out = *out;
    p->stretch.plan = &plan->listing;
    p->stretch.reader = (bloch_reader){.view = &e->view, .columns = plan->listing.columns};
    p->stretch.rf = (void *)memory;
    p->calculus.layout = layout_of(e->sizes.pools, e->pools.semisolids);
    p->calculus.parameters = parameters_of(plan);
    p->calculus.reserve = parts->reserve;
    start_calculus(&p->calculus, a->mode, memory + parts->rf, parts->matrices);
    start_equations(&p->equations, &plan->quadrature, plan->duration);
    for (size_t i = 0; i < BLOCH_KEPT_PIECES; i++) {
        p->gaps[i].number = p->pulses[i].number = BLOCH_NONE;
    }
}

/* The players keep abreast, so that the lanes can take all their states through an operation. */
static bool play_together(player *const *players, size_t count) {
    const bloch_pool_plan *plan = players[0]->plan;
    const bloch_pool_task *task = players[0]->out.task;
    pool_lanes lanes;
    if (plan->spins_together > 1) {
        load_lanes(&lanes, players, count);
    }
    bool goes = true;
    for (size_t pass = 0; goes && pass < plan->played_passes; pass++) {
        for (size_t i = task->first_operation; goes && i < task->end_operation; i++) {
            const bool in_lanes = bloch_way_at(plan, i) == BLOCH_IN_LANES;
            goes = !in_lanes || play_in_lanes(&lanes, i);
            for (size_t k = 0; goes && !in_lanes && k < count; k++) {
                goes = play_pool_operation(players[k], &players[k]->state, i);
            }
        }
    }
    for (size_t k = 0; goes && k < count; k++) {
        goes = end_spin(players[k]);
    }
    return goes;
}

static bool try_task(const pool_outputs *out, attempt *a) {
    const bloch_pool_plan *plan = out->plan;
    const bloch_pool_task *task = out->task;
    const bloch_experiment *e = plan->listing.experiment;
    const memory_parts parts = memory_of(plan);
    memset(out->sums, 0,
           summed_planes(plan) * task->samples * e->sizes.coils * sizeof(bloch_phasor));
    player *players[LANES];
    size_t started = 0;
    size_t count = 0;
    for (size_t i = 0; i < task->spins; i++) {
        const size_t spin = bloch_spin_at(&plan->listing, task->first_position + i);
        if (bloch_is_masked(e, spin)) {
            if (task->first_operation == 0) {
                put_masked_records(plan, spin);
            }
            continue;
        }
        if (count == started) {
            players[started++] =
                (void *)((char *)out->sums + parts.sums + count * player_bytes(&parts));
            start_player(players[count], &parts, out, a);
        }
        if (!begin_spin(players[count++], spin)) {
            return false;
        }
        if (count == plan->spins_together) {
            if (!play_together(players, count)) {
                return false;
            }
            count = 0;
        }
    }
    return count == 0 || play_together(players, count);
}

static void run_task(const void *context, size_t index, void *scratch, bloch_worker *worker) {
    const bloch_pool_plan *plan = context;
    const bloch_wishes *wishes = &plan->listing.wishes;
    const pool_outputs out = {
        .plan = plan, .task = (const bloch_pool_task *)plan->tasks.items + index, .sums = scratch};
    const calculus_mode for_slopes = wishes->style == BLOCH_PLAN_PLAIN ? FORWARD : REVERSE;
    attempt a = {.worker = worker, .mode = wishes->slopes ? for_slopes : VALUES};
    if (!try_task(&out, &a) && !a.is_stopped) {
        a = (attempt){.worker = worker, .mode = FORWARD, .repeated = a.reported};
        (void)try_task(&out, &a);
    }
    if (!a.is_stopped && bloch_advance(worker, fmax(0.0, a.unreported - a.repeated)) &&
        wishes->signal && bloch_begin_turn(worker)) {
        add_pool_sums(&out);
        bloch_end_turn(worker);
    }
}

static void share_pulse(const void *context, size_t index, void *scratch, bloch_worker *worker) {
    const bloch_pool_plan *plan = context;
    const size_t spin = index / plan->shared.count;
    const size_t number = ((const size_t *)plan->shared.items)[index % plan->shared.count];
    const memory_parts parts = memory_of(plan);
    attempt a = {.worker = worker, .mode = plan->listing.wishes.slopes ? FORWARD : VALUES};
    if (!bloch_is_masked(plan->listing.experiment, spin)) {
        start_player(scratch, &parts, &(pool_outputs){.plan = plan}, &a);
        compose_shared(scratch, spin, (const bloch_piece *)plan->pulses.items + number);
    }
    (void)bloch_advance(worker, a.unreported);
}

bloch_job KERNEL_SYMBOL(share_pools)(const bloch_pool_plan *plan) {
    const memory_parts parts = memory_of(plan);
    const size_t spins = plan->listing.spin_count;
    return (bloch_job){.run = share_pulse,
                       .context = plan,
                       .tasks = spins * plan->shared.count,
                       .scratch_bytes = player_bytes(&parts),
                       .work = plan->shared_work * (double)spins};
}

bloch_job KERNEL_SYMBOL(play_pools)(const bloch_pool_plan *plan) {
    const bloch_experiment *e = plan->listing.experiment;
    const memory_parts parts = memory_of(plan);
    const bool composes = e->options.steady != 0 || plan->squared_passes > 0;
    const double passes = (double)plan->played_passes + composes;
    return (bloch_job){.run = run_task,
                       .context = plan,
                       .tasks = plan->tasks.count,
                       .scratch_bytes = parts.sums + plan->spins_together * player_bytes(&parts),
                       .work = plan->pass_work * passes * (double)e->sizes.spins};
}
