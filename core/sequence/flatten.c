#include "flatten.h"

#include "base/error.h"
#include "reader.h"

#include <stdlib.h>

enum { MOST_FLAT_STEPS = 250000000, STEPS_PER_POLL = 1 << 14 };

/* Below this many bytes it is not worth asking the system for its limit. */
#define SURELY_AVAILABLE 32e6

bloch_field_set bloch_flat_fields(const bloch_view *view) {
    bloch_field_set fields = 1U << BLOCH_DT;
    for (size_t i = 0; i < BLOCH_STEP_FIELD_COUNT; i++) {
        fields |= bloch_get_field(&view->stored, &bloch_step_fields[i]).re != NULL ? 1U << i : 0;
    }
    fields |= view->largest_factor[BLOCH_BLOCK_FREQUENCY] > 0.0 ? 1U << BLOCH_RF_FREQUENCY : 0;
    fields |= view->blocks.adc_phase.data != NULL ? 1U << BLOCH_ADC_PHASE : 0;
    return fields;
}

bool bloch_flat_is_complex(const bloch_view *view) {
    return view->stored.rf.im != NULL || view->blocks.rf.im != NULL ||
           view->largest_factor[BLOCH_BLOCK_FREQUENCY] > 0.0;
}

double bloch_bytes_per_item(const bloch_field *table, size_t count, bloch_field_set fields,
                            size_t channels) {
    const double numbers[] = {
        [BLOCH_SCALAR] = 1.0, [BLOCH_VECTOR] = 3.0, [BLOCH_CHANNELS] = 2.0 * (double)channels};
    double bytes = 0.0;
    for (size_t i = 0; i < count; i++) {
        bytes += fields & 1U << i ? numbers[table[i].kind] * sizeof(double) : 0.0;
    }
    return bytes;
}

double bloch_room_for_result(double bytes) {
    return bytes < SURELY_AVAILABLE ? bytes : 0.5 * (double)bloch_memory_limit();
}

size_t bloch_most_steps(bloch_field_set fields, size_t channels) {
    const double bytes =
        bloch_bytes_per_item(bloch_step_fields, BLOCH_STEP_FIELD_COUNT, fields, channels);
    return (size_t)fmin(MOST_FLAT_STEPS, bloch_room_for_result(INFINITY) / bytes);
}

bloch_status bloch_choose_form(bloch_form form, bool has_compact_input, double steps,
                               bloch_field_set fields, size_t channels, bool *compact,
                               bloch_error *error) {
    if ((unsigned)form > BLOCH_FORM_AUTOMATIC) {
        return bloch_fail(error, BLOCH_ERROR_VALUE, 0,
                          "options.form: expected a bloch_form, got %d", (int)form);
    }
    *compact = true;
    if (form == BLOCH_FORM_COMPACT || (form == BLOCH_FORM_AUTOMATIC && has_compact_input)) {
        return BLOCH_OK;
    }
    const double bytes =
        steps * bloch_bytes_per_item(bloch_step_fields, BLOCH_STEP_FIELD_COUNT, fields, channels);
    const double room = bloch_room_for_result(bytes);
    *compact = steps > MOST_FLAT_STEPS || bytes > room;
    if (*compact && form == BLOCH_FORM_FLAT) {
        return bloch_fail(error, BLOCH_ERROR_LIMIT, 0,
                          "the flat form has %.0f steps and takes %.3g GB, past the limit of %d "
                          "steps or of half the memory (%.3g GB); opts.compact = true avoids it",
                          steps, bytes / 1e9, MOST_FLAT_STEPS, room / 1e9);
    }
    return BLOCH_OK;
}

static void write_step(const bloch_field_buffer *buffers, size_t k, const bloch_step *step,
                       const bloch_phasor *rf, size_t channels) {
#define WRITE_SCALAR(member, constant, rule)                                                       \
    bloch_store(buffers[constant].re, k, &step->member, 1, false);
#define WRITE_VECTOR(member, constant, rule)                                                       \
    bloch_store(buffers[constant].re, 3 * k, step->member, 3, false);
    BLOCH_STEP_FIELDS(WRITE_SCALAR, WRITE_VECTOR, BLOCH_NO_MEMBER)
    for (size_t channel = 0; channel < channels; channel++) {
        bloch_store(buffers[BLOCH_RF].re, k * channels + channel, &rf[channel].re, 1, false);
        bloch_store(buffers[BLOCH_RF].im, k * channels + channel, &rf[channel].im, 1, false);
    }
}

bloch_status bloch_flatten_into(const bloch_view *view, const bloch_field_buffer *buffers,
                                bloch_reporter *reporter, bloch_error *error) {
    if (view->steps == 0) {
        return BLOCH_OK;
    }
    bloch_reader reader = bloch_reader_at(view, (bloch_place){0});
    const size_t channels = reader.columns.channels;
    bloch_phasor *rf = calloc(channels, sizeof *rf);
    if (rf == NULL) {
        return bloch_fail(error, BLOCH_ERROR_LIMIT, 0, "out of memory");
    }
    bloch_status status = BLOCH_OK;
    for (size_t k = 0; k < view->steps && status == BLOCH_OK; k++) {
        const bloch_step step = bloch_read_step(&reader, rf);
        write_step(buffers, k, &step, rf, channels);
        if (k % STEPS_PER_POLL == STEPS_PER_POLL - 1) {
            status = bloch_poll(reporter, (double)k / (double)view->steps, error);
        }
    }
    free(rf);
    return status;
}
