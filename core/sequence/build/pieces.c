/* The stored steps fall into runs, with RF and without. Going from run to run, rather than from
 * step to step, keeps the work small where a compact sequence plays long pulses many times. */
#include "pieces.h"

#include "base/error.h"
#include "sequence/reader.h"

#include <stdlib.h>

/* Of a stored step, and of the end of the last one. */
typedef struct step_index {
    bloch_sum start; /* the sum of dt before it */
    size_t run_end;  /* the step after its run */
} step_index;

typedef struct cutter {
    bloch_builder *builder;
    bloch_columns columns;
    step_index *index;
    bloch_array *pieces;
    bool has_had_rf;
    double last_rf_step;  /* its dt */
    double pause;         /* the time since that step */
    bloch_sum into_pulse; /* the time since the latest pulse began */
    size_t runs;          /* passed so far */
} cutter;

static double dt_of(const cutter *c, size_t k) {
    return bloch_stored(c->columns.of[BLOCH_DT], k, 0);
}

static bloch_status index_steps(cutter *c, size_t steps) {
    size_t run_start = 0;
    for (size_t k = 0; k < steps; k++) {
        BLOCH_TRY(bloch_poll_item(c->builder, k, steps));
        c->index[k + 1].start = c->index[k].start;
        bloch_add(&c->index[k + 1].start, dt_of(c, k));
        if (k + 1 == steps ||
            bloch_is_driven(&c->columns, k + 1) != bloch_is_driven(&c->columns, k)) {
            for (; run_start <= k; run_start++) {
                c->index[run_start].run_end = k + 1;
            }
        }
    }
    return BLOCH_OK;
}

/* Adds the length of the stored steps from `first` up to `end`. */
static bloch_sum plus_steps(const cutter *c, bloch_sum time, size_t first, size_t end) {
    bloch_add(&time, c->index[end].start.rounded);
    bloch_add(&time, -c->index[first].start.rounded);
    time.error += c->index[end].start.error - c->index[first].start.error;
    bloch_sum tidy = {time.rounded, 0.0};
    bloch_add(&tidy, time.error);
    return tidy;
}

/* Starts a piece at step k of `block`, and ends the block's previous piece there. */
static bloch_status add_piece(cutter *c, const bloch_block *block, size_t k) {
    bloch_piece *piece = bloch_append(c->pieces, sizeof *piece);
    if (piece == NULL) {
        return bloch_fail(c->builder->error, BLOCH_ERROR_LIMIT, 0, "out of memory");
    }
    *piece = (bloch_piece){*block, c->into_pulse};
    piece->block.first = k;
    piece->block.count = block->first + block->count - k;
    if (k > block->first) {
        piece->block.rf = bloch_rf_factor(block, plus_steps(c, (bloch_sum){0}, block->first, k));
        piece[-1].block.count -= piece->block.count;
    }
    return BLOCH_OK;
}

static bloch_status cut_block(cutter *c, const bloch_block *block, double fraction) {
    const size_t block_end = block->first + block->count;
    const bool is_muted = block->rf.re == 0.0 && block->rf.im == 0.0;
    for (size_t k = block->first, end = 0; k < block_end; k = end) {
        if (++c->runs % 4096 == 0) {
            BLOCH_TRY(bloch_poll(&c->builder->reporter, fraction, c->builder->error));
        }
        end = c->index[k].run_end < block_end ? c->index[k].run_end : block_end;
        const bool has_rf = !is_muted && bloch_is_driven(&c->columns, k);
        const bool starts_pulse =
            has_rf &&
            !(c->has_had_rf && bloch_is_short_pause(c->pause, c->last_rf_step, dt_of(c, k)));
        if (starts_pulse) {
            c->into_pulse = (bloch_sum){0};
        }
        if (starts_pulse || k == block->first) {
            BLOCH_TRY(add_piece(c, block, k));
        }
        c->into_pulse = plus_steps(c, c->into_pulse, k, end);
        c->pause = has_rf ? 0.0 : c->pause + bloch_total(plus_steps(c, (bloch_sum){0}, k, end));
        c->last_rf_step = has_rf ? dt_of(c, end - 1) : c->last_rf_step;
        c->has_had_rf = c->has_had_rf || has_rf;
    }
    return BLOCH_OK;
}

bloch_status bloch_cut_at_pulses(bloch_builder *builder, const bloch_view *view,
                                 bloch_array *pieces) {
    cutter c = {.builder = builder,
                .columns = bloch_columns_of(view),
                .index = calloc(view->stored_steps + 1, sizeof *c.index),
                .pieces = pieces};
    if (c.index == NULL) {
        return bloch_fail(builder->error, BLOCH_ERROR_LIMIT, 0, "out of memory");
    }
    bloch_status status = index_steps(&c, view->stored_steps);
    for (size_t b = 0; status == BLOCH_OK && b < view->block_count; b++) {
        const bloch_block block = bloch_block_at(view, b);
        status = cut_block(&c, &block, (double)b / (double)view->block_count);
    }
    free(c.index);
    return status;
}
