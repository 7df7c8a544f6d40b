/* The builders make sequences: bloch_build_pulse, bloch_interval, bloch_join and bloch_repeat.
 *
 * Each checks its inputs, writes its result in the compact form, and leaves the rest to this file,
 * which applies the rule of flatten.h and expands the result if that says flat. So a factor means
 * just what the reader of steps makes of it, in either form.
 *
 *   pulse     a run of RF; view.h says which pauses end one
 *   pass      one playing of the sequence that bloch_repeat repeats
 *   instant   a pulse or a gradient of no duration. It is one step of BLOCH_INSTANT */
#ifndef BLOCH_SEQUENCE_BUILDER_H
#define BLOCH_SEQUENCE_BUILDER_H

#include "sequence/owned.h"

/* In s. Nothing relaxes or precesses in so short a time, and an angle over it is still a double. */
#define BLOCH_INSTANT 1e-20

typedef struct bloch_builder {
    bloch_reporter reporter;
    bloch_error *error;
    bloch_form form;
    bool has_compact_input;
    bool stays_compact;  /* set by bloch_check_result_size */
    bloch_owned *result; /* set by bloch_start_result */
} bloch_builder;

/* From a builder's struct of options. */
#define BLOCH_BUILDER(options, its_error)                                                          \
    ((bloch_builder){                                                                              \
        .reporter = BLOCH_REPORTER(options), .error = (its_error), .form = (options).form})

/* The fields that every block has. */
#define BLOCH_RANGE_FIELDS (1U << BLOCH_BLOCK_FIRST | 1U << BLOCH_BLOCK_COUNT)

/* Refuses a NULL place for the result, and else clears it. */
bloch_status bloch_clear_result(bloch_sequence **seq, bloch_error *error);

bloch_status bloch_check_duration(double duration, bloch_error *error);

/* Checks an input's counts and values, and notes whether it is compact. */
bloch_status bloch_view_input(bloch_builder *builder, const bloch_sequence *seq, bloch_view *view);

/* The layout of a copy of an input. A flat one becomes one block. */
bloch_layout bloch_layout_of(const bloch_view *view);

/* Chooses the form of a result that plays `steps` steps, or refuses it. It does not read the counts
 * in `layout`, so it can come before any long work. */
bloch_status bloch_check_result_size(bloch_builder *builder, const bloch_layout *layout,
                                     double steps);

/* Allocates the compact result, as zeros. */
bloch_status bloch_start_result(bloch_builder *builder, const bloch_layout *layout);

/* Copies an input's stored steps to those of the result from `first` on. */
bloch_status bloch_copy_steps(bloch_builder *builder, const bloch_view *view, size_t first);

/* Writes those fields of a block that the result has. */
void bloch_put_block(bloch_builder *builder, size_t index, const bloch_block *block);

/* Ends a builder that got as far as `status`: hands over the result in its form, or frees it. */
bloch_status bloch_finish_result(bloch_builder *builder, bloch_status status, bloch_sequence **seq);

/* A block that plays these stored steps as they are. */
static inline bloch_block bloch_plain_block(size_t first, size_t count) {
    return (bloch_block){.first = first, .count = count, .rf = {1.0, 0.0}, .grad = {1.0, 1.0, 1.0}};
}

/* For each turn of a loop over `count` cheap items: polls the progress callback now and then. */
static inline bloch_status bloch_poll_item(bloch_builder *builder, size_t item, size_t count) {
    enum { ITEMS_PER_POLL = 1 << 14 };
    return item % ITEMS_PER_POLL != ITEMS_PER_POLL - 1
               ? BLOCH_OK
               : bloch_poll(&builder->reporter, (double)item / (double)count, builder->error);
}

#endif
