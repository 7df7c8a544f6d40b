#include "shapes.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* The fields that must be equal to the bit. Events are not among them: a pulse has none inside. */
static const size_t exact_fields[] = {BLOCH_DT, BLOCH_RF_FREQUENCY, BLOCH_GRAD, BLOCH_OFFSET};

/* The count, and those fields in the middle step. */
enum { KEY_WIDTH = 7 };

bloch_shapes bloch_no_shapes(void) {
    return (bloch_shapes){.keys.width = KEY_WIDTH};
}

void bloch_free_shapes(bloch_shapes *shapes) {
    free(shapes->all.items);
    free(shapes->latest.items);
    bloch_free_dictionary(&shapes->keys);
}

static bloch_pulse_shape measure(const bloch_columns *columns, size_t first, size_t count) {
    bloch_pulse_shape shape = {.first = first, .count = count};
    double peak = 0.0;
    double turned = 0.0; /* by the frame of the RF */
    for (size_t k = 0; k < count; k++) {
        const bloch_step step = bloch_stored_step(columns, first + k);
        double largest = 0.0;
        for (size_t channel = 0; channel < columns->channels; channel++) {
            const double size = bloch_magnitude(bloch_stored_rf(columns, first + k, channel));
            largest = size > largest ? size : largest;
            if (size > peak) {
                peak = size;
                shape.peak = k;
                shape.peak_channel = channel;
            }
        }
        shape.area += largest * step.dt;
        turned += fabs(step.rf_frequency) * step.dt;
        for (size_t axis = 0; axis < 3; axis++) {
            shape.axes |= step.grad[axis] != 0.0 ? 1U << axis : 0;
        }
    }
    shape.tolerance = 4.0 * DBL_EPSILON * shape.area * (1.0 + 0.25 * turned);
    return shape;
}

static bool has_equal_timing(const bloch_columns *columns, size_t one, size_t other, size_t count) {
    for (size_t i = 0; i < sizeof exact_fields / sizeof *exact_fields; i++) {
        const bloch_column c = columns->of[exact_fields[i]];
        if (memcmp((const void *)(c.data + one * c.stride),
                   (const void *)(c.data + other * c.stride),
                   count * c.stride * sizeof *c.data) != 0) {
            return false;
        }
    }
    return true;
}

/* The left side in shapes.h, over every `stride`-th step. |re| + |im| stands for the magnitude, and
 * is never less. */
static double mismatch(const bloch_columns *columns, const bloch_pulse_shape *shape, size_t first,
                       bloch_phasor factor, size_t stride) {
    double sum = 0.0;
    for (size_t channel = 0; channel < columns->channels; channel++) {
        for (size_t k = stride / 2; k < shape->count; k += stride) {
            const bloch_phasor got = bloch_stored_rf(columns, first + k, channel);
            const bloch_phasor expected =
                bloch_phasor_product(factor, bloch_stored_rf(columns, shape->first + k, channel));
            sum += (fabs(got.re - expected.re) + fabs(got.im - expected.im)) *
                   bloch_stored(columns->of[BLOCH_DT], first + k, 0);
        }
    }
    return sum;
}

/* Looks through the shapes with one key, from `latest` back. */
static size_t find_match(const bloch_columns *columns, const bloch_pulse_shape *all, size_t latest,
                         size_t first, bloch_phasor *factor) {
    size_t comparisons = 0;
    for (size_t tried = 0, s = latest;
         s != BLOCH_NONE && tried < BLOCH_MOST_CANDIDATES && comparisons < BLOCH_MOST_COMPARISONS;
         tried++, s = all[s].earlier) {
        const bloch_pulse_shape *shape = &all[s];
        *factor = bloch_phasor_quotient(
            bloch_stored_rf(columns, first + shape->peak, shape->peak_channel),
            bloch_stored_rf(columns, shape->first + shape->peak, shape->peak_channel));
        const double size = bloch_magnitude(*factor);
        const double tolerance = size * shape->tolerance;
        /* A few steps tell most shapes apart. Factors of extreme size could over- or underflow. */
        if (!(size > 0x1p-200 && size < 0x1p200) ||
            !(mismatch(columns, shape, first, *factor, shape->count / 5 + 1) <= tolerance)) {
            continue;
        }
        comparisons++;
        if (has_equal_timing(columns, first, shape->first, shape->count) &&
            mismatch(columns, shape, first, *factor, 1) <= tolerance) {
            return s;
        }
    }
    return BLOCH_NONE;
}

bloch_status bloch_match_pulse(bloch_draft *draft, bloch_shapes *shapes, size_t first, size_t count,
                               size_t *shape, bloch_phasor *factor) {
    const bloch_columns *columns = &draft->plan->columns;
    const bloch_step middle = bloch_stored_step(columns, first + count / 2);
    const double key[KEY_WIDTH] = {(double)count, middle.dt,      middle.rf_frequency,
                                   middle.offset, middle.grad[0], middle.grad[1],
                                   middle.grad[2]};
    const size_t number = bloch_look_up(&shapes->keys, key, true);
    if (number == BLOCH_NONE) {
        return bloch_planner_out_of_memory(draft);
    }
    if (number == shapes->latest.count) {
        BLOCH_TRY(BLOCH_APPEND(draft, &shapes->latest, &(size_t){BLOCH_NONE}));
    }
    size_t *latest = (size_t *)shapes->latest.items + number;
    *shape = find_match(columns, shapes->all.items, *latest, first, factor);
    if (*shape != BLOCH_NONE) {
        return BLOCH_OK;
    }
    bloch_pulse_shape added = measure(columns, first, count);
    added.earlier = *latest;
    *shape = *latest = shapes->all.count;
    *factor = (bloch_phasor){1.0, 0.0};
    return BLOCH_APPEND(draft, &shapes->all, &added);
}
