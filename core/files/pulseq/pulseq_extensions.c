#include "pulseq_extensions.h"

/* Adds a link's own object to `effects`, which holds those of the rest of its list. */
static bloch_status add_effect(const pulseq_file *file, const pulseq_link *link,
                               pulseq_effects *effects) {
    const pulseq_extension_type *type =
        bloch_pulseq_find(file, PULSEQ_EXTENSION_TYPES, link->type_id);
    if (type == NULL) {
        return bloch_pulseq_require(file, link->origin, PULSEQ_EXTENSION_TYPES, link->type_id);
    }
    if (type->table == PULSEQ_TABLES) {
        return BLOCH_OK;
    }
    const void *object = bloch_pulseq_find(file, type->table, link->object_id);
    if (object == NULL) {
        return bloch_pulseq_require(file, link->origin, type->table, link->object_id);
    }
    if ((type->table == PULSEQ_ROTATIONS && effects->rotation != NULL) ||
        (type->table == PULSEQ_SHIMS && effects->shim != NULL)) {
        return BLOCH_BAD_FILE(&file->text, link->origin.line,
                              "this extension list has more than one %s",
                              bloch_pulseq_noun(type->table));
    }
    if (type->table == PULSEQ_ROTATIONS) {
        effects->rotation = object;
    } else if (type->table == PULSEQ_SHIMS) {
        effects->shim = object;
    } else if (type->table == PULSEQ_TRIGGERS) {
        const pulseq_wait *trigger = object;
        effects->end = trigger->end > effects->end ? trigger->end : effects->end;
    }
    return BLOCH_OK;
}

/* Walks to the end of a list, or to a part already resolved, and back: each link is met once. */
static bloch_status resolve_list(const pulseq_file *file, pulseq_link *link) {
    pulseq_link *last = NULL;
    while (link != NULL && link->state == PULSEQ_UNSEEN) {
        BLOCH_TRY(bloch_pulseq_require(file, link->origin, PULSEQ_LINKS, link->next_id));
        link->state = PULSEQ_VISITING;
        link->previous = last;
        last = link;
        link = bloch_pulseq_find(file, PULSEQ_LINKS, link->next_id);
    }
    if (link != NULL && link->state == PULSEQ_VISITING) {
        return BLOCH_BAD_FILE(&file->text, link->origin.line,
                              "the extension list runs in a cycle, back to entry %u",
                              link->origin.id);
    }
    pulseq_effects effects = link != NULL ? link->effects : (pulseq_effects){0};
    for (; last != NULL; last = last->previous) {
        BLOCH_TRY(add_effect(file, last, &effects));
        last->effects = effects;
        last->state = PULSEQ_RESOLVED;
    }
    return BLOCH_OK;
}

bloch_status bloch_pulseq_link_extensions(pulseq_file *file) {
    pulseq_link *links = file->tables[PULSEQ_LINKS].items;
    for (size_t i = 0; i < file->tables[PULSEQ_LINKS].count; i++) {
        BLOCH_TRY(resolve_list(file, &links[i]));
    }
    return BLOCH_OK;
}
