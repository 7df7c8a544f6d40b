#include "pulseq_extensions.h"

#include <stdio.h>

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
    } else if (type->table == PULSEQ_SOFT_DELAYS) {
        effects->soft_delay = object;
    } else if (type->table == PULSEQ_TRIGGERS) {
        const pulseq_wait *trigger = object;
        effects->end = bloch_pulseq_later(trigger->end, effects->end);
    }
    return BLOCH_OK;
}

/* Walks to the end of a list, or to a part already resolved, and back: each link is met once. */
static bloch_status resolve_list(pulseq_file *file, pulseq_link *link) {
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
        size_t *index = bloch_append(&file->link_order, sizeof *index);
        if (index == NULL) {
            return bloch_no_memory(&file->text);
        }
        *index = (size_t)(last - (pulseq_link *)file->tables[PULSEQ_LINKS].items);
        BLOCH_TRY(bloch_poll_text(&file->text, PULSEQ_PARSED));
    }
    return BLOCH_OK;
}

static bloch_status refuse_unknown_delay(const pulseq_file *file, const char *name) {
    const pulseq_soft_delay *delays = file->tables[PULSEQ_SOFT_DELAYS].items;
    char known[256] = "";
    size_t used = 0;
    for (size_t i = 0; i < file->tables[PULSEQ_SOFT_DELAYS].count &&
                       used + sizeof(bloch_excerpt) + 4 < sizeof known;
         i++) {
        char item[sizeof(bloch_excerpt) + 4];
        const size_t length =
            (size_t)snprintf(item, sizeof item, " \"%s\"", bloch_quote(delays[i].name).string);
        if (strstr(known, item) == NULL) {
            memcpy(known + used, item, length + 1);
            used += length;
        }
    }
    bloch_blame(&file->text, 0, "opts.delays: the file has no soft delay \"%s\"; it has%s",
                bloch_quote(bloch_span_of(name)).string, used > 0 ? known : " none");
    return BLOCH_ERROR_VALUE;
}

static bloch_status assign_delay(pulseq_file *file, const bloch_delay *given) {
    pulseq_soft_delay *delays = file->tables[PULSEQ_SOFT_DELAYS].items;
    const size_t length = strlen(given->name);
    bool found = false;
    for (size_t i = 0; i < file->tables[PULSEQ_SOFT_DELAYS].count; i++) {
        if (delays[i].name.length == length &&
            bloch_has_prefix(delays[i].name, given->name, length)) {
            delays[i].given = given;
            found = true;
        }
        BLOCH_TRY(bloch_poll_text(&file->text, PULSEQ_PARSED));
    }
    return found ? BLOCH_OK : refuse_unknown_delay(file, given->name);
}

bloch_status bloch_pulseq_link_extensions(pulseq_file *file, const pulseq_settings *settings) {
    for (size_t i = 0; i < settings->delay_count; i++) {
        BLOCH_TRY(assign_delay(file, &settings->delays[i]));
    }
    pulseq_link *links = file->tables[PULSEQ_LINKS].items;
    for (size_t i = 0; i < file->tables[PULSEQ_LINKS].count; i++) {
        BLOCH_TRY(resolve_list(file, &links[i]));
    }
    return BLOCH_OK;
}
