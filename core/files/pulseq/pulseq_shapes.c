/* The [SHAPES] section. A compressed shape stores the differences between its samples, and writes
 * a difference that occurs n >= 2 times in a row as "d d n-2". */
#include "pulseq.h"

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
                return BLOCH_BAD_FILE(&file->text, shape->record.line,
                                      "shape %u has %zu values for its %zu samples, but is not "
                                      "compressed: no repeat count follows value %zu",
                                      shape->record.id, length, shape->samples, i);
            }
            count = stored[i] + 2;
        }
        total += count;
        if (total <= (double)shape->samples) {
            add_samples(b, shape->final + difference, difference, (size_t)count);
        }
    }
    if (total != (double)shape->samples) {
        return BLOCH_BAD_FILE(&file->text, shape->record.line,
                              "shape %u unpacks to %.0f samples, but its num_samples is %zu",
                              shape->record.id, total, shape->samples);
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

static bloch_status build_runs(const pulseq_file *file, const bloch_array *stored,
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

static bloch_status read_labelled(pulseq_file *file, bloch_span row, const char *label,
                                  pulseq_kind kind, double *value) {
    bloch_span rest = row;
    if (!bloch_equals(bloch_next_word(&rest), label)) {
        return BLOCH_BAD_FILE(&file->text, file->text.line, "expected %s, got \"%s\"", label,
                              bloch_quote(row).string);
    }
    return bloch_pulseq_read_field(file, bloch_trim(rest), label, kind, value);
}

static bloch_status read_length(pulseq_file *file, pulseq_shape *shape) {
    const bloch_text *text = &file->text;
    bloch_span row;
    double samples = 0;
    if (bloch_pulseq_next_row(file, &row)) {
        BLOCH_TRY(read_labelled(file, row, "num_samples", PULSEQ_COUNT, &samples));
    }
    if (samples == 0) {
        return BLOCH_BAD_FILE(text, text->line, "shape %u needs a num_samples of at least 1",
                              shape->record.id);
    }
    if (samples > BLOCH_MAX_SHAPE_SAMPLES) {
        return BLOCH_PAST_LIMIT(text, text->line, "shape %u has %.0f samples, and the limit is %d",
                                shape->record.id, samples, BLOCH_MAX_SHAPE_SAMPLES);
    }
    shape->samples = (size_t)samples;
    return BLOCH_OK;
}

/* Reads the shape that starts on `*row`. If another follows, `*row` becomes its first line. */
static bloch_status read_shape(pulseq_file *file, bloch_array *stored, bloch_span *row,
                               bool *another) {
    double id = 0;
    BLOCH_TRY(read_labelled(file, *row, "shape_id", PULSEQ_ID, &id));
    pulseq_shape *shape = bloch_pulseq_add(file, &file->shapes, id);
    if (shape == NULL) {
        return bloch_no_memory(&file->text);
    }
    BLOCH_TRY(read_length(file, shape));
    stored->count = 0;
    *another = false;
    while (bloch_pulseq_next_row(file, row)) {
        if (bloch_starts_with(*row, "shape_id")) {
            *another = true;
            break;
        }
        double *value = bloch_append(stored, sizeof *value);
        if (value == NULL) {
            return bloch_no_memory(&file->text);
        }
        BLOCH_TRY(bloch_pulseq_read_field(file, *row, "shape sample", PULSEQ_REAL, value));
    }
    return build_runs(file, stored, shape);
}

bloch_status bloch_pulseq_read_shapes(pulseq_file *file) {
    bloch_array stored = {0};
    bloch_span row;
    bloch_status status = BLOCH_OK;
    bool another = bloch_pulseq_next_row(file, &row);
    while (another && status == BLOCH_OK) {
        status = read_shape(file, &stored, &row, &another);
    }
    free(stored.items);
    return status;
}
