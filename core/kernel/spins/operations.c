#include "operations.h"

#include "single_spin.h"
#include "smooth_series.h"

void prepare_gap(stepper *st, const tile *t, const bloch_gap *gap) {
    EACH_VECTOR (v) {
        const spin_vector *s = &t->spins[v];
        st->w[v].z = (s->offset * gap->time + gap->angle) + dot3(splat3(gap->area), s->position);
    }
    prepare_free(st, t, gap->time, gap->z_time);
}

/* The nodes' maps keep the same axes (see compose.c), so their changes can be interpolated. */
static void interpolate(stepper *restrict st, const bloch_weight *weight, size_t nodes) {
    const affine zero = {diagonal_matrix(splat(0.0)), zero3()};
    for (size_t v = 0; v < INTERLEAVE; v++) {
        affine sum = zero;
        for (size_t j = 0; j < nodes; j++) {
            const spin_map *node = &st->map[j * INTERLEAVE + v];
            sum = add_node(sum, weight[j], node->D, node->c);
        }
        st->own_map[v] = (spin_map){sum.E, sum.c, st->map[v].kept};
        for (size_t p = 0; st->slopes != NULL && p < TANGENTS; p++) {
            sum = zero;
            for (size_t j = 0; j < nodes; j++) {
                const affine node = slope_by(&st->slopes[j * INTERLEAVE + v], p);
                sum = add_node(sum, weight[j], node.E, node.c);
            }
            set_slope(&st->own_slopes[v], p, sum);
        }
    }
}

static void use_own_map(stepper *st, const tile *t) {
    st->map = st->own_map;
    st->slopes = t->J == NULL ? NULL : st->own_slopes;
}

static void prepare_map(stepper *st, const bloch_plan *plan, const tile *t,
                        const bloch_operation *operation) {
    use_kept_map(st, t, operation->map.first);
    if (operation->map.weights != BLOCH_NONE) {
        interpolate(st, (const bloch_weight *)plan->weights.items + operation->map.weights,
                    operation->map.nodes);
        use_own_map(st, t);
    }
    if (operation->map.phase.re == 1.0 && operation->map.phase.im == 0.0) {
        return;
    }
    const complex_vec phase = splat_phasor(operation->map.phase);
    for (size_t v = 0; v < INTERLEAVE; v++) {
        spin_map map = st->map[v];
        turn_map(phase, &map);
        st->own_map[v] = map;
        if (st->slopes != NULL) {
            st->own_slopes[v] = st->slopes[v];
            turn_slopes(phase, &st->own_slopes[v]);
        }
    }
    use_own_map(st, t);
}

void prepare_operation(stepper *st, const chunk *c, const tile *t, const bloch_action *action) {
    const bloch_operation *operation = action->operation;
    if (operation->kind == BLOCH_PLAY_STEPS) {
        map_single_spins(c, st, t, action, action->stored.count);
        return;
    }
    if (operation->kind == BLOCH_PLAY_GAP) {
        prepare_gap(st, t, &operation->gap.sums);
        return;
    }
    st->form = MAPPED;
    if (operation->kind == BLOCH_PLAY_MAP) {
        prepare_map(st, c->plan, t, operation);
        return;
    }
    BLOCH_ASSERT(operation->kind == BLOCH_PLAY_SMOOTH);
    const bloch_smooth *block = (const bloch_smooth *)c->plan->smooth.items + operation->smooth;
    for (size_t v = 0; v < INTERLEAVE; v++) {
        const complex_vec b1 = t->b1 == NULL ? (complex_vec){splat(1.0), splat(0.0)} : t->b1[v];
        solve_smooth(block, c->segment->scale, &t->spins[v], b1, &st->own_map[v],
                     t->J == NULL ? NULL : &st->own_slopes[v]);
    }
    use_own_map(st, t);
}
