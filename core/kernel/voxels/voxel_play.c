/* Takes a chunk through the acts of a script. Unlike the tasks of point spins, these allocate as
 * they go: how many states a chunk needs shows only as it is played. */
#include "delivery.h"
#include "kernel/entry_points.h"
#include "mixing.h"
#include "trains.h"
#include "voxel_loading.h"
#include "wandering.h"

/* The work, in nanoseconds or so, between two looks at the team. */
enum { WORK_PER_REPORT = 1 << 19, ACT_WORK = 64 };

typedef struct voxel_task {
    ensemble e;
    amplitudes now;
    amplitudes glimpse; /* a copy that takes the beginning of a pulse, for a sample during it */
    bloch_graph_report *report, glimpse_report;
    mixer mixer;
    antenna antenna;
    readout readout;
    outbox box;
    train train;
    bloch_worker *worker;
    size_t to_skip;    /* samples, before the next is taken */
    size_t acts, work; /* since the last look at the team */
} voxel_task;

/* Functions that return a bool here return false if the task is to stop. */
static bool has_memory(const voxel_task *t, bool has) {
    t->report->is_out_of_memory = t->report->is_out_of_memory || !has;
    return has;
}

/* Progress is counted in acts, each as the work that it has with 16 states. */
static double work_of_act(const bloch_voxel_run *run, size_t voxels) {
    return 16.0 * (double)(voxels * bloch_node_count(run->resolution.nodes) *
                           bloch_companion_count(&run->resolution.companions));
}

static bool count_work(voxel_task *t, size_t acts, size_t work) {
    t->acts += acts;
    t->work += work;
    if (t->work < WORK_PER_REPORT) {
        return true;
    }
    const double done = (double)t->acts * work_of_act(t->e.run, t->e.count);
    t->acts = t->work = 0;
    return bloch_advance(t->worker, done);
}

static size_t work_on_states(const voxel_task *t) {
    return t->now.graph.count * (8 * t->e.rows + 64);
}

/* Adds to the report's work, and ends a trial that is past the budget. */
static bool is_affordable(const voxel_task *t, double work) {
    const bloch_voxel_run *run = t->e.run;
    t->report->work += work;
    if (run->is_trial && t->report->work > run->resolution.most_work) {
        t->report->overflow = fmax(t->report->overflow, 2.0 * run->resolution.threshold);
    }
    return !run->is_trial || t->report->overflow == 0.0;
}

static bool restart(voxel_task *t) {
    const ensemble *e = &t->e;
    amplitudes *a = &t->now;
    double largest = 0.0;
    if (!has_memory(t, reserve_slots(e, a, bloch_slot(1, 0), 0))) {
        return false;
    }
    for (size_t row = 0; row < e->rows; row++) {
        const vec3 start = e->of[row / (e->companions * e->nodes)].start;
        complex_vec *slots = row_at(e, a, row);
        memset(slots, 0, bloch_slot(1, 0) * sizeof *slots);
        slots[bloch_slot(0, BLOCH_F_PLUS)] = (complex_vec){start.x, start.y};
        slots[bloch_slot(0, BLOCH_Z)].re = start.z;
        largest = fmax(largest, max_of_lanes(vec_abs(start.x) + vec_abs(start.y)));
    }
    a->dephasing = a->precession = a->wandered = (bloch_path){0};
    if (!has_memory(t, bloch_clear_graph(&a->graph, 1))) {
        return false;
    }
    a->graph.states[0] = (bloch_state){.size = {[BLOCH_F_PLUS] = largest, [BLOCH_Z] = 1.0}};
    return true;
}

static void emit_readout(voxel_task *t, amplitudes *a, bool with_Mz) {
    let_spins_wander(&t->e, a, &t->readout.dephasing[t->readout.count / 2]);
    emit_samples(&t->e, a, &t->antenna, &t->readout, false, t->box.transverse + t->box.count);
    if (with_Mz) {
        emit_samples(&t->e, a, &t->antenna, &t->readout, true, t->box.longitudinal + t->box.count);
    }
    t->box.count += t->readout.count;
    t->readout.count = 0;
}

static bool end_readout(voxel_task *t, amplitudes *a) {
    const size_t samples = t->readout.count;
    if (samples == 0) {
        return true;
    }
    t->antenna.terms_summed = 0;
    emit_readout(t, a, t->e.run->out.sampled != NULL);
    return is_affordable(t, (double)(t->antenna.terms_summed * (6 * samples + 60))) &&
           (t->box.count < READOUT_SAMPLES || deliver_samples(&t->e, &t->box, t->worker)) &&
           count_work(t, 0, work_on_states(t) * (1 + samples / 8));
}

/* Whether the sample that is due now is wanted. */
static bool takes_sample(voxel_task *t) {
    const bloch_voxel_outputs *out = &t->e.run->out;
    const bool is_due = t->to_skip == 0;
    t->to_skip = is_due ? out->stride - 1 : t->to_skip - 1;
    return is_due && (out->signal_re != NULL || out->sampled != NULL);
}

static void add_to_readout(readout *r, const amplitudes *a, const bloch_path *step) {
    r->dephasing[r->count] = a->dephasing;
    r->precession[r->count] = a->precession;
    r->step[r->count++] = step;
}

/* The correction for diffusion is made once for a readout, which must therefore be short. */
static bool is_too_long(const voxel_task *t) {
    return bloch_stepped_axes(&t->e.run->resolution.companions) > 0 && t->readout.count > 0 &&
           t->now.dephasing.time > 1.4 * t->readout.dephasing[0].time;
}

static bool play_gap(voxel_task *t, const bloch_act *act) {
    amplitudes *a = &t->now;
    for (size_t i = 0; i < act->count; i++) {
        bloch_extend_path(&a->dephasing, &act->gap);
        bloch_extend_path(&a->precession, &act->gap);
        if ((act->events & BLOCH_SAMPLES) != 0 && takes_sample(t)) {
            if (is_too_long(t) && !end_readout(t, a)) {
                return false;
            }
            add_to_readout(&t->readout, a, i > 0 && t->e.run->out.stride == 1 ? &act->gap : NULL);
        }
        if ((t->box.count + t->readout.count == READOUT_SAMPLES && !end_readout(t, a)) ||
            !count_work(t, 0, ACT_WORK)) {
            return false;
        }
    }
    if ((act->events & (BLOCH_SPOILS | BLOCH_RESETS)) == 0) {
        return true;
    }
    if (!end_readout(t, a)) {
        return false;
    }
    bloch_spoil_graph(&a->graph);
    return (act->events & BLOCH_RESETS) == 0 || restart(t);
}

static bool play_glimpse(voxel_task *t, const bloch_act *act) {
    if (!takes_sample(t)) {
        return true;
    }
    const ensemble *e = &t->e;
    amplitudes *copy = &t->glimpse;
    const size_t slots = bloch_slot(t->now.graph.count, 0);
    if (!has_memory(t, reserve_slots(e, copy, slots, 0) &&
                           bloch_copy_graph(&copy->graph, &t->now.graph))) {
        return false;
    }
    for (size_t row = 0; row < e->rows; row++) {
        memcpy(row_at(e, copy, row), row_at(e, &t->now, row), slots * sizeof *copy->rows);
    }
    copy->dephasing = t->now.dephasing;
    copy->precession = t->now.precession;
    copy->wandered = t->now.wandered;
    if (!has_memory(t, mix_states(e, copy, &t->mixer, act))) {
        return false;
    }
    bloch_prune(&copy->graph, SIZE_MAX);
    add_to_readout(&t->readout, copy, NULL);
    return end_readout(t, copy);
}

static bool play_pulse(voxel_task *t, const bloch_act *act) {
    if (!has_memory(t, mix_states(&t->e, &t->now, &t->mixer, act))) {
        return false;
    }
    bloch_prune(&t->now.graph, t->e.most_states);
    return is_affordable(
               t, (double)(t->now.graph.count * (10 * t->e.nodes * t->e.companions + 400))) &&
           count_work(t, 0, work_on_states(t));
}

static bool play_act(voxel_task *t, const bloch_act *act) {
    if (act->kind == BLOCH_ACT_GAP) {
        return play_gap(t, act);
    }
    return end_readout(t, &t->now) &&
           (act->kind == BLOCH_ACT_PULSE ? play_pulse(t, act) : play_glimpse(t, act));
}

/* Plays the trains that follow a pulse, and moves `played` past them. */
static bool play_trains(voxel_task *t, size_t *played, size_t acts) {
    while (find_train(&t->e, &t->now, &t->box, *played, acts - *played, &t->train)) {
        if (!has_memory(t, play_train(&t->e, &t->now, &t->train, &t->box))) {
            return false;
        }
        bloch_prune(&t->now.graph, t->e.most_states);
        *played += t->train.acts;
        if ((t->box.count == READOUT_SAMPLES && !deliver_samples(&t->e, &t->box, t->worker)) ||
            !count_work(t, t->train.acts, t->train.count * work_on_states(t))) {
            return false;
        }
    }
    return true;
}

static void play_script(voxel_task *t) {
    const bloch_voxel_run *run = t->e.run;
    const size_t count = run->script->acts.count;
    const size_t acts =
        count > 0 && run->passes > SIZE_MAX / count ? SIZE_MAX : run->passes * count;
    for (size_t played = 0; played < acts;) {
        const bloch_act *act = bloch_act_at(run->script, played++ % count);
        if (!play_act(t, act) || !count_work(t, 1, ACT_WORK) ||
            (act->kind == BLOCH_ACT_PULSE && !play_trains(t, &played, acts))) {
            return;
        }
    }
    if (!end_readout(t, &t->now) || !deliver_samples(&t->e, &t->box, t->worker)) {
        return;
    }
    if (run->out.final != NULL) {
        add_to_readout(&t->readout, &t->now, NULL);
        emit_readout(t, &t->now, true);
        record_voxels(&t->e, &t->box, 0, run->out.final);
    }
    (void)count_work(t, 0, WORK_PER_REPORT);
}

static void play_chunk(const void *context, size_t chunk, void *scratch, bloch_worker *worker) {
    const bloch_voxel_run *run = context;
    voxel_task *t = scratch;
    *t = (voxel_task){.report = &run->reports[chunk], .worker = worker};
    t->now.graph = (bloch_graph){.resolution = &run->resolution, .report = t->report};
    t->glimpse.graph = (bloch_graph){.resolution = &run->resolution, .report = &t->glimpse_report};
    if (has_memory(t, load_ensemble(run, chunk, &t->e) && open_antenna(&t->e, &t->antenna) &&
                          open_mixer(&t->e, &t->mixer) && open_outbox(&t->e, &t->box)) &&
        restart(t)) {
        play_script(t);
    }
    /* A pulse's beginning has its own instant, and so may merge keys where the whole does not. */
    t->report->merged.sum += t->glimpse_report.merged.sum;
    t->report->merged.weighted += t->glimpse_report.merged.weighted;
    close_outbox(&t->box);
    close_antenna(&t->antenna);
    close_mixer(&t->mixer);
    bloch_free_aligned(t->train.room);
    bloch_free_aligned(t->now.rows);
    bloch_free_aligned(t->glimpse.rows);
    bloch_free_graph(&t->now.graph);
    bloch_free_graph(&t->glimpse.graph);
    free_ensemble(&t->e);
}

bloch_job KERNEL_SYMBOL(voxels)(const bloch_voxel_run *run) {
    return (bloch_job){.run = play_chunk,
                       .context = run,
                       .tasks = run->chunk_count,
                       .scratch_bytes = sizeof(voxel_task),
                       .work = (double)run->passes * (double)run->script->acts.count *
                               work_of_act(run, run->chunk_starts[run->chunk_count])};
}
