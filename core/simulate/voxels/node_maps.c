#include "node_maps.h"

#include "plan/planner.h"
#include "plan/population.h"
#include "plan/smooth.h"

#include <stdlib.h>

/* A kind's key: all that its maps depend on. Both parts of each channel's gain come last. */
enum {
    KEY_R2,
    KEY_R1,
    KEY_OFFSET,
    KEY_POSITION,
    KEY_SIZE = KEY_POSITION + 3,
    KEY_B1 = KEY_SIZE + 3
};

bloch_dictionary bloch_no_kinds(const bloch_voxel_call *call) {
    return (bloch_dictionary){.width = KEY_B1 + 2 * call->experiment->sizes.channels};
}

bloch_status bloch_find_voxel_kinds(const bloch_voxel_call *call, const bloch_voxel_run *run,
                                    bloch_voxel *voxels, size_t count, bloch_dictionary *kinds) {
    const bloch_complex_list b1 = call->experiment->spins.b1;
    double *key = calloc(kinds->width, sizeof *key);
    bool has_memory = key != NULL;
    for (bloch_voxel *v = voxels; has_memory && v < voxels + count; v++) {
        key[KEY_R2] = v->R2;
        key[KEY_R1] = v->R1;
        key[KEY_OFFSET] = v->offset;
        for (size_t axis = 0; axis < 3; axis++) {
            const bool selects = call->survey.moment_range[axis] > 0.0;
            key[KEY_POSITION + axis] = selects ? v->position[axis] : 0.0;
            key[KEY_SIZE + axis] = run->map_nodes[axis] > 1 ? v->size[axis] : 0.0;
        }
        for (size_t row = 0; b1.re != NULL && row < b1.rows; row++) {
            key[KEY_B1 + 2 * row] = bloch_rows(b1.re, b1, v->b1_of)[row];
            key[KEY_B1 + 2 * row + 1] = b1.im == NULL ? 0.0 : bloch_rows(b1.im, b1, v->b1_of)[row];
        }
        v->kind = bloch_look_up(kinds, key, true);
        has_memory = v->kind != BLOCH_NONE;
    }
    free(key);
    return has_memory ? BLOCH_OK : bloch_no_memory_for_voxels(call);
}

/* A spin for each map node of each kind, with its lists in `numbers`. */
static bloch_spins spins_at_nodes(const bloch_voxel_call *call, const bloch_voxel_run *run,
                                  const bloch_dictionary *kinds, const double *shift,
                                  double *numbers) {
    const size_t nodes = bloch_node_count(run->map_nodes);
    const size_t count = kinds->keys.count * nodes;
    const size_t channels = call->experiment->sizes.channels;
    double *R = numbers;
    double *position = R + 3 * count;
    double *offset = position + 3 * count;
    double *re = offset + count;
    double *im = re + channels * count;
    for (size_t p = 0; p < count; p++) {
        const double *key = (const double *)kinds->keys.items + p / nodes * kinds->width;
        offset[p] = key[KEY_OFFSET] + shift[BLOCH_TAU];
        for (size_t axis = 0; axis < 3; axis++) {
            R[3 * p + axis] = key[axis < 2 ? KEY_R2 : KEY_R1];
            position[3 * p + axis] =
                key[KEY_POSITION + axis] + shift[axis] +
                bloch_node_offset(run, run->map_nodes, p % nodes, key + KEY_SIZE, axis);
        }
        for (size_t row = 0; row < channels; row++) {
            re[p * channels + row] = key[KEY_B1 + 2 * row];
            im[p * channels + row] = key[KEY_B1 + 2 * row + 1];
        }
    }
    bloch_spins spins = {.struct_size = sizeof spins,
                         .R = {R, count},
                         .position = {position, count},
                         .offset = {offset, count}};
    if (call->experiment->spins.b1.re != NULL) {
        spins.b1 = (bloch_complex_list){re, im, channels, count};
    }
    return spins;
}

/* A map that goes on from an earlier one: that map, and then the further steps. */
static bloch_status list_continuation(const bloch_draft *draft, const bloch_piece *piece,
                                      size_t earlier, bloch_program *program) {
    const bloch_operation operations[] = {
        {.kind = BLOCH_PLAY_MAP,
         .count = 1,
         .map = {.first = earlier, .nodes = 1, .weights = BLOCH_NONE, .phase = {1.0, 0.0}}},
        {.kind = BLOCH_PLAY_STEPS,
         .count = piece->count - piece->known,
         .steps.step = piece->first + piece->known}};
    *program = (bloch_program){.first = draft->plan->operations.count, .count = 2, .passes = 1};
    BLOCH_TRY(BLOCH_APPEND(draft, &draft->plan->operations, &operations[0]));
    return BLOCH_APPEND(draft, &draft->plan->operations, &operations[1]);
}

static bloch_status list_maps(const bloch_script *script, bloch_draft *draft) {
    bloch_plan *plan = draft->plan;
    BLOCH_TRY(bloch_find_bounds(draft));
    bloch_program program = {0};
    for (size_t i = 0; i < script->maps.count; i++) {
        const bloch_piece_map *map = bloch_piece_map_at(script, i);
        const bloch_piece *piece = bloch_piece_at(script, map->piece);
        if (map->earlier != BLOCH_NONE) {
            BLOCH_TRY(list_continuation(draft, piece, map->earlier, &program));
        } else if (i == 0 || map[-1].piece != map->piece) {
            BLOCH_TRY(bloch_list_pulse(draft, (bloch_place){.step = piece->first}, piece->count,
                                       &program));
        }
        program.scale = map->scale;
        BLOCH_TRY(BLOCH_APPEND(draft, &plan->maps, &program));
        plan->shared_work += BLOCH_COMPOSING_WORK * bloch_program_work(plan, &program);
    }
    return BLOCH_OK;
}

static bloch_status tabulate(bloch_voxel_call *call, const bloch_spins *spins, double *table) {
    const bloch_pulse_steps *s = &call->script.steps;
    const bloch_sequence seq = {.struct_size = sizeof seq,
                                .dt = {s->dt, s->count},
                                .rf = {s->re, s->im, s->channels, s->count},
                                .rf_frequency = {s->frequency, s->count},
                                .grad = {s->grad, s->count},
                                .offset = {s->offset, s->count}};
    bloch_experiment e;
    BLOCH_TRY(bloch_size_experiment(&seq, spins, NULL, &e, call->error));
    BLOCH_TRY(bloch_check_experiment(&e, call->kernel->extent, call->error));
    bloch_plan plan = {.experiment = &e,
                       .columns = bloch_columns_of(&e.view),
                       .reuses_equal_steps = true,
                       .steady_map = BLOCH_NONE,
                       .squared_map = BLOCH_NONE,
                       .spin_count = e.sizes.spins};
    bloch_draft draft = {.plan = &plan,
                         .machine = call->machine,
                         .reporter = &call->reporter,
                         .error = call->error,
                         .spins = plan.spin_count};
    bloch_status status = list_maps(&call->script, &draft);
    if (status == BLOCH_OK) {
        const bloch_performance tabulation = {.plan = &plan, .map_table = table};
        const bloch_job job = call->kernel->tabulate(&tabulation);
        size_t singular = 0;
        status = bloch_run_job(&job, &call->options, &singular, call->error);
    }
    bloch_free_plan(&plan);
    return status;
}

bloch_status bloch_compose_node_maps(bloch_voxel_call *call, const bloch_voxel_run *run,
                                     const bloch_dictionary *kinds, double *table) {
    if (call->script.maps.count == 0) {
        call->done += call->share;
        return BLOCH_OK;
    }
    const size_t count = kinds->keys.count * bloch_node_count(run->map_nodes);
    double *numbers = malloc(count * (7 + 2 * call->experiment->sizes.channels) * sizeof *numbers);
    if (numbers == NULL) {
        return bloch_no_memory_for_voxels(call);
    }
    /* Each companion has a plan of its own, since the far ones need finer smooth blocks. */
    const size_t companions = bloch_companion_count(&run->resolution.companions);
    const size_t stride = count * call->script.maps.count * BLOCH_MAP_NUMBERS;
    bloch_status status = BLOCH_OK;
    call->share /= (double)companions;
    for (size_t i = 0; status == BLOCH_OK && i < companions; i++) {
        double shift[BLOCH_KEY_AXES];
        bloch_companion_shift(&run->resolution.companions, i, shift);
        const bloch_spins spins = spins_at_nodes(call, run, kinds, shift, numbers);
        status = tabulate(call, &spins, table + i * stride);
        call->done += call->share;
        status = status == BLOCH_OK ? bloch_poll(&call->reporter, 0.0, call->error) : status;
    }
    free(numbers);
    return status;
}
