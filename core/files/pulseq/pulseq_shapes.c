#include "pulseq_shapes.h"

#include <stdlib.h>

/* The runs of a shape while they are gathered; there is room for all. */
typedef struct builder {
    pulseq_shape *shape;
    size_t run_count;
    size_t samples;
} builder;

/* Adds the samples value + slope k for k < count. */
static void add_samples(builder *b, double value, double slope, size_t count) {
    pulseq_shape *shape = b->shape;
    const bool repeats = b->samples > 0 && slope == 0 && value == shape->final;
    if (!repeats) {
        shape->runs[b->run_count++] = (pulseq_run){b->samples, value, count > 1 ? slope : 0};
        shape->changes += (slope != 0 ? count : 1) - (b->samples == 0);
    } else if (shape->runs[b->run_count - 1].slope != 0) {
        /* The constant stretch starts with the last sample of the slope before it. */
        shape->runs[b->run_count++] = (pulseq_run){b->samples - 1, value, 0};
    }
    shape->ascending = shape->ascending && value >= shape->final && slope >= 0;
    shape->penultimate = count > 1 ? value + slope * (double)(count - 2) : shape->final;
    shape->final = value + slope * (double)(count - 1);
    const size_t pairs = count / 2;
    shape->alternating_sum =
        count % 2 == 0 ? shape->alternating_sum : value - shape->alternating_sum;
    shape->alternating_sum += slope * (double)pairs;
    b->samples += count;
}

static bloch_status decompress(const pulseq_file *file, const double *stored, size_t length,
                               builder *b) {
    const pulseq_shape *shape = b->shape;
    double total = 0;
    for (size_t i = 0; i < length; i++) {
        const double difference = stored[i];
        double count = 1;
        if (i + 1 < length && stored[i + 1] == difference) {
            i += 2;
            if (i == length || stored[i] < 0 || stored[i] != floor(stored[i])) {
                return BLOCH_BAD_FILE(&file->text, shape->origin.line,
                                      "shape %u has %zu values for its %zu samples, but is not "
                                      "compressed: no repeat count follows value %zu",
                                      shape->origin.id, length, shape->samples, i);
            }
            count = stored[i] + 2;
        }
        total += count;
        if (total <= (double)shape->samples) {
            add_samples(b, shape->final + difference, difference, (size_t)count);
        }
    }
    if (total != (double)shape->samples) {
        return BLOCH_BAD_FILE(&file->text, shape->origin.line,
                              "shape %u unpacks to %.0f samples, but its num_samples is %zu",
                              shape->origin.id, total, shape->samples);
    }
    return BLOCH_OK;
}

/* Writers keep seven decimals of a compressed sample, so a thousandth of the spacing tells a
 * regular time shape from an irregular one with room to spare. */
static double centred_dwell(const pulseq_shape *shape) {
    const double dwell = shape->final / ((double)shape->samples - 0.5);
    for (const pulseq_run *run = shape->runs; run->first < shape->samples; run++) {
        const double at_start = run->value - ((double)run->first + 0.5) * dwell;
        const double drift = (run->slope - dwell) * (double)(run[1].first - 1 - run->first);
        if (fmax(fabs(at_start), fabs(at_start + drift)) > 1e-3 * dwell) {
            return 0;
        }
    }
    return dwell;
}

bloch_status bloch_pulseq_unpack_shape(const pulseq_file *file, const bloch_array *stored,
                                       pulseq_shape *shape) {
    shape->runs = malloc((stored->count + 1) * sizeof *shape->runs);
    if (shape->runs == NULL) {
        return bloch_no_memory(&file->text);
    }
    shape->ascending = true;
    builder b = {.shape = shape};
    const double *values = stored->items;
    if (file->minor >= 4 && stored->count == shape->samples) {
        for (size_t i = 0; i < stored->count; i++) {
            add_samples(&b, values[i], 0, 1);
        }
    } else {
        BLOCH_TRY(decompress(file, values, stored->count, &b));
    }
    shape->runs[b.run_count] = (pulseq_run){.first = shape->samples};
    shape->dwell = centred_dwell(shape);
    return BLOCH_OK;
}
