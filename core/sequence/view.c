#include "view.h"

#include "base/error.h"

#include <stdint.h>
#include <stdlib.h>

static bloch_arguments arguments_of_steps(const bloch_view *view, bloch_argument *each) {
    bloch_fill_arguments(&view->stored, bloch_step_fields, BLOCH_STEP_FIELD_COUNT, view->compact,
                         each);
    each[BLOCH_DT].optional = false;
    return (bloch_arguments){.each = each,
                             .count = BLOCH_STEP_FIELD_COUNT,
                             .items = bloch_common_count(each, BLOCH_STEP_FIELD_COUNT),
                             .noun = "step",
                             .source = "seq",
                             .options = view->options,
                             .refuses_nan = true};
}

static bloch_status check_block_lists(bloch_view *view, bloch_error *error) {
    bloch_argument each[BLOCH_BLOCK_FIELD_COUNT];
    bloch_fill_arguments(&view->blocks, bloch_block_fields, BLOCH_BLOCK_FIELD_COUNT, true, each);
    each[BLOCH_BLOCK_FIRST].optional = each[BLOCH_BLOCK_COUNT].optional = false;
    if (each[BLOCH_BLOCK_RF].width != 1) {
        return bloch_fail(error, BLOCH_ERROR_SIZE, 0,
                          "seq.blocks.rf: expected one factor for each block, got %zu rows",
                          each[BLOCH_BLOCK_RF].width);
    }
    /* The ranges say how many blocks there are, so that a factor is blamed for its own count. */
    view->block_count = bloch_common_count(each, BLOCH_BLOCK_COUNT + 1);
    bloch_arguments blocks = {.each = each,
                              .count = BLOCH_BLOCK_FIELD_COUNT,
                              .items = view->block_count,
                              .noun = "block",
                              .source = "seq.blocks.first",
                              .refuses_nan = true};
    BLOCH_TRY(bloch_check_counts(&blocks, error));
    BLOCH_TRY(bloch_check_values(NULL, &blocks, error));
    for (size_t i = 0; i < BLOCH_BLOCK_FIELD_COUNT; i++) {
        if (each[i].list.data != NULL) {
            view->largest_factor[i] = each[i].largest;
        }
    }
    return BLOCH_OK;
}

static bloch_status count_played_steps(bloch_view *view, bloch_error *error) {
    double steps = 0.0;
    for (size_t b = 0; b < view->block_count; b++) {
        const double first = *bloch_item(view->blocks.first, 1, b);
        const double count = *bloch_item(view->blocks.count, 1, b);
        if (first - 1.0 + count > (double)view->stored_steps) {
            return bloch_fail(error, BLOCH_ERROR_VALUE, b + 1,
                              "seq.blocks.first and seq.blocks.count: expected a range within the "
                              "%zu stored steps, got %.15g from step %.15g on (block %zu)",
                              view->stored_steps, count, first, b + 1);
        }
        steps += count;
    }
    if (steps >= BLOCH_MOST_PLAYED_STEPS || steps >= (double)SIZE_MAX) {
        return bloch_fail(error, BLOCH_ERROR_LIMIT, 0,
                          "seq.blocks.count: %.3g steps are more than can be counted", steps);
    }
    view->steps = (size_t)steps;
    return BLOCH_OK;
}

static size_t count_flags(const double *flags, size_t count) {
    size_t set = 0;
    for (size_t k = bloch_first_set(flags, 0, count); k < count;
         k = bloch_first_set(flags, k + 1, count)) {
        set++;
    }
    return set;
}

static bloch_status count_samples(bloch_view *view, bloch_error *error) {
    const bloch_list adc = view->stored.adc;
    if (adc.data == NULL || adc.count == 1 || !view->compact) {
        const size_t set = adc.data == NULL ? 0 : count_flags(adc.data, adc.count);
        view->samples = adc.count == 1 ? set * view->steps : set;
        return BLOCH_OK;
    }
    /* A running count keeps the time in proportion to what is stored, however much is played. */
    size_t *before = calloc(adc.count + 1, sizeof *before);
    if (before == NULL) {
        return bloch_fail(error, BLOCH_ERROR_LIMIT, 0, "out of memory: seq has %zu stored steps",
                          adc.count);
    }
    for (size_t k = 0; k < adc.count; k++) {
        before[k + 1] = before[k] + (adc.data[k] != 0.0);
    }
    for (size_t b = 0; b < view->block_count; b++) {
        const bloch_block block = bloch_block_at(view, b);
        view->samples += before[block.first + block.count] - before[block.first];
    }
    free(before);
    return BLOCH_OK;
}

bloch_status bloch_view_sequence(const bloch_sequence *seq, bloch_view *view, bloch_error *error) {
    *view = (bloch_view){.block_count = 1,
                         .largest_factor = {[BLOCH_BLOCK_RF] = 1.0, [BLOCH_BLOCK_GRAD] = 1.0}};
    BLOCH_TRY(bloch_require("seq", seq, error));
    BLOCH_TRY(bloch_import_struct("seq", seq, &view->stored, sizeof *seq, error));
    view->stored.rf = bloch_with_rows(view->stored.rf);
    view->compact = view->stored.blocks != NULL;

    bloch_argument each[BLOCH_STEP_FIELD_COUNT];
    const bloch_arguments steps = arguments_of_steps(view, each);
    BLOCH_TRY(bloch_check_counts(&steps, error));
    view->steps = view->stored_steps = steps.items;
    if (view->compact) {
        BLOCH_TRY(bloch_import_struct("seq.blocks", view->stored.blocks, &view->blocks,
                                      sizeof view->blocks, error));
        BLOCH_TRY(check_block_lists(view, error));
        BLOCH_TRY(count_played_steps(view, error));
    }
    return count_samples(view, error);
}

bloch_status bloch_check_steps(bloch_view *view, bloch_extent_finder *find_extent,
                               bloch_error *error) {
    bloch_argument each[BLOCH_STEP_FIELD_COUNT];
    bloch_arguments steps = arguments_of_steps(view, each);
    BLOCH_TRY(bloch_check_values(find_extent, &steps, error));
    for (size_t i = 0; i < BLOCH_STEP_FIELD_COUNT; i++) {
        view->largest[i] = each[i].largest;
    }
    return BLOCH_OK;
}

/* The result is written in one go. Filled member by member, it is copied out at thrice the cost. */
bloch_block bloch_block_at(const bloch_view *view, size_t index) {
    static const double ones[] = {1.0, 1.0, 1.0};
    if (!view->compact) {
        return (bloch_block){
            .count = view->stored_steps, .rf = {1.0, 0.0}, .grad = {1.0, 1.0, 1.0}};
    }
    const bloch_blocks *all = &view->blocks;
    const bloch_list re = {all->rf.re, all->rf.count};
    const bloch_list im = {re.data == NULL ? NULL : all->rf.im, all->rf.count};
    const double *grad = all->grad.data == NULL ? ones : bloch_item(all->grad, 3, index);
    return (bloch_block){
        .first = (size_t)*bloch_item(all->first, 1, index) - 1,
        .count = (size_t)*bloch_item(all->count, 1, index),
        .rf = {re.data == NULL ? 1.0 : *bloch_item(re, 1, index), bloch_scalar_or_zero(im, index)},
        .grad = {grad[0], grad[1], grad[2]},
        .frequency = bloch_scalar_or_zero(all->frequency, index),
        .adc_phase = bloch_scalar_or_zero(all->adc_phase, index)};
}

const char *bloch_field_name(const bloch_view *view, size_t field) {
    return view->compact ? bloch_step_fields[field].compact_name : bloch_step_fields[field].name;
}
