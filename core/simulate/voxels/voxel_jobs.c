#include "voxel_jobs.h"

#include "node_maps.h"

#include <stdlib.h>

/* Of its states and its maps, while it is played. */
static size_t bytes_of_voxel(const bloch_voxel_run *run, size_t states) {
    return sizeof(double) * bloch_companion_count(&run->resolution.companions) *
           (6 * bloch_node_count(run->resolution.nodes) * (states + 1) +
            (12 + BLOCH_MAP_NUMBERS) * run->script->maps.count * bloch_node_count(run->map_nodes));
}

/* Large chunks run on fewer threads, so that all together keep within half of the memory. A chunk's
 * lists may take three times what they hold, while they grow. 0 is no limit. */
static size_t most_threads(size_t chunk_bytes) {
    return chunk_bytes <= BLOCH_CHUNK_VOXEL_BYTES ? 0 : 1 + bloch_memory_limit() / 6 / chunk_bytes;
}

/* A whole number of the widest vectors. Small calls get small chunks, for the threads to share. */
static size_t chunk_capacity(const bloch_voxel_run *run, size_t count, size_t bytes) {
    const size_t nodes = bloch_node_count(run->resolution.nodes);
    size_t capacity = BLOCH_CHUNK_VOXELS;
    while (capacity > BLOCH_LEAST_CHUNK_VOXELS &&
           (capacity * bytes > BLOCH_CHUNK_VOXEL_BYTES ||
            (capacity > 64 && capacity * bytes > BLOCH_CHUNK_VOXEL_BYTES / 8 && nodes > 1) ||
            (!run->is_trial && capacity * nodes > 128 && count < 8 * capacity))) {
        capacity /= 2;
    }
    return capacity;
}

static bool has_same_size(const bloch_voxel *a, const bloch_voxel *b) {
    return a->size[0] == b->size[0] && a->size[1] == b->size[1] && a->size[2] == b->size[2];
}

static void add_report(bloch_graph_report *sum, const bloch_graph_report *r) {
    sum->most_states = r->most_states > sum->most_states ? r->most_states : sum->most_states;
    sum->reach = fmax(sum->reach, r->reach);
    sum->dropped.sum += r->dropped.sum;
    sum->dropped.weighted += r->dropped.weighted;
    sum->merged.sum += r->merged.sum;
    sum->merged.weighted += r->merged.weighted;
    sum->overflow = fmax(sum->overflow, r->overflow);
    sum->work = fmax(sum->work, r->work);
    sum->is_out_of_memory = sum->is_out_of_memory || r->is_out_of_memory;
}

static size_t bytes_of_kind(const bloch_voxel_run *run) {
    return bloch_companion_count(&run->resolution.companions) * bloch_node_count(run->map_nodes) *
           run->script->maps.count * BLOCH_MAP_NUMBERS * sizeof(double);
}

/* `share` is the slab's part of the call's progress. Composing counts as half of it. */
static bloch_status run_slab(bloch_voxel_call *call, bloch_voxel_run run,
                             const bloch_dictionary *kinds, double share,
                             bloch_graph_report *report) {
    double *table = malloc(kinds->keys.count * bytes_of_kind(&run) + 1);
    run.map_table = table;
    run.kinds = kinds->keys.count;
    run.reports = calloc(run.chunk_count + 1, sizeof *run.reports);
    call->share = 0.5 * share;
    bloch_status status = table == NULL || run.reports == NULL
                              ? bloch_no_memory_for_voxels(call)
                              : bloch_compose_node_maps(call, &run, kinds, table);
    call->share = 0.5 * share;
    if (status == BLOCH_OK) {
        bloch_job job = call->kernel->voxels(&run);
        job.most_threads = run.most_threads;
        size_t singular = 0;
        status = bloch_run_job(&job, &call->options, &singular, call->error);
    }
    call->done += call->share;
    call->share = 0.0;
    for (size_t i = 0; status == BLOCH_OK && i < run.chunk_count; i++) {
        add_report(report, &run.reports[i]);
    }
    free(run.reports);
    free(table);
    BLOCH_TRY(status);
    return report->is_out_of_memory ? bloch_no_memory_for_voxels(call)
                                    : bloch_poll(&call->reporter, 0.0, call->error);
}

/* `starts` has room for a chunk of each voxel. */
static bloch_status run_slabs(bloch_voxel_call *call, bloch_voxel_run run, bloch_voxel *voxels,
                              size_t count, size_t capacity, size_t *starts,
                              bloch_graph_report *report) {
    bloch_status status = BLOCH_OK;
    run.chunk_starts = starts;
    while (status == BLOCH_OK && count > 0) {
        bloch_dictionary kinds = bloch_no_kinds(call);
        size_t end = 0;
        run.voxels = voxels;
        run.chunk_count = 0;
        starts[0] = 0;
        while (status == BLOCH_OK && end < count &&
               kinds.keys.count * bytes_of_kind(&run) < BLOCH_SLAB_BYTES) {
            const size_t first = end++;
            while (end < count && end - first < capacity &&
                   has_same_size(voxels + first, voxels + end)) {
                end++;
            }
            starts[++run.chunk_count] = end;
            status = bloch_find_voxel_kinds(call, &run, voxels + first, end - first, &kinds);
        }
        const double share = run.is_trial ? 0.0 : (double)end / (double)call->out.voxels;
        status = status == BLOCH_OK ? run_slab(call, run, &kinds, share, report) : status;
        bloch_free_dictionary(&kinds);
        voxels += end;
        count -= end;
    }
    return status;
}

static bloch_status complete_and_run(bloch_voxel_call *call, bloch_voxel_run run,
                                     bloch_voxel *voxels, size_t count, size_t states,
                                     bloch_graph_report *report) {
    run.script = &call->script;
    run.passes = call->experiment->options.repeats;
    size_t *starts = malloc((count + 1) * sizeof *starts);
    bool has_memory = starts != NULL;
    for (size_t axis = 0; axis < 3; axis++) {
        const size_t nodes = run.resolution.nodes[axis];
        run.map_nodes[axis] = call->survey.moment_range[axis] > 0.0 ? nodes : 1;
        has_memory = has_memory && bloch_make_gauss_rule(nodes, &run.rules[axis]);
    }
    const size_t bytes = bytes_of_voxel(&run, states);
    const size_t capacity = chunk_capacity(&run, count, bytes);
    run.most_threads = most_threads(capacity * bytes);
    const bloch_status status = has_memory
                                    ? run_slabs(call, run, voxels, count, capacity, starts, report)
                                    : bloch_no_memory_for_voxels(call);
    for (size_t axis = 0; axis < 3; axis++) {
        free(run.rules[axis].at);
    }
    free(starts);
    return status;
}

bloch_status bloch_run_voxels(bloch_voxel_call *call, bloch_voxel *voxels, size_t count,
                              const bloch_resolution *resolution, size_t states,
                              bloch_graph_report *report) {
    const bloch_voxel_run run = {.resolution = *resolution, .out = call->out};
    return complete_and_run(call, run, voxels, count, states, report);
}

bloch_status bloch_try_voxels(bloch_voxel_call *call, bloch_voxel *voxels, size_t count,
                              size_t states, bloch_trial *trial) {
    const size_t all = call->experiment->sizes.samples;
    bloch_voxel_outputs *out = &trial->out;
    free(out->signal_re);
    /* An odd stride does not keep to one place in readouts of the usual lengths. */
    *out = (bloch_voxel_outputs){.receive.rows = 1,
                                 .voxels = count,
                                 .stride = (all * count / BLOCH_MOST_TRIAL_SAMPLES + 1) | 1U};
    out->samples = (all + out->stride - 1) / out->stride;
    const size_t samples = count * out->samples;
    const bool records = call->out.sampled != NULL;
    out->signal_re = calloc((records ? 5 : 2) * samples + 3 * count, sizeof *out->signal_re);
    if (out->signal_re == NULL) {
        return bloch_no_memory_for_voxels(call);
    }
    out->signal_im = out->signal_re + samples;
    out->final = out->signal_im + samples;
    out->sampled = records ? out->final + 3 * count : NULL;
    for (size_t i = 0; i < count; i++) {
        voxels[i].index = voxels[i].group = i;
        voxels[i].scale = 1.0;
    }
    trial->report = (bloch_graph_report){0};
    const bloch_voxel_run run = {.resolution = trial->resolution, .is_trial = true, .out = *out};
    return complete_and_run(call, run, voxels, count, states, &trial->report);
}

size_t bloch_result_count(const bloch_trial *trial) {
    return trial->out.samples * (trial->out.sampled == NULL ? 1 : 2) + BLOCH_FINAL_RESULTS;
}

bloch_phasor bloch_trial_result(const bloch_trial *trial, size_t voxel, size_t result) {
    const bloch_voxel_outputs *out = &trial->out;
    if (result < out->samples) {
        const size_t at = voxel * out->samples + result;
        return (bloch_phasor){out->signal_re[at], out->signal_im[at]};
    }
    const size_t left = bloch_result_count(trial) - result;
    if (left > BLOCH_FINAL_RESULTS) {
        return (bloch_phasor){out->sampled[3 * ((result - out->samples) * out->voxels + voxel) + 2],
                              0.0};
    }
    const double *M = out->final + 3 * voxel;
    return left == 1 ? (bloch_phasor){M[2], 0.0} : (bloch_phasor){M[0], M[1]};
}

double bloch_trial_distance(const bloch_trial *a, const bloch_trial *b) {
    double largest = 0.0;
    for (size_t voxel = 0; voxel < a->out.voxels; voxel++) {
        for (size_t i = 0; i < bloch_result_count(a); i++) {
            const bloch_phasor x = bloch_trial_result(a, voxel, i);
            const bloch_phasor y = bloch_trial_result(b, voxel, i);
            const double square = (x.re - y.re) * (x.re - y.re) + (x.im - y.im) * (x.im - y.im);
            largest = square > largest ? square : largest;
        }
    }
    return sqrt(largest);
}
