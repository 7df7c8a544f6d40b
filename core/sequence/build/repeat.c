/* bloch_repeat: the input's steps are stored once, and each pass is a copy of its blocks with that
 * pass's factors. With z = opts.rf and f = opts.frequency,
 *
 *     rf -> z rf exp(+i f tau),   adc_phase -> adc_phase + arg z,
 *
 * where tau is the time since the step's pulse began. */
#include "base/error.h"
#include "pieces.h"
#include "sequence/reader.h"

#include <stdlib.h>

/* So many passes without factors are not given a block each: see repeat_in_groups. */
#define MANY_PASSES 0x1p22

enum { RF, GRAD, FREQUENCY, FACTORS };

static bloch_status check_factors(const bloch_repeat_options *options, size_t n,
                                  const bloch_view *view, bloch_error *error) {
    if (options->rf.rows > 1) {
        return bloch_fail(error, BLOCH_ERROR_SIZE, 0,
                          "opts.rf: expected one factor for each pass, got %zu rows",
                          options->rf.rows);
    }
    bloch_argument each[FACTORS] = {
        [RF] = bloch_argument_of("opts.rf", bloch_with_rows(options->rf), BLOCH_FINITE),
        [GRAD] = {.name = "opts.grad", .list = options->grad, .width = 3, .optional = true},
        [FREQUENCY] = {
            .name = "opts.frequency", .list = options->frequency, .width = 1, .optional = true}};
    bloch_arguments factors = {.each = each,
                               .count = FACTORS,
                               .items = n,
                               .noun = "pass",
                               .source = "n",
                               .refuses_nan = true};
    BLOCH_TRY(bloch_check_counts(&factors, error));
    BLOCH_TRY(bloch_check_values(NULL, &factors, error));
    const double *factor = view->largest_factor;
    const double largest[FACTORS] = {
        [RF] = each[RF].largest * factor[BLOCH_BLOCK_RF] * view->largest[BLOCH_RF],
        [GRAD] = each[GRAD].largest * factor[BLOCH_BLOCK_GRAD] * view->largest[BLOCH_GRAD],
        [FREQUENCY] = each[FREQUENCY].largest + factor[BLOCH_BLOCK_FREQUENCY] +
                      view->largest[BLOCH_RF_FREQUENCY]};
    for (size_t i = 0; i < FACTORS; i++) {
        if (each[i].largest > 0.0 && !isfinite(largest[i])) {
            return bloch_fail(error, BLOCH_ERROR_VALUE, 0, "%s: %g makes a field of seq infinite",
                              each[i].name, each[i].largest);
        }
    }
    return BLOCH_OK;
}

/* The fields that the factors add to the blocks. A factor on nothing adds none. */
static bloch_field_set fields_of_factors(const bloch_repeat_options *options,
                                         const bloch_view *view) {
    const bool scales = options->rf.re != NULL;
    const bool has_rf = view->stored.rf.re != NULL;
    const bool moves = options->frequency.data != NULL && has_rf;
    return ((scales && has_rf) || moves ? 1U << BLOCH_BLOCK_RF : 0) |
           (scales && view->stored.adc.data != NULL ? 1U << BLOCH_BLOCK_ADC_PHASE : 0) |
           (moves ? 1U << BLOCH_BLOCK_FREQUENCY : 0) |
           (options->grad.data != NULL && view->stored.grad.data != NULL ? 1U << BLOCH_BLOCK_GRAD
                                                                         : 0);
}

/* The factors of one pass, in the form of a block's. */
static bloch_block factors_of_pass(const bloch_repeat_options *options, size_t pass) {
    bloch_block factors = bloch_plain_block(0, 0);
    const bloch_complex_list z = options->rf;
    if (z.re != NULL) {
        /* Adding 0 turns -0 into 0, so that a factor of zero has no phase. */
        factors.rf = (bloch_phasor){*bloch_item((bloch_list){z.re, z.count}, 1, pass) + 0.0,
                                    bloch_scalar_or_zero((bloch_list){z.im, z.count}, pass) + 0.0};
        factors.adc_phase = atan2(factors.rf.im, factors.rf.re);
    }
    for (size_t axis = 0; options->grad.data != NULL && axis < 3; axis++) {
        factors.grad[axis] = bloch_item(options->grad, 3, pass)[axis];
    }
    factors.frequency = bloch_scalar_or_zero(options->frequency, pass);
    return factors;
}

static bloch_block with_factors(const bloch_piece *piece, const bloch_block *factors) {
    bloch_block block = piece->block;
    const bool has_turned = factors->frequency != 0.0 && piece->into_pulse.rounded != 0.0;
    block.rf = bloch_phasor_product(
        has_turned ? bloch_rf_factor(factors, piece->into_pulse) : factors->rf, block.rf);
    block.frequency += factors->frequency;
    block.adc_phase += factors->adc_phase;
    for (size_t axis = 0; axis < 3; axis++) {
        block.grad[axis] *= factors->grad[axis];
    }
    return block;
}

static bloch_status count_blocks(size_t n, size_t in_a_pass, bloch_layout *layout,
                                 bloch_error *error) {
    const double blocks = (double)n * (double)in_a_pass;
    const double bytes = blocks * bloch_bytes_per_item(bloch_block_fields, BLOCH_BLOCK_FIELD_COUNT,
                                                       layout->block_fields, 1);
    const double room = bloch_room_for_result(bytes);
    if (bytes > room) {
        return bloch_fail(error, BLOCH_ERROR_LIMIT, 0,
                          "n: %zu passes have %.3g blocks and take %.3g GB even in the compact "
                          "form, past half the memory (%.3g GB); opts.repeats of the simulation "
                          "repeats a sequence without storing the passes",
                          n, blocks, bytes / 1e9, room / 1e9);
    }
    layout->blocks = n * in_a_pass;
    return BLOCH_OK;
}

/* Stores about sqrt(n / T) passes of a flat sequence, and plays those as one block. That makes the
 * steps and the blocks about equal in number, and both far fewer than n. */
static bloch_status repeat_in_groups(bloch_builder *builder, const bloch_view *view, size_t n,
                                     bloch_layout *layout) {
    const size_t group = (size_t)ceil(sqrt((double)n / (double)view->steps));
    layout->steps = group * view->steps;
    BLOCH_TRY(count_blocks((n - 1) / group + 1, 1, layout, builder->error));
    BLOCH_TRY(bloch_start_result(builder, layout));
    for (size_t pass = 0; pass < group; pass++) {
        BLOCH_TRY(bloch_poll_item(builder, pass, group));
        BLOCH_TRY(bloch_copy_steps(builder, view, pass * view->steps));
    }
    for (size_t b = 0; b < layout->blocks; b++) {
        BLOCH_TRY(bloch_poll_item(builder, b, layout->blocks));
        const size_t left = n - b * group;
        const bloch_block block = bloch_plain_block(0, (left < group ? left : group) * view->steps);
        bloch_put_block(builder, b, &block);
    }
    return BLOCH_OK;
}

static bloch_status build(bloch_builder *builder, const bloch_sequence *seq, size_t n,
                          const bloch_repeat_options *options, bloch_array *pieces) {
    bloch_view view;
    BLOCH_TRY(bloch_view_input(builder, seq, &view));
    BLOCH_TRY(check_factors(options, n, &view, builder->error));
    bloch_layout layout = bloch_layout_of(&view);
    const bloch_field_set added = fields_of_factors(options, &view);
    layout.block_fields |= added;
    BLOCH_TRY(bloch_check_result_size(builder, &layout, (double)n * (double)view.steps));
    if (added == 0 && !view.compact && view.steps > 0 && (double)n > MANY_PASSES) {
        return repeat_in_groups(builder, &view, n, &layout);
    }
    const bool moves = added & 1U << BLOCH_BLOCK_FREQUENCY;
    if (moves) {
        BLOCH_TRY(bloch_cut_at_pulses(builder, &view, pieces));
    }
    const size_t in_a_pass = moves ? pieces->count : (view.steps > 0 ? view.block_count : 0);
    BLOCH_TRY(count_blocks(n, in_a_pass, &layout, builder->error));
    BLOCH_TRY(bloch_start_result(builder, &layout));
    BLOCH_TRY(bloch_copy_steps(builder, &view, 0));

    for (size_t pass = 0, next = 0; next < layout.blocks; pass++) {
        const bloch_block factors = factors_of_pass(options, pass);
        for (size_t b = 0; b < in_a_pass; b++) {
            BLOCH_TRY(bloch_poll_item(builder, next, layout.blocks));
            const bloch_piece piece = moves ? ((const bloch_piece *)pieces->items)[b]
                                            : (bloch_piece){.block = bloch_block_at(&view, b)};
            const bloch_block block = with_factors(&piece, &factors);
            bloch_put_block(builder, next++, &block);
        }
    }
    return BLOCH_OK;
}

bloch_status bloch_repeat(const bloch_sequence *seq, size_t n, const bloch_repeat_options *options,
                          bloch_sequence **repeated, bloch_error *error) {
    bloch_repeat_options known;
    BLOCH_TRY(bloch_clear_result(repeated, error));
    BLOCH_TRY(bloch_import_struct("opts", options, &known, sizeof known, error));
    bloch_builder builder = BLOCH_BUILDER(known, error);
    bloch_array pieces = {0};
    const bloch_status status = build(&builder, seq, n, &known, &pieces);
    free(pieces.items);
    return bloch_finish_result(&builder, status, repeated);
}
