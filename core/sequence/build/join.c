/* bloch_join: sequences one after another. Their stored steps are put side by side, once for parts
 * that have the same ones, and their blocks are pointed at the new places. */
#include "base/error.h"
#include "builder.h"
#include "sequence/reader.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

typedef struct part {
    bloch_view view;
    size_t first;  /* of its stored steps in the result */
    bool is_known; /* an earlier part has stored the same steps */
} part;

static bloch_status view_part(bloch_builder *builder, const bloch_sequence *seq, size_t index,
                              bloch_view *view) {
    const bloch_status status = bloch_view_input(builder, seq, view);
    if (status == BLOCH_OK || builder->error == NULL) {
        return status;
    }
    const bloch_error cause = *builder->error;
    return bloch_fail(builder->error, status, cause.item, "argument %zu: %s", index + 1,
                      cause.message);
}

/* The fields and channels of the result. RF that is all zeros fits any number of channels. */
static bloch_status find_fields(const part *parts, size_t count, bloch_layout *layout,
                                bloch_error *error) {
    size_t driven = count; /* the first part that has RF */
    for (size_t i = 0; i < count; i++) {
        const bloch_layout own = bloch_layout_of(&parts[i].view);
        const bool has_rf = parts[i].view.largest[BLOCH_RF] > 0.0;
        if (has_rf && driven < count && own.channels != layout->channels) {
            return bloch_fail(error, BLOCH_ERROR_SIZE, i + 1,
                              "argument %zu: seq.rf: expected %zu channel%s, as in argument %zu, "
                              "got %zu",
                              i + 1, layout->channels, layout->channels == 1 ? "" : "s", driven + 1,
                              own.channels);
        }
        if (driven == count && (has_rf || own.channels > layout->channels)) {
            layout->channels = own.channels;
            driven = has_rf ? i : count;
        }
        layout->step_fields |= own.step_fields;
        layout->block_fields |= own.block_fields;
        layout->complex_rf = layout->complex_rf || own.complex_rf;
    }
    return BLOCH_OK;
}

/* The numbers of a part's stored steps, as lists: each field, then the RF's imaginary part. */
enum { LISTS = BLOCH_STEP_FIELD_COUNT + 1 };

static bloch_list numbers_of(const bloch_view *view, size_t list) {
    const bool is_imaginary = list == BLOCH_STEP_FIELD_COUNT;
    const bloch_complex_list field =
        bloch_get_field(&view->stored, &bloch_step_fields[is_imaginary ? BLOCH_RF : list]);
    const double *data = is_imaginary ? field.im : field.re;
    return (bloch_list){data, data == NULL ? 0 : field.rows * field.count};
}

static uint64_t hash_of_steps(const bloch_view *view) {
    uint64_t hash = 0;
    for (size_t list = 0; list < LISTS; list++) {
        const bloch_list numbers = numbers_of(view, list);
        for (size_t k = 0; k <= numbers.count; k++) {
            uint64_t bits = list; /* ends the list */
            if (k < numbers.count) {
                memcpy(&bits, &numbers.data[k], sizeof bits);
            }
            hash = (hash ^ bits) * UINT64_C(0x9e3779b97f4a7c15);
            hash ^= hash >> 32U;
        }
    }
    return hash;
}

static bool have_same_steps(const bloch_view *a, const bloch_view *b) {
    bool same = a->stored_steps == b->stored_steps && a->stored.rf.rows == b->stored.rf.rows;
    for (size_t list = 0; same && list < LISTS; list++) {
        const bloch_list x = numbers_of(a, list);
        const bloch_list y = numbers_of(b, list);
        same = x.count == y.count &&
               (x.count == 0 || memcmp(x.data, y.data, x.count * sizeof *x.data) == 0);
    }
    return same;
}

/* Gives each part the place of its stored steps, and counts the result's steps and blocks. */
static bloch_status place_parts(bloch_builder *builder, part *parts, size_t count,
                                bloch_layout *layout) {
    const size_t slots = 2 * count + 1;
    size_t *seen = calloc(slots, sizeof *seen); /* a hash table of parts, from 1; 0 is empty */
    if (seen == NULL) {
        return bloch_fail(builder->error, BLOCH_ERROR_LIMIT, 0, "out of memory");
    }
    for (size_t i = 0; i < count; i++) {
        const bloch_view *view = &parts[i].view;
        size_t slot = (size_t)(hash_of_steps(view) % slots);
        while (seen[slot] != 0 && !have_same_steps(&parts[seen[slot] - 1].view, view)) {
            slot = (slot + 1) % slots;
        }
        parts[i].is_known = seen[slot] != 0;
        parts[i].first = parts[i].is_known ? parts[seen[slot] - 1].first : layout->steps;
        if (!parts[i].is_known) {
            seen[slot] = i + 1;
            layout->steps += view->stored_steps;
        }
        layout->blocks += view->steps > 0 ? view->block_count : 0;
    }
    free(seen);
    return BLOCH_OK;
}

static bloch_status build(bloch_builder *builder, size_t count, const bloch_sequence *const *given,
                          part *parts) {
    double steps = 0.0;
    for (size_t i = 0; i < count; i++) {
        BLOCH_TRY(view_part(builder, given[i], i, &parts[i].view));
        BLOCH_TRY(bloch_poll(&builder->reporter, 0.0, builder->error));
        steps += (double)parts[i].view.steps;
    }
    bloch_layout layout = {
        .channels = 1, .step_fields = 1U << BLOCH_DT, .block_fields = BLOCH_RANGE_FIELDS};
    BLOCH_TRY(find_fields(parts, count, &layout, builder->error));
    BLOCH_TRY(bloch_check_result_size(builder, &layout, steps));
    BLOCH_TRY(place_parts(builder, parts, count, &layout));
    BLOCH_TRY(bloch_start_result(builder, &layout));

    size_t next = 0;
    for (const part *p = parts; p < parts + count; p++) {
        if (!p->is_known) {
            BLOCH_TRY(bloch_copy_steps(builder, &p->view, p->first));
        }
        for (size_t b = 0; p->view.steps > 0 && b < p->view.block_count; b++) {
            BLOCH_TRY(bloch_poll_item(builder, next, layout.blocks));
            bloch_block block = bloch_block_at(&p->view, b);
            block.first += p->first;
            bloch_put_block(builder, next++, &block);
        }
    }
    BLOCH_ASSERT(next == layout.blocks);
    return BLOCH_OK;
}

bloch_status bloch_join(size_t count, const bloch_sequence *const *parts,
                        const bloch_join_options *options, bloch_sequence **seq,
                        bloch_error *error) {
    bloch_join_options known;
    BLOCH_TRY(bloch_clear_result(seq, error));
    BLOCH_TRY(bloch_import_struct("opts", options, &known, sizeof known, error));
    if (count > 0) {
        BLOCH_TRY(bloch_require("parts", (const void *)parts, error));
    }
    part *viewed = calloc(count > 0 ? count : 1, sizeof *viewed);
    if (viewed == NULL) {
        return bloch_fail(error, BLOCH_ERROR_LIMIT, 0, "out of memory for %zu parts", count);
    }
    bloch_builder builder = BLOCH_BUILDER(known, error);
    const bloch_status status = build(&builder, count, parts, viewed);
    free(viewed);
    return bloch_finish_result(&builder, status, seq);
}
