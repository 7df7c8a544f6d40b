/* The tables of a Pulseq file, whose rows refer to each other by id. */
#include "pulseq.h"

#include <stdlib.h>

enum { EVENT_TABLES = 8, TABLES = EVENT_TABLES + PULSEQ_UNKNOWN_EXTENSION };

static pulseq_table *table_at(pulseq_file *file, size_t index) {
    pulseq_table *const events[EVENT_TABLES] = {
        &file->blocks, &file->pulses, &file->gradients, &file->adcs,
        &file->delays, &file->shapes, &file->links,     &file->extension_types};
    return index < EVENT_TABLES ? events[index] : &file->extensions[index - EVENT_TABLES];
}

static pulseq_table empty_table(size_t row_size, const char *noun) {
    return (pulseq_table){.row_size = row_size, .noun = noun};
}

void bloch_pulseq_open_tables(pulseq_file *file) {
    file->blocks = empty_table(sizeof(pulseq_block), "block");
    file->pulses = empty_table(sizeof(pulseq_rf), "RF event");
    file->gradients = empty_table(sizeof(pulseq_gradient), "gradient event");
    file->adcs = empty_table(sizeof(pulseq_adc), "ADC event");
    file->delays = empty_table(sizeof(pulseq_wait), "delay event");
    file->shapes = empty_table(sizeof(pulseq_shape), "shape");
    file->links = empty_table(sizeof(pulseq_link), "extension list entry");
    file->extension_types = empty_table(sizeof(pulseq_extension_type), "extension type");
    pulseq_table *extensions = file->extensions;
    extensions[PULSEQ_ROTATIONS] = empty_table(sizeof(pulseq_rotation), "rotation");
    extensions[PULSEQ_SHIMS] = empty_table(sizeof(pulseq_shim), "RF shim");
    extensions[PULSEQ_TRIGGERS] = empty_table(sizeof(pulseq_wait), "trigger");
    extensions[PULSEQ_LABEL_SETS] = empty_table(sizeof(pulseq_record), "label setting");
    extensions[PULSEQ_LABEL_INCREMENTS] = empty_table(sizeof(pulseq_record), "label increment");
    extensions[PULSEQ_SOFT_DELAYS] = empty_table(sizeof(pulseq_record), "soft delay");
}

void bloch_pulseq_close_tables(pulseq_file *file) {
    pulseq_shape *shapes = file->shapes.rows.items;
    for (size_t i = 0; i < file->shapes.rows.count; i++) {
        free(shapes[i].runs);
    }
    for (size_t i = 0; i < TABLES; i++) {
        free(table_at(file, i)->rows.items);
    }
    free(file->definitions.items);
    free(file->shim_weights.items);
    free(file->ignored_extensions.items);
}

void *bloch_pulseq_add(const pulseq_file *file, pulseq_table *table, double id) {
    pulseq_record *record = bloch_append(&table->rows, table->row_size);
    if (record != NULL) {
        *record = (pulseq_record){(uint32_t)id, (uint32_t)file->text.line};
    }
    return record;
}

static pulseq_record *record_at(const pulseq_table *table, size_t index) {
    return (void *)((char *)table->rows.items + index * table->row_size);
}

static int by_id(const void *left, const void *right) {
    const pulseq_record *a = left;
    const pulseq_record *b = right;
    return (a->id > b->id) - (a->id < b->id);
}

static int by_line(const void *left, const void *right) {
    const pulseq_record *a = left;
    const pulseq_record *b = right;
    return (a->line > b->line) - (a->line < b->line);
}

static int by_id_and_line(const void *left, const void *right) {
    const int order = by_id(left, right);
    return order != 0 ? order : by_line(left, right);
}

/* The first row whose id is not above the one before it, or 0. */
static size_t first_out_of_order(const pulseq_table *table) {
    for (size_t i = 1; i < table->rows.count; i++) {
        if (record_at(table, i)->id <= record_at(table, i - 1)->id) {
            return i;
        }
    }
    return 0;
}

bloch_status bloch_pulseq_index_tables(pulseq_file *file) {
    for (size_t i = 0; i < TABLES; i++) {
        const pulseq_table *table = table_at(file, i);
        if (first_out_of_order(table) == 0) {
            continue;
        }
        qsort(table->rows.items, table->rows.count, table->row_size, by_id_and_line);
        const size_t twice = first_out_of_order(table);
        if (twice != 0) {
            return BLOCH_BAD_FILE(&file->text, record_at(table, twice)->line,
                                  "duplicate id: %s %u is already defined on line %u", table->noun,
                                  record_at(table, twice)->id, record_at(table, twice - 1)->line);
        }
        if (table == &file->blocks) {
            qsort(table->rows.items, table->rows.count, table->row_size, by_line);
        }
    }
    return BLOCH_OK;
}

void *bloch_pulseq_find(const pulseq_table *table, uint32_t id) {
    if (id == 0 || table->rows.count == 0) {
        return NULL;
    }
    if (id <= table->rows.count && record_at(table, id - 1)->id == id) { /* writers count from 1 */
        return record_at(table, id - 1);
    }
    const pulseq_record key = {.id = id};
    return bsearch(&key, table->rows.items, table->rows.count, table->row_size, by_id);
}

bloch_status bloch_pulseq_require(const pulseq_file *file, pulseq_record user,
                                  const pulseq_table *table, uint32_t id) {
    if (id == 0 || bloch_pulseq_find(table, id) != NULL) {
        return BLOCH_OK;
    }
    return BLOCH_BAD_FILE(&file->text, user.line, "%s %u is missing%s", table->noun, id,
                          table->rows.count == 0 ? ": the file has none, and may be cut short"
                                                 : "");
}
