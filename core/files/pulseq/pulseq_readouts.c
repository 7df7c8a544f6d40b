#include "pulseq_readouts.h"
#include "pulseq_rounding.h"
#include "sequence/flatten.h"

#include <stdlib.h>

static const pulseq_adc *readout_of(const pulseq_file *file, const pulseq_block *block) {
    const pulseq_adc *adc = bloch_pulseq_find(file, PULSEQ_ADCS, block->adc_id);
    return adc != NULL && adc->samples > 0 ? adc : NULL;
}

static bloch_status count_samples(pulseq_file *file, size_t *readouts, size_t *samples) {
    enum { SURELY_FIT = 1000000 };
    const pulseq_block *blocks = file->tables[PULSEQ_BLOCKS].items;
    size_t room = SURELY_FIT;
    for (size_t i = 0; i < file->tables[PULSEQ_BLOCKS].count; i++) {
        const pulseq_adc *adc = readout_of(file, &blocks[i]);
        *readouts += adc != NULL;
        *samples += adc != NULL ? adc->samples : 0;
        room = *samples > room ? bloch_most_steps(1U << BLOCH_DT, 1) : room; /* one number each */
        if (*samples > room) {
            return BLOCH_PAST_LIMIT(&file->text, blocks[i].origin.line,
                                    "by this block the sequence is past the limit of %zu samples",
                                    room);
        }
        BLOCH_TRY(bloch_poll_text(&file->text, PULSEQ_COMPACTED));
    }
    return BLOCH_OK;
}

static bloch_status write_times(pulseq_file *file, double *times, double *first, double *count) {
    const pulseq_block *blocks = file->tables[PULSEQ_BLOCKS].items;
    picoseconds start = 0;
    size_t samples = 0;
    for (size_t i = 0; i < file->tables[PULSEQ_BLOCKS].count; i++) {
        const pulseq_adc *event = readout_of(file, &blocks[i]);
        start += blocks[i].wait;
        if (event != NULL) {
            const pulseq_adc adc = bloch_pulseq_fit_adc(event, blocks[i].length);
            *first++ = (double)samples + 1;
            *count++ = (double)adc.samples;
            for (size_t n = 0; n < adc.samples; n++) {
                times[samples++] = bloch_pulseq_seconds(start + bloch_pulseq_sample_time(&adc, n));
                BLOCH_TRY(bloch_poll_text(&file->text, PULSEQ_COMPACTED));
            }
        }
        start += blocks[i].length;
    }
    return BLOCH_OK;
}

/* What a list of extensions does to one label. The specification has all settings act first, and
 * then all increments, whatever their order in the list. */
typedef struct label_effect {
    const pulseq_label_change *setting; /* the last of the list, or NULL */
    double increment;
} label_effect;

static size_t index_of(const pulseq_file *file, const pulseq_link *link) {
    return (size_t)(link - (const pulseq_link *)file->tables[PULSEQ_LINKS].items);
}

/* Lists share their tails, so each link builds on the effect of its next one. */
static bloch_status find_effects(pulseq_file *file, size_t label, label_effect *effects) {
    const size_t *order = file->link_order.items;
    for (size_t i = 0; i < file->link_order.count; i++) {
        const pulseq_link *link = (const pulseq_link *)file->tables[PULSEQ_LINKS].items + order[i];
        const pulseq_link *next = bloch_pulseq_find(file, PULSEQ_LINKS, link->next_id);
        const pulseq_extension_type *type =
            bloch_pulseq_find(file, PULSEQ_EXTENSION_TYPES, link->type_id);
        label_effect effect = next != NULL ? effects[index_of(file, next)] : (label_effect){0};
        if (type->table == PULSEQ_LABEL_SETS || type->table == PULSEQ_LABEL_INCREMENTS) {
            const pulseq_label_change *change =
                bloch_pulseq_find(file, type->table, link->object_id);
            if (change->label == label && type->table == PULSEQ_LABEL_INCREMENTS) {
                effect.increment += change->value;
            } else if (change->label == label && effect.setting == NULL) {
                effect.setting = change;
            }
        }
        effects[order[i]] = effect;
        BLOCH_TRY(bloch_poll_text(&file->text, PULSEQ_COMPACTED));
    }
    return BLOCH_OK;
}

/* A label starts at 0, and a readout sees the changes of its own block. */
static bloch_status write_label(pulseq_file *file, size_t label, label_effect *effects,
                                double *values) {
    BLOCH_TRY(find_effects(file, label, effects));
    const pulseq_block *blocks = file->tables[PULSEQ_BLOCKS].items;
    double value = 0;
    for (size_t i = 0; i < file->tables[PULSEQ_BLOCKS].count; i++) {
        const pulseq_link *link = bloch_pulseq_find(file, PULSEQ_LINKS, blocks[i].link_id);
        if (link != NULL) {
            const label_effect *effect = &effects[index_of(file, link)];
            value = (effect->setting != NULL ? effect->setting->value : value) + effect->increment;
        }
        if (readout_of(file, &blocks[i]) != NULL) {
            *values++ = value;
        }
        BLOCH_TRY(bloch_poll_text(&file->text, PULSEQ_COMPACTED));
    }
    return BLOCH_OK;
}

/* `values` has room for `count` numbers for each label. */
static bloch_status list_labels(pulseq_file *file, double *values, size_t count,
                                bloch_label **labels) {
    const bloch_span *names = file->labels.items;
    size_t bytes = 0;
    for (size_t i = 0; i < file->labels.count; i++) {
        bytes += sizeof **labels + names[i].length + 1;
    }
    *labels = bloch_pulseq_allocate((double)bytes, 1);
    label_effect *effects = bloch_pulseq_allocate((double)file->link_order.count, sizeof *effects);
    if (*labels == NULL || effects == NULL) {
        free(effects);
        return bloch_no_memory(&file->text);
    }
    char *name = (char *)(*labels + file->labels.count);
    bloch_status status = BLOCH_OK;
    for (size_t i = 0; i < file->labels.count && status == BLOCH_OK; i++) {
        (*labels)[i] = (bloch_label){memcpy(name, names[i].start, names[i].length),
                                     {values + i * count, count}};
        name += names[i].length + 1;
        status = write_label(file, i, effects, values + i * count);
    }
    free(effects);
    return status;
}

bloch_status bloch_pulseq_list_readouts(pulseq_file *file, pulseq_readouts *readouts) {
    size_t count = 0;
    size_t samples = 0;
    BLOCH_TRY(count_samples(file, &count, &samples));
    double *times = readouts->numbers = bloch_pulseq_allocate(
        (double)samples + (double)count * (2 + (double)file->labels.count), sizeof *times);
    if (times == NULL) {
        return bloch_no_memory(&file->text);
    }
    double *first = times + samples;
    readouts->times = (bloch_list){times, samples};
    readouts->first = (bloch_list){first, count};
    readouts->count = (bloch_list){first + count, count};
    BLOCH_TRY(write_times(file, times, first, first + count));
    return list_labels(file, first + 2 * count, count, &readouts->labels);
}
