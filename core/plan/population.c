#include "population.h"

#include "dictionary.h"

#include <math.h>
#include <stdlib.h>

/* Of one row of a list. A NaN is passed over, and with nothing else the range is 0. */
static bloch_range range_of(bloch_list list, size_t width, size_t row) {
    bloch_range range = {HUGE_VAL, -HUGE_VAL};
    for (size_t p = 0; list.data != NULL && p < list.count; p++) {
        const double x = list.data[p * width + row];
        range.low = x < range.low ? x : range.low;
        range.high = x > range.high ? x : range.high;
    }
    return range.low <= range.high ? range : (bloch_range){0.0, 0.0};
}

static double largest_gain(bloch_complex_list b1) {
    double largest = b1.re == NULL ? 1.0 : 0.0;
    for (size_t p = 0; b1.re != NULL && p < b1.count; p++) {
        const double sum = bloch_gain_of(b1, p);
        largest = sum > largest ? sum : largest;
    }
    return largest;
}

bloch_status bloch_find_bounds(bloch_draft *draft) {
    const bloch_spins *spins = &draft->plan->experiment->spins;
    bloch_bounds *b = &draft->bounds;
    b->axial = true;
    for (size_t p = 0; p < spins->R.count; p++) {
        b->axial &= !islessgreater(spins->R.data[3 * p], spins->R.data[3 * p + 1]);
    }
    const struct {
        bloch_range *range;
        bloch_list list;
        size_t width, row;
    } rows[] = {{&b->R2, spins->R, 3, 0},
                {&b->R1, spins->R, 3, 2},
                {&b->offset, spins->offset, 1, 0},
                {&b->position[0], spins->position, 3, 0},
                {&b->position[1], spins->position, 3, 1},
                {&b->position[2], spins->position, 3, 2}};
    for (size_t i = 0; b->axial && i < sizeof rows / sizeof *rows; i++) {
        *rows[i].range = range_of(rows[i].list, rows[i].width, rows[i].row);
        BLOCH_TRY(bloch_draft_advance(draft, rows[i].list.count));
    }
    b->gain = largest_gain(spins->b1);
    return BLOCH_OK;
}

/* Spins of one group keep their order. */
static bool sort_by_counting(const bloch_spins *spins, size_t count, size_t groups, size_t *order) {
    size_t *next = calloc(groups + 1, sizeof *next);
    if (next == NULL) {
        return false;
    }
    for (size_t p = 0; p < count; p++) {
        next[bloch_group_of(spins, p) + 1]++;
    }
    for (size_t g = 0; g < groups; g++) {
        next[g + 1] += next[g];
    }
    for (size_t p = 0; p < count; p++) {
        order[next[bloch_group_of(spins, p)]++] = p;
    }
    free(next);
    return true;
}

bloch_status bloch_order_by_group(bloch_draft *draft) {
    bloch_plan *plan = draft->plan;
    const bloch_list group = plan->experiment->spins.group;
    size_t sorted = 1;
    while (group.data != NULL && sorted < group.count &&
           group.data[sorted - 1] <= group.data[sorted]) {
        sorted++;
    }
    if (group.data == NULL || sorted >= group.count) {
        return BLOCH_OK;
    }
    /* The signal has a page for each group, which is larger than a count for each. */
    plan->order = malloc(group.count * sizeof *plan->order);
    const bool done =
        plan->order != NULL && sort_by_counting(&plan->experiment->spins, group.count,
                                                plan->experiment->sizes.groups, plan->order);
    return done ? BLOCH_OK : bloch_planner_out_of_memory(draft);
}

enum { KEY_OFFSET = 2, KEY_POSITION, KEY_B1 = KEY_POSITION + 3 };

/* All that a pulse's map depends on. */
static void fill_key(const bloch_spins *spins, size_t p, unsigned axes, double *key) {
    key[0] = bloch_item(spins->R, 3, p)[0];
    key[1] = bloch_item(spins->R, 3, p)[2];
    key[KEY_OFFSET] = bloch_scalar_or_zero(spins->offset, p);
    for (size_t axis = 0; spins->position.data != NULL && axis < 3; axis++) {
        key[KEY_POSITION + axis] =
            axes >> axis & 1U ? bloch_item(spins->position, 3, p)[axis] : 0.0;
    }
    const bloch_complex_list b1 = spins->b1;
    for (size_t row = 0; b1.re != NULL && row < b1.rows; row++) {
        key[KEY_B1 + 2 * row] = bloch_rows(b1.re, b1, p)[row];
        key[KEY_B1 + 2 * row + 1] = b1.im == NULL ? 0.0 : bloch_rows(b1.im, b1, p)[row];
    }
}

/* Leaves plan->kind_count at 0 if there are too many. */
static bloch_status sort_into_kinds(bloch_draft *draft, unsigned axes, size_t most,
                                    bloch_dictionary *kinds, double *key) {
    bloch_plan *plan = draft->plan;
    for (size_t p = 0; p < plan->spin_count; p++) {
        if (bloch_is_masked(plan->experiment, p)) {
            continue;
        }
        const size_t known = kinds->keys.count;
        fill_key(&plan->experiment->spins, p, axes, key);
        const size_t kind = bloch_look_up(kinds, key, known < most);
        if (kind == BLOCH_NONE) {
            return known < most ? bloch_planner_out_of_memory(draft) : BLOCH_OK;
        }
        if (kind == known) {
            plan->representatives[kind] = p;
        }
        plan->kind_of[p] = (uint32_t)kind;
        BLOCH_TRY(bloch_draft_advance(draft, 1));
    }
    plan->kind_count = kinds->keys.count;
    return BLOCH_OK;
}

bloch_status bloch_find_kinds(bloch_draft *draft, unsigned axes, size_t most) {
    bloch_plan *plan = draft->plan;
    bloch_dictionary kinds = {.width = KEY_B1 + 2 * plan->experiment->spins.b1.rows};
    double *key = calloc(kinds.width, sizeof *key);
    plan->kind_of = calloc(plan->spin_count, sizeof *plan->kind_of);
    plan->representatives = calloc(most, sizeof *plan->representatives);
    const bloch_status status =
        key != NULL && plan->kind_of != NULL && plan->representatives != NULL
            ? sort_into_kinds(draft, axes, most, &kinds, key)
            : bloch_planner_out_of_memory(draft);
    bloch_free_dictionary(&kinds);
    free(key);
    return status;
}
