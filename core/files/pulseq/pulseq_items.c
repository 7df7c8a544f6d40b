#include "pulseq_items.h"

/* Far past any real value, and small enough that no product in a step overflows. */
#define LARGEST_NUMBER 1e30

/* 2^53: counts up to here are exact. The limits on them come later, with their own messages. */
#define LARGEST_COUNT 9007199254740992.0

bloch_status bloch_pulseq_check_number(const pulseq_file *file, const char *name, pulseq_kind kind,
                                       double *value) {
    static const char any[] = "a magnitude of at most 1e30";
    static const struct {
        double least, most;
        bool whole;
        double text_unit; /* in ps, for a time */
        const char *expected;
    } ranges[] = {
        [PULSEQ_REAL] = {-LARGEST_NUMBER, LARGEST_NUMBER, false, 1, any},
        [PULSEQ_INTEGER] = {-LARGEST_NUMBER, LARGEST_NUMBER, false, 1, any},
        [PULSEQ_ID] = {1, UINT32_MAX, true, 1, "a whole number from 1 to 4294967295"},
        [PULSEQ_REFERENCE] = {0, UINT32_MAX, true, 1, "a whole number from 0 to 4294967295"},
        [PULSEQ_TIME_ID] = {-1, UINT32_MAX, true, 1, "a whole number from -1 to 4294967295"},
        [PULSEQ_COUNT] = {0, INFINITY, true, 1, "a whole number from 0"},
        [PULSEQ_TIME] = {0, INFINITY, false, 1e6, "a time from 0"},
        [PULSEQ_SIGNED_TIME] = {-LARGEST_NUMBER, LARGEST_NUMBER, false, 1e6, any},
        [PULSEQ_DWELL] = {-LARGEST_NUMBER, LARGEST_NUMBER, false, 1e3, any},
    };
    const bloch_text *text = &file->text;
    if (kind == PULSEQ_COUNT && *value > LARGEST_COUNT) {
        return BLOCH_PAST_LIMIT(text, text->line, "%s: %.15g is past the limit of 2^53", name,
                                *value);
    }
    if (!(*value >= ranges[kind].least && *value <= ranges[kind].most) ||
        (ranges[kind].whole && *value != (double)(int64_t)*value)) {
        return BLOCH_BAD_FILE(text, text->line, "%s: expected %s, got %.15g", name,
                              ranges[kind].expected, *value);
    }
    *value *= text->binary ? 1 : ranges[kind].text_unit;
    if (kind == PULSEQ_TIME) {
        picoseconds time = 0;
        BLOCH_TRY(bloch_pulseq_round_time(file, text->line, *value, &time));
        *value = (double)time;
    }
    return BLOCH_OK;
}

static bloch_status poll(bloch_text *text) {
    return bloch_poll_text(text, PULSEQ_PARSED * (double)text->position / (double)text->size);
}

bloch_status bloch_pulseq_add_row(pulseq_file *file, const pulseq_section *section,
                                  const pulseq_row *row) {
    void *item = bloch_pulseq_add(file, section->table, row->values[0]);
    if (item == NULL) {
        return bloch_no_memory(&file->text);
    }
    BLOCH_TRY(section->fill(file, row, item));
    return poll(&file->text);
}

bloch_status bloch_pulseq_add_extension_type(pulseq_file *file, double id,
                                             const pulseq_section *section) {
    pulseq_extension_type *type = bloch_pulseq_add(file, PULSEQ_EXTENSION_TYPES, id);
    if (type == NULL) {
        return bloch_no_memory(&file->text);
    }
    type->table = section != NULL ? section->table : PULSEQ_TABLES;
    return poll(&file->text);
}

bloch_status bloch_pulseq_size_shape(const pulseq_file *file, double samples, pulseq_shape *shape) {
    const bloch_text *text = &file->text;
    if (samples == 0) {
        return BLOCH_BAD_FILE(text, text->line, "shape %u needs a num_samples of at least 1",
                              shape->origin.id);
    }
    if (samples > BLOCH_MAX_SHAPE_SAMPLES) {
        return BLOCH_PAST_LIMIT(text, text->line, "shape %u has %.0f samples, and the limit is %d",
                                shape->origin.id, samples, BLOCH_MAX_SHAPE_SAMPLES);
    }
    shape->samples = (size_t)samples;
    shape->first_stored = file->shape_numbers.count;
    return BLOCH_OK;
}

bloch_status bloch_pulseq_add_shape_number(pulseq_file *file, double number, pulseq_shape *shape) {
    double *item = bloch_append(&file->shape_numbers, sizeof *item);
    if (item == NULL) {
        return bloch_no_memory(&file->text);
    }
    *item = number;
    shape->stored++;
    return poll(&file->text);
}

bloch_status bloch_pulseq_add_shim(pulseq_file *file, double id, pulseq_shim **shim) {
    *shim = bloch_pulseq_add(file, PULSEQ_SHIMS, id);
    if (*shim == NULL) {
        return bloch_no_memory(&file->text);
    }
    (*shim)->first = file->shim_weights.count;
    return BLOCH_OK;
}

bloch_status bloch_pulseq_add_shim_channel(pulseq_file *file, double magnitude, double phase,
                                           pulseq_shim *shim) {
    bloch_phasor *weight = bloch_append(&file->shim_weights, sizeof *weight);
    if (weight == NULL) {
        return bloch_no_memory(&file->text);
    }
    *weight = bloch_polar(magnitude, phase / BLOCH_TWO_PI);
    shim->channels++;
    return poll(&file->text);
}

static bloch_status check_required(const pulseq_file *file, const bloch_pair *required) {
    bloch_span rest = required->value;
    while (rest.length > 0) {
        const bloch_span name = bloch_next_word(&rest);
        if (bloch_pulseq_section_named(name, true) == NULL) {
            return BLOCH_BAD_FILE(&file->text, required->line,
                                  "the required extension %s is unknown", bloch_quote(name).string);
        }
    }
    return BLOCH_OK;
}

bloch_status bloch_pulseq_end_sections(pulseq_file *file) {
    const bloch_text *text = &file->text;
    if (file->tables[PULSEQ_BLOCKS].count == 0) {
        return BLOCH_BAD_FILE(text, text->line,
                              "the file ends without any [BLOCKS], and may be cut short");
    }
    const bloch_pair *definitions = file->definitions.items;
    for (size_t i = 0; i < file->definitions.count; i++) {
        if (bloch_equals(definitions[i].key, "RequiredExtensions")) {
            BLOCH_TRY(check_required(file, &definitions[i]));
        }
    }
    return bloch_pulseq_sort_tables(file);
}
