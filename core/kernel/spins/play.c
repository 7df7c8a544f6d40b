/* A task of bloch_simulate or bloch_sensitivity: one chunk of spins through the whole plan. */
#include "compose.h"
#include "kernel/entry_points.h"
#include "map_table.h"
#include "operations.h"
#include "periodic_state.h"
#include "sensitivity.h"
#include "single_spin.h"

/* The samples of a readout, where Mz waits and Mx + i My stays in registers. */
static void play_readout(const receiver *r, const precession *p, tile *t, size_t first,
                         size_t count) {
    complex_vec M[INTERLEAVE];
    complex_vec turn[INTERLEAVE];
    vec kept[INTERLEAVE];
    EACH_VECTOR (v) {
        M[v] = (complex_vec){t->M[v].x, t->M[v].y};
        turn[v] = p[v].turn;
        kept[v] = p[v].kept_xy;
    }
    const receiver own = *r;
    for (size_t sample = first; sample < first + count; sample++) {
        EACH_VECTOR (v) {
            M[v] = (complex_vec){kept[v] * M[v].re + (turn[v].re * M[v].re - turn[v].im * M[v].im),
                                 kept[v] * M[v].im + (turn[v].re * M[v].im + turn[v].im * M[v].re)};
        }
        add_sample(&own, t, sample, 0, M);
    }
    EACH_VECTOR (v) {
        t->M[v].x = M[v].re;
        t->M[v].y = M[v].im;
    }
}

INLINE bool is_readout(const bloch_action *action) {
    return action->operation->kind == BLOCH_PLAY_GAP && action->events == BLOCH_SAMPLES &&
           action->operation->gap.sums.z_time == 0.0;
}

INLINE void play_events(const receiver *r, tile *t, unsigned events, output_count *done) {
    const chunk *c = r->chunk;
    if (events & BLOCH_SAMPLES) {
        sample_tile(r, t, done->samples++);
    }
    if (events & BLOCH_RECORDS_BEFORE) {
        record_tile(c, t, c->segment->start.records + done->records++);
    }
    for (size_t v = 0; (events & (BLOCH_SPOILS | BLOCH_RESETS)) != 0 && v < INTERLEAVE; v++) {
        t->M[v] = after_events(events, t->M[v], t->spins[v].start);
    }
    if (events & BLOCH_RECORDS_AFTER) {
        record_tile(c, t, c->segment->start.records + done->records++);
    }
}

/* Plays steps up to the first event, which it leaves out, and returns the last of them. This is the
 * loop that most time goes to, so it is compiled apart from the rest. */
__attribute__((noinline)) static const bloch_action *
play_steps(const bloch_plan *plan, stepper *restrict st, tile *restrict t, const bloch_action *step,
           const bloch_action *end) {
    for (;; step++) {
        prepare_step(st, plan, t, step, step->like, FOR_VALUES);
        move_tile(st, t, t->M);
        leave_frame(step, t->M, INTERLEAVE);
        if (step->events != 0 || step + 1 == end || step[1].operation != NULL) {
            return step;
        }
    }
}

static void play_values(const receiver *r, stepper *restrict st, tile *restrict t) {
    const chunk *c = r->chunk;
    const bloch_action *const end = c->segment->actions + c->segment->count;
    const bool single_spins = c->plan->single_spins;
    output_count done = {0, 0};
    reset_stepper(st);
    for (const bloch_action *action = c->segment->actions; action < end; action++) {
        if (single_spins && action->operation == NULL) {
            const size_t steps = count_steps(action, (size_t)(end - action), 0);
            play_single_spins(r, st, t, action, steps, &done);
            action += steps - 1;
            continue;
        }
        if (action->operation == NULL) {
            action = play_steps(c->plan, st, t, action, end);
            play_events(r, t, action->events, &done);
            continue;
        }
        if (action->operation->kind == BLOCH_PLAY_STEPS && action->stored.is_busy) {
            play_single_spins(r, st, t, action, 1, &done);
            continue;
        }
        prepare_any_operation(st, c, t, action);
        if (is_readout(action)) {
            play_readout(r, st->free, t, done.samples, action->count);
            done.samples += action->count;
            continue;
        }
        for (size_t left = action->count; left > 0; left--) {
            move_tile_at_once(st, t, t->M);
            play_events(r, t, action->events, &done);
        }
    }
    clear_negligible(t->M, INTERLEAVE);
}

static bool play(receiver *r, stepper *st) {
    const chunk *c = r->chunk;
    for (bloch_cursor at = {0}; read_segment(c, &c->plan->play, &at);) {
        const bool has_samples = c->segment->samples > 0;
        if (has_samples) {
            begin_samples(r);
        }
        for (size_t i = 0; i < c->count; i++) {
            (c->plan->wishes.slopes ? play_with_tangents : play_values)(r, st, &c->tiles[i]);
            if (has_samples) {
                collect_tile(r, i);
            }
        }
        if ((has_samples && !end_samples(r)) ||
            !advance_chunk(c, bloch_work_factor(c->plan) * c->segment->work)) {
            return false;
        }
    }
    return true;
}

typedef struct simulation_task {
    chunk chunk;
    receiver receiver;
    stepper *stepper;
} simulation_task;

static void allocate_task(const bloch_performance *call, arena *a, simulation_task *task) {
    task->chunk = allocate_chunk(call, 0, a);
    task->receiver = allocate_receiver(&task->chunk, a);
    task->stepper = arena_alloc(a, 1, sizeof *task->stepper);
}

static void simulate_chunk(const void *context, size_t index, void *scratch, bloch_worker *worker) {
    simulation_task task;
    allocate_task(context, &(arena){scratch, 0}, &task);
    load_chunk(&task.chunk, index, worker);
    const chunk *c = &task.chunk;
    const bloch_plan *plan = c->plan;
    const bloch_options *options = &plan->experiment->options;
    for (size_t i = 0; i < c->count; i++) {
        fetch_shared_maps(c, &c->tiles[i]);
    }
    if (!compose_maps(c, task.stepper, plan->shared_maps) ||
        (plan->steady_map != BLOCH_NONE && !start_steady(c))) {
        return;
    }
    for (size_t i = 0; plan->squared_map != BLOCH_NONE && i < c->count; i++) {
        repeat_map(&c->tiles[i], plan->squared_map, options->repeats);
    }
    if (!play(&task.receiver, task.stepper)) {
        return;
    }
    for (size_t i = 0; options->record == BLOCH_RECORD_FINAL && i < c->count; i++) {
        record_tile(c, &c->tiles[i], 0);
    }
}

bloch_job KERNEL_SYMBOL(simulate)(const bloch_performance *call) {
    arena a = {NULL, 0};
    simulation_task task;
    allocate_task(call, &a, &task);
    bloch_job job = job_of_chunks(&task.chunk, &a, call->plan->own_work);
    job.run = simulate_chunk;
    return job;
}
