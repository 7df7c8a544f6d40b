#include "pulseq_shapes.h"

#include <stdlib.h>

/* Adds the samples value + slope k, for k < count, after the `done` that the shape has. There is
 * room for their run. */
static void add_samples(pulseq_shape *shape, size_t done, double value, double slope,
                        size_t count) {
    const bool repeats = done > 0 && slope == 0 && value == shape->final;
    if (!repeats) {
        shape->runs[shape->run_count++] = (pulseq_run){done, value, count > 1 ? slope : 0};
        shape->changes += (slope != 0 ? count : 1) - (done == 0);
    } else if (shape->runs[shape->run_count - 1].slope != 0) {
        /* The constant stretch starts with the last sample of the slope before it. */
        shape->runs[shape->run_count++] = (pulseq_run){done - 1, value, 0};
    }
    if (shape->rising == done && (done == 0 || value >= shape->final)) {
        shape->rising += slope >= 0 ? count : 1;
    }
    shape->final = value + slope * (double)(count - 1);
    const double larger = fabs(value) > fabs(shape->final) ? fabs(value) : fabs(shape->final);
    shape->peak = larger > shape->peak ? larger : shape->peak;
    const size_t pairs = count / 2;
    shape->alternating_sum =
        count % 2 == 0 ? shape->alternating_sum : value - shape->alternating_sum;
    shape->alternating_sum += slope * (double)pairs;
}

static bloch_status decompress(pulseq_file *file, const double *stored, pulseq_shape *shape) {
    const size_t length = shape->stored;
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
        if (total + count <= (double)shape->samples) {
            add_samples(shape, (size_t)total, shape->final + difference, difference, (size_t)count);
        }
        total += count;
        BLOCH_TRY(bloch_poll_text(&file->text, PULSEQ_PARSED));
    }
    if (total != (double)shape->samples) {
        return BLOCH_BAD_FILE(&file->text, shape->origin.line,
                              "shape %u unpacks to %.0f samples, but its num_samples is %zu",
                              shape->origin.id, total, shape->samples);
    }
    return BLOCH_OK;
}

const pulseq_run *bloch_pulseq_run_at(const pulseq_shape *shape, size_t index) {
    size_t low = 0;
    size_t high = shape->run_count;
    while (high - low > 1) {
        const size_t middle = low + (high - low) / 2;
        *(shape->runs[middle].first <= index ? &low : &high) = middle;
    }
    return &shape->runs[low];
}

double bloch_pulseq_sample_at(const pulseq_shape *shape, size_t index) {
    const pulseq_run *run = bloch_pulseq_run_at(shape, index);
    return bloch_pulseq_sample(&run, index);
}

/* Writers keep seven decimals of a compressed sample, so times that agree to a thousandth of their
 * spacing are meant to be equal, with room to spare. */
static const double time_tolerance = 1e-3;

static double centred_dwell(const pulseq_shape *shape) {
    const double dwell =
        bloch_pulseq_sample_at(shape, shape->rising - 1) / ((double)shape->rising - 0.5);
    for (const pulseq_run *run = shape->runs; run->first < shape->rising; run++) {
        const size_t end = run[1].first < shape->rising ? run[1].first : shape->rising;
        const double at_start = run->value - ((double)run->first + 0.5) * dwell;
        const double drift = (run->slope - dwell) * (double)(end - 1 - run->first);
        if (fmax(fabs(at_start), fabs(at_start + drift)) > time_tolerance * dwell) {
            return 0;
        }
    }
    return dwell;
}

static bool matches_other_channels(const pulseq_shape *shape, size_t index) {
    const size_t period = shape->rising;
    const double time = bloch_pulseq_sample_at(shape, index);
    /* A binary file keeps 24 bits of the step back to the start, so later channels drift. */
    const double tolerance = time_tolerance + 1e-6 * shape->peak;
    return (index < period ||
            fabs(bloch_pulseq_sample_at(shape, index - period) - time) <= tolerance) &&
           (index + period >= shape->samples ||
            fabs(bloch_pulseq_sample_at(shape, index + period) - time) <= tolerance);
}

/* A shape is straight within a run, so it is enough to compare the two ends of each. */
static bloch_status find_repeats(pulseq_file *file, pulseq_shape *shape) {
    shape->repeats_rise = shape->samples % shape->rising == 0;
    for (size_t i = 0;
         i < shape->run_count && shape->repeats_rise && shape->rising < shape->samples; i++) {
        const pulseq_run *run = &shape->runs[i];
        shape->repeats_rise = run->slope >= 0 && matches_other_channels(shape, run->first) &&
                              matches_other_channels(shape, run[1].first - 1);
        BLOCH_TRY(bloch_poll_text(&file->text, PULSEQ_PARSED));
    }
    return BLOCH_OK;
}

static const double *stored_numbers(const pulseq_file *file, const pulseq_shape *shape) {
    return shape->stored > 0 ? (const double *)file->shape_numbers.items + shape->first_stored
                             : NULL;
}

static bloch_status unpack(pulseq_file *file, pulseq_shape *shape) {
    shape->runs = malloc((shape->stored + 1) * sizeof *shape->runs);
    if (shape->runs == NULL) {
        return bloch_no_memory(&file->text);
    }
    const double *stored = stored_numbers(file, shape);
    shape->uncompressed =
        shape->stored == shape->samples && (shape->uncompressed || file->minor >= 4);
    for (size_t i = 0; shape->uncompressed && i < shape->stored; i++) {
        add_samples(shape, i, stored[i], 0, 1);
        BLOCH_TRY(bloch_poll_text(&file->text, PULSEQ_PARSED));
    }
    BLOCH_TRY(shape->uncompressed ? BLOCH_OK : decompress(file, stored, shape));
    shape->runs[shape->run_count] = (pulseq_run){.first = shape->samples};
    shape->dwell = centred_dwell(shape);
    return find_repeats(file, shape);
}

/* MRzero stores the shapes of its shims uncompressed even in version 1.3, which otherwise has only
 * compressed ones. A negative number among the magnitudes shows that they are differences after
 * all, and so are their phases then. */
static bloch_status find_uncompressed_shims(pulseq_file *file) {
    const pulseq_rf *pulses = file->tables[PULSEQ_PULSES].items;
    for (size_t i = 0; i < file->tables[PULSEQ_PULSES].count; i++) {
        pulseq_shape *magnitudes = bloch_pulseq_find(file, PULSEQ_SHAPES, pulses[i].shim_ids[0]);
        pulseq_shape *phases = bloch_pulseq_find(file, PULSEQ_SHAPES, pulses[i].shim_ids[1]);
        if (magnitudes == NULL || phases == NULL) {
            continue;
        }
        bool differences = false;
        for (size_t k = 0; magnitudes->stored == magnitudes->samples && k < magnitudes->stored;
             k++) {
            differences = differences || stored_numbers(file, magnitudes)[k] < 0;
            BLOCH_TRY(bloch_poll_text(&file->text, PULSEQ_PARSED));
        }
        magnitudes->uncompressed = phases->uncompressed = !differences;
    }
    return BLOCH_OK;
}

bloch_status bloch_pulseq_unpack_shapes(pulseq_file *file) {
    BLOCH_TRY(file->minor < 4 ? find_uncompressed_shims(file) : BLOCH_OK);
    pulseq_shape *shapes = file->tables[PULSEQ_SHAPES].items;
    for (size_t i = 0; i < file->tables[PULSEQ_SHAPES].count; i++) {
        BLOCH_TRY(unpack(file, &shapes[i]));
    }
    free(file->shape_numbers.items);
    file->shape_numbers = (bloch_array){0};
    return BLOCH_OK;
}
