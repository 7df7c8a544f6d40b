#include "pulseq_model.h"
#include "platform/pages.h"

#include <stdlib.h>

static const struct {
    size_t item_size;
    const char *noun;
} kinds[PULSEQ_TABLES] = {
    [PULSEQ_BLOCKS] = {sizeof(pulseq_block), "block"},
    [PULSEQ_PULSES] = {sizeof(pulseq_rf), "RF event"},
    [PULSEQ_GRADIENTS] = {sizeof(pulseq_gradient), "gradient event"},
    [PULSEQ_ADCS] = {sizeof(pulseq_adc), "ADC event"},
    [PULSEQ_DELAYS] = {sizeof(pulseq_wait), "delay event"},
    [PULSEQ_SHAPES] = {sizeof(pulseq_shape), "shape"},
    [PULSEQ_LINKS] = {sizeof(pulseq_link), "extension list entry"},
    [PULSEQ_EXTENSION_TYPES] = {sizeof(pulseq_extension_type), "extension type"},
    [PULSEQ_ROTATIONS] = {sizeof(pulseq_rotation), "rotation"},
    [PULSEQ_SHIMS] = {sizeof(pulseq_shim), "RF shim"},
    [PULSEQ_TRIGGERS] = {sizeof(pulseq_wait), "trigger"},
    [PULSEQ_LABEL_SETS] = {sizeof(pulseq_label_change), "label setting"},
    [PULSEQ_LABEL_INCREMENTS] = {sizeof(pulseq_label_change), "label increment"},
    [PULSEQ_SOFT_DELAYS] = {sizeof(pulseq_soft_delay), "soft delay"},
};

const char *bloch_pulseq_noun(pulseq_table table) {
    return kinds[table].noun;
}

void bloch_pulseq_free_file(pulseq_file *file) {
    pulseq_shape *shapes = file->tables[PULSEQ_SHAPES].items;
    for (size_t i = 0; i < file->tables[PULSEQ_SHAPES].count; i++) {
        free(shapes[i].runs);
    }
    for (size_t i = 0; i < PULSEQ_TABLES; i++) {
        free(file->tables[i].items);
    }
    char **strings = file->strings.items;
    for (size_t i = 0; i < file->strings.count; i++) {
        free(strings[i]);
    }
    free(file->strings.items);
    free(file->labels.items);
    free(file->link_order.items);
    free(file->shape_numbers.items);
    free(file->definitions.items);
    free(file->shim_weights.items);
    free(file->ignored_extensions.items);
    free(file->text.data);
}

void *bloch_pulseq_add(pulseq_file *file, pulseq_table table, double id) {
    pulseq_origin *item = bloch_append(&file->tables[table], kinds[table].item_size);
    if (item != NULL) {
        *item = (pulseq_origin){(uint32_t)id, (uint32_t)file->text.line};
    }
    return item;
}

static pulseq_origin *item_at(const pulseq_file *file, pulseq_table table, size_t index) {
    return (void *)((char *)file->tables[table].items + index * kinds[table].item_size);
}

static int by_id(const void *left, const void *right) {
    const pulseq_origin *a = left;
    const pulseq_origin *b = right;
    return (a->id > b->id) - (a->id < b->id);
}

static int by_line(const void *left, const void *right) {
    const pulseq_origin *a = left;
    const pulseq_origin *b = right;
    return (a->line > b->line) - (a->line < b->line);
}

static int by_id_and_line(const void *left, const void *right) {
    const int order = by_id(left, right);
    return order != 0 ? order : by_line(left, right);
}

/* The first item whose id is not above the one before it, or 0. */
static size_t first_out_of_order(const pulseq_file *file, pulseq_table table) {
    for (size_t i = 1; i < file->tables[table].count; i++) {
        if (item_at(file, table, i)->id <= item_at(file, table, i - 1)->id) {
            return i;
        }
    }
    return 0;
}

bloch_status bloch_pulseq_sort_tables(pulseq_file *file) {
    for (pulseq_table table = PULSEQ_BLOCKS; table < PULSEQ_TABLES; table++) {
        const bloch_array *list = &file->tables[table];
        if (first_out_of_order(file, table) == 0) {
            continue;
        }
        qsort(list->items, list->count, kinds[table].item_size, by_id_and_line);
        const size_t twice = first_out_of_order(file, table);
        if (twice != 0) {
            const pulseq_origin *again = item_at(file, table, twice);
            return BLOCH_BAD_FILE(&file->text, again->line,
                                  "duplicate id: %s %u is already defined %s %u", kinds[table].noun,
                                  again->id, file->text.binary ? "at byte" : "on line",
                                  item_at(file, table, twice - 1)->line);
        }
        if (table == PULSEQ_BLOCKS) {
            qsort(list->items, list->count, kinds[table].item_size, by_line);
        }
    }
    return BLOCH_OK;
}

void *bloch_pulseq_find(const pulseq_file *file, pulseq_table table, uint32_t id) {
    const bloch_array *list = &file->tables[table];
    if (id == 0 || list->count == 0) {
        return NULL;
    }
    if (id <= list->count && item_at(file, table, id - 1)->id == id) { /* writers count from 1 */
        return item_at(file, table, id - 1);
    }
    const pulseq_origin key = {.id = id};
    return bsearch(&key, list->items, list->count, kinds[table].item_size, by_id);
}

bloch_status bloch_pulseq_require(const pulseq_file *file, pulseq_origin user, pulseq_table table,
                                  uint32_t id) {
    if (id == 0 || bloch_pulseq_find(file, table, id) != NULL) {
        return BLOCH_OK;
    }
    const char *hint =
        file->tables[table].count == 0 ? ": the file has none, and may be cut short" : "";
    return BLOCH_BAD_FILE(&file->text, user.line, "%s %u is missing%s", kinds[table].noun, id,
                          hint);
}

pulseq_events bloch_pulseq_events(const pulseq_file *file, const pulseq_block *block) {
    pulseq_events events = {.rf = bloch_pulseq_find(file, PULSEQ_PULSES, block->rf_id),
                            .adc = bloch_pulseq_find(file, PULSEQ_ADCS, block->adc_id)};
    for (size_t axis = 0; axis < 3; axis++) {
        events.gradients[axis] =
            bloch_pulseq_find(file, PULSEQ_GRADIENTS, block->gradient_ids[axis]);
    }
    const pulseq_link *link = bloch_pulseq_find(file, PULSEQ_LINKS, block->link_id);
    if (link != NULL) {
        events.effects = link->effects;
    }
    return events;
}

bloch_status bloch_pulseq_round_time(const pulseq_file *file, size_t line, double time,
                                     picoseconds *rounded) {
    if (time > PULSEQ_MAX_SECONDS * PS_PER_SECOND) {
        return BLOCH_PAST_LIMIT(&file->text, line, "a time of %.10g s is past the limit of %g s",
                                time / PS_PER_SECOND, PULSEQ_MAX_SECONDS);
    }
    *rounded = bloch_pulseq_nearest(time);
    return BLOCH_OK;
}

void *bloch_pulseq_allocate(double count, size_t item_size) {
    /* One item more, so that an empty list is not mistaken for a failure. */
    const double bytes = (count + 1) * (double)item_size;
    const double surely_available = 32e6;
    if (bytes > surely_available && bytes > (double)bloch_memory_limit() / 2) {
        return NULL;
    }
    return bloch_prefer_huge_pages(calloc(1, (size_t)bytes), (size_t)bytes);
}
