/* Extensions: linked lists that hang rotations, RF shims, triggers and labels on a block. */
#include "pulseq.h"

static const char *const known_names[PULSEQ_UNKNOWN_EXTENSION] = {
    [PULSEQ_ROTATIONS] = "ROTATIONS",       [PULSEQ_SHIMS] = "RF_SHIMS",
    [PULSEQ_TRIGGERS] = "TRIGGERS",         [PULSEQ_LABEL_SETS] = "LABELSET",
    [PULSEQ_LABEL_INCREMENTS] = "LABELINC", [PULSEQ_SOFT_DELAYS] = "DELAYS",
};

static pulseq_extension_kind kind_named(bloch_span name) {
    int kind = 0;
    while (kind < PULSEQ_UNKNOWN_EXTENSION && !bloch_equals(name, known_names[kind])) {
        kind++;
    }
    return (pulseq_extension_kind)kind;
}

static bloch_status store_link(pulseq_file *file, const double *values) {
    pulseq_link *link = bloch_pulseq_add(file, &file->links, values[0]);
    if (link == NULL) {
        return bloch_no_memory(&file->text);
    }
    link->type_id = (uint32_t)values[1];
    link->object_id = (uint32_t)values[2];
    link->next_id = (uint32_t)values[3];
    return BLOCH_OK;
}

bloch_status bloch_pulseq_read_links(pulseq_file *file) {
    static const pulseq_column columns[] = {
        {"id", PULSEQ_ID, 0, false},
        {"type", PULSEQ_ID, 0, false},
        {"ref", PULSEQ_ID, 0, false},
        {"next", PULSEQ_REFERENCE, 0, false},
        {0},
    };
    return bloch_pulseq_read_rows(file, columns, store_link);
}

/* The quaternion (w, v) turns g into g + 2 w v x g + 2 v x (v x g). Its six digits leave it a
 * little off unit length, so it is normalised. */
static bloch_status store_rotation(pulseq_file *file, const double *values) {
    const double length = hypot(hypot(values[1], values[2]), hypot(values[3], values[4]));
    if (length == 0) {
        return BLOCH_BAD_FILE(&file->text, file->text.line,
                              "the quaternion of a rotation must have length 1, not 0");
    }
    pulseq_rotation *rotation =
        bloch_pulseq_add(file, &file->extensions[PULSEQ_ROTATIONS], values[0]);
    if (rotation == NULL) {
        return bloch_no_memory(&file->text);
    }
    const double w = values[1] / length;
    const double v[3] = {values[2] / length, values[3] / length, values[4] / length};
    for (size_t i = 0; i < 3; i++) {
        const size_t j = (i + 1) % 3;
        const size_t k = (i + 2) % 3;
        rotation->matrix[i][i] = 1 - 2 * (v[j] * v[j] + v[k] * v[k]);
        rotation->matrix[i][j] = 2 * (v[i] * v[j] - w * v[k]);
        rotation->matrix[j][i] = 2 * (v[i] * v[j] + w * v[k]);
    }
    return BLOCH_OK;
}

static bloch_status store_trigger(pulseq_file *file, const double *values) {
    enum { ID, TYPE, CHANNEL, DELAY, DURATION };
    pulseq_wait *trigger = bloch_pulseq_add(file, &file->extensions[PULSEQ_TRIGGERS], values[ID]);
    if (trigger == NULL) {
        return bloch_no_memory(&file->text);
    }
    trigger->end = (picoseconds)(values[DELAY] + values[DURATION]);
    return BLOCH_OK;
}

/* Of an object that leaves the fields alone only the id is kept, to check references to it. */
static bloch_status store_id(pulseq_file *file, pulseq_extension_kind kind, double id) {
    return bloch_pulseq_add(file, &file->extensions[kind], id) != NULL
               ? BLOCH_OK
               : bloch_no_memory(&file->text);
}

static bloch_status store_label_set(pulseq_file *file, const double *values) {
    return store_id(file, PULSEQ_LABEL_SETS, values[0]);
}

static bloch_status store_label_increment(pulseq_file *file, const double *values) {
    return store_id(file, PULSEQ_LABEL_INCREMENTS, values[0]);
}

static bloch_status store_soft_delay(pulseq_file *file, const double *values) {
    return store_id(file, PULSEQ_SOFT_DELAYS, values[0]);
}

static bloch_status take_field(pulseq_file *file, bloch_span *row, const char *name,
                               pulseq_kind kind, double *value) {
    return bloch_pulseq_read_field(file, bloch_next_word(row), name, kind, value);
}

static bloch_status read_shim(pulseq_file *file, bloch_span row) {
    double id = 0;
    double channels = 0;
    BLOCH_TRY(take_field(file, &row, "id", PULSEQ_ID, &id));
    BLOCH_TRY(take_field(file, &row, "num_chan", PULSEQ_ID, &channels));
    pulseq_shim *shim = bloch_pulseq_add(file, &file->extensions[PULSEQ_SHIMS], id);
    if (shim == NULL) {
        return bloch_no_memory(&file->text);
    }
    shim->first = file->shim_weights.count;
    for (; row.length > 0; shim->channels++) {
        double magnitude = 0;
        double phase = 0;
        BLOCH_TRY(take_field(file, &row, "shim magnitude", PULSEQ_REAL, &magnitude));
        BLOCH_TRY(take_field(file, &row, "shim phase", PULSEQ_REAL, &phase));
        bloch_phasor *weight = bloch_append(&file->shim_weights, sizeof *weight);
        if (weight == NULL) {
            return bloch_no_memory(&file->text);
        }
        *weight = bloch_polar(magnitude, phase / BLOCH_TWO_PI);
    }
    if ((double)shim->channels != channels) {
        return BLOCH_BAD_FILE(&file->text, file->text.line,
                              "expected a magnitude and a phase for %.0f channels, got %zu",
                              channels, shim->channels);
    }
    return BLOCH_OK;
}

static bloch_status read_shims(pulseq_file *file) {
    bloch_span row;
    while (bloch_pulseq_next_row(file, &row)) {
        BLOCH_TRY(read_shim(file, row));
    }
    return BLOCH_OK;
}

/* The specification lets a reader pass over what is not required. The user is told the name. */
static bloch_status ignore_extension(pulseq_file *file, bloch_span name) {
    for (size_t i = 0; i <= name.length; i++) {
        char *c = bloch_append(&file->ignored_extensions, 1);
        if (c == NULL) {
            return bloch_no_memory(&file->text);
        }
        *c = *(i == 0 ? " " : &name.start[i - 1]);
    }
    bloch_span row;
    while (bloch_pulseq_next_row(file, &row)) {
    }
    return BLOCH_OK;
}

bloch_status bloch_pulseq_read_extension(pulseq_file *file, bloch_span heading) {
    static const pulseq_column rotation[] = {
        {"id", PULSEQ_ID, 0, false},   {"q0", PULSEQ_REAL, 0, false}, {"qx", PULSEQ_REAL, 0, false},
        {"qy", PULSEQ_REAL, 0, false}, {"qz", PULSEQ_REAL, 0, false}, {0},
    };
    static const pulseq_column trigger[] = {
        {"id", PULSEQ_ID, 0, false},
        {"type", PULSEQ_REAL, 0, false},
        {"channel", PULSEQ_REAL, 0, false},
        {"delay", PULSEQ_MICROSECONDS, 0, false},
        {"duration", PULSEQ_MICROSECONDS, 0, false},
        {0},
    };
    static const pulseq_column label[] = {
        {"id", PULSEQ_ID, 0, false},
        {"value", PULSEQ_REAL, 0, false},
        {"label", PULSEQ_TEXT, 0, false},
        {0},
    };
    static const pulseq_column soft_delay[] = {
        {"id", PULSEQ_ID, 0, false},       {"num", PULSEQ_REAL, 0, false},
        {"offset", PULSEQ_REAL, 0, false}, {"factor", PULSEQ_REAL, 0, false},
        {"hint", PULSEQ_TEXT, 0, false},   {0},
    };
    const bloch_span name = bloch_next_word(&heading);
    double id = 0;
    BLOCH_TRY(bloch_pulseq_read_field(file, bloch_trim(heading), "the type of the extension",
                                      PULSEQ_ID, &id));
    pulseq_extension_type *type = bloch_pulseq_add(file, &file->extension_types, id);
    if (type == NULL) {
        return bloch_no_memory(&file->text);
    }
    type->kind = kind_named(name);
    switch (type->kind) {
    case PULSEQ_ROTATIONS:
        return bloch_pulseq_read_rows(file, rotation, store_rotation);
    case PULSEQ_SHIMS:
        return read_shims(file);
    case PULSEQ_TRIGGERS:
        return bloch_pulseq_read_rows(file, trigger, store_trigger);
    case PULSEQ_LABEL_SETS:
        return bloch_pulseq_read_rows(file, label, store_label_set);
    case PULSEQ_LABEL_INCREMENTS:
        return bloch_pulseq_read_rows(file, label, store_label_increment);
    case PULSEQ_SOFT_DELAYS:
        return bloch_pulseq_read_rows(file, soft_delay, store_soft_delay);
    default:
        return ignore_extension(file, name);
    }
}

/* Adds a link's own object to `effects`, which holds those of the rest of its list. */
static bloch_status add_effect(const pulseq_file *file, const pulseq_link *link,
                               pulseq_effects *effects) {
    const pulseq_extension_type *type = bloch_pulseq_find(&file->extension_types, link->type_id);
    if (type == NULL) {
        return bloch_pulseq_require(file, link->record, &file->extension_types, link->type_id);
    }
    if (type->kind == PULSEQ_UNKNOWN_EXTENSION) {
        return BLOCH_OK;
    }
    const pulseq_table *table = &file->extensions[type->kind];
    const void *object = bloch_pulseq_find(table, link->object_id);
    if (object == NULL) {
        return bloch_pulseq_require(file, link->record, table, link->object_id);
    }
    if ((type->kind == PULSEQ_ROTATIONS && effects->rotation != NULL) ||
        (type->kind == PULSEQ_SHIMS && effects->shim != NULL)) {
        return BLOCH_BAD_FILE(&file->text, link->record.line,
                              "this extension list has more than one %s", table->noun);
    }
    if (type->kind == PULSEQ_ROTATIONS) {
        effects->rotation = object;
    } else if (type->kind == PULSEQ_SHIMS) {
        effects->shim = object;
    } else if (type->kind == PULSEQ_TRIGGERS) {
        const pulseq_wait *trigger = object;
        effects->end = trigger->end > effects->end ? trigger->end : effects->end;
    }
    return BLOCH_OK;
}

/* Walks to the end of a list, or to a part already resolved, and back: each link is met once. */
static bloch_status resolve_list(const pulseq_file *file, pulseq_link *link) {
    pulseq_link *last = NULL;
    while (link != NULL && link->state == PULSEQ_UNSEEN) {
        BLOCH_TRY(bloch_pulseq_require(file, link->record, &file->links, link->next_id));
        link->state = PULSEQ_VISITING;
        link->previous = last;
        last = link;
        link = bloch_pulseq_find(&file->links, link->next_id);
    }
    if (link != NULL && link->state == PULSEQ_VISITING) {
        return BLOCH_BAD_FILE(&file->text, link->record.line,
                              "the extension list runs in a cycle, back to entry %u",
                              link->record.id);
    }
    pulseq_effects effects = link != NULL ? link->effects : (pulseq_effects){0};
    for (; last != NULL; last = last->previous) {
        BLOCH_TRY(add_effect(file, last, &effects));
        last->effects = effects;
        last->state = PULSEQ_RESOLVED;
    }
    return BLOCH_OK;
}

static bloch_status check_required(const pulseq_file *file, const bloch_pair *required) {
    bloch_span rest = required->value;
    while (rest.length > 0) {
        const bloch_span name = bloch_next_word(&rest);
        if (kind_named(name) == PULSEQ_UNKNOWN_EXTENSION) {
            return BLOCH_BAD_FILE(&file->text, required->line,
                                  "the required extension %s is unknown", bloch_quote(name).string);
        }
    }
    return BLOCH_OK;
}

bloch_status bloch_pulseq_link_extensions(pulseq_file *file) {
    const bloch_pair *definitions = file->definitions.items;
    for (size_t i = 0; i < file->definitions.count; i++) {
        if (bloch_equals(definitions[i].key, "RequiredExtensions")) {
            BLOCH_TRY(check_required(file, &definitions[i]));
        }
    }
    pulseq_link *links = file->links.rows.items;
    for (size_t i = 0; i < file->links.rows.count; i++) {
        BLOCH_TRY(resolve_list(file, &links[i]));
    }
    return BLOCH_OK;
}
