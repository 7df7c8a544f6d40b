/* bloch_interval: time without RF, as a delay, a crusher or a readout. */
#include "base/error.h"
#include "builder.h"

/* A longer readout plays the same stored steps several times. */
enum { MOST_STORED_STEPS = 1 << 16 };

static bloch_status check_area(bloch_list area, bloch_error *error) {
    if (area.data != NULL && area.count != 1) {
        return bloch_fail(error, BLOCH_ERROR_SIZE, 0, "opts.area: expected one vector, got %zu",
                          area.count);
    }
    for (size_t axis = 0; area.data != NULL && axis < 3; axis++) {
        if (!isfinite(area.data[axis])) {
            return bloch_fail(error, BLOCH_ERROR_VALUE, 0,
                              "opts.area: expected finite values, got %g", area.data[axis]);
        }
    }
    return BLOCH_OK;
}

static bloch_status build(bloch_builder *builder, double duration,
                          const bloch_interval_options *options) {
    BLOCH_TRY(bloch_check_duration(duration, builder->error));
    BLOCH_TRY(check_area(options->area, builder->error));
    const double *area = options->area.data;
    const size_t steps = options->samples > 0 ? options->samples : 1;
    const double dt = duration == 0.0 && area != NULL ? BLOCH_INSTANT : duration / (double)steps;
    double grad[3] = {0.0, 0.0, 0.0};
    for (size_t axis = 0; area != NULL && axis < 3; axis++) {
        grad[axis] = area[axis] / (duration == 0.0 ? dt * (double)steps : duration);
        if (!isfinite(grad[axis])) {
            return bloch_fail(builder->error, BLOCH_ERROR_VALUE, 0,
                              "opts.area: %g rad/m in %g s needs an infinite gradient", area[axis],
                              duration);
        }
    }

    /* Only the last stored step spoils or resets, so the blocks before the last one leave it out.
     */
    const size_t stored = steps < MOST_STORED_STEPS ? steps : MOST_STORED_STEPS;
    const size_t early_blocks = steps == stored ? 0 : (steps - 2) / (stored - 1);
    const bloch_layout layout = {.steps = stored,
                                 .step_fields = 1U << BLOCH_DT |
                                                (area != NULL ? 1U << BLOCH_GRAD : 0) |
                                                (options->samples > 0 ? 1U << BLOCH_ADC : 0) |
                                                (options->spoil ? 1U << BLOCH_SPOIL : 0) |
                                                (options->reset ? 1U << BLOCH_RESET : 0),
                                 .blocks = early_blocks + 1,
                                 .block_fields = BLOCH_RANGE_FIELDS};
    BLOCH_TRY(bloch_check_result_size(builder, &layout, (double)steps));
    BLOCH_TRY(bloch_start_result(builder, &layout));

    const bloch_field_buffer *to = builder->result->step_values;
    const double flag = 1.0;
    for (size_t k = 0; k < stored; k++) {
        to[BLOCH_DT].re[k] = dt;
        bloch_store(to[BLOCH_GRAD].re, 3 * k, grad, 3, false);
        bloch_store(to[BLOCH_ADC].re, k, &flag, 1, false);
    }
    bloch_store(to[BLOCH_SPOIL].re, stored - 1, &flag, 1, false);
    bloch_store(to[BLOCH_RESET].re, stored - 1, &flag, 1, false);
    const size_t rest = steps - early_blocks * (stored - 1);
    for (size_t b = 0; b <= early_blocks; b++) {
        BLOCH_TRY(bloch_poll_item(builder, b, layout.blocks));
        const bloch_block block = b < early_blocks ? bloch_plain_block(0, stored - 1)
                                                   : bloch_plain_block(stored - rest, rest);
        bloch_put_block(builder, b, &block);
    }
    return BLOCH_OK;
}

bloch_status bloch_interval(double duration, const bloch_interval_options *options,
                            bloch_sequence **seq, bloch_error *error) {
    bloch_interval_options known;
    BLOCH_TRY(bloch_clear_result(seq, error));
    BLOCH_TRY(bloch_import_struct("opts", options, &known, sizeof known, error));
    bloch_builder builder = BLOCH_BUILDER(known, error);
    return bloch_finish_result(&builder, build(&builder, duration, &known), seq);
}
