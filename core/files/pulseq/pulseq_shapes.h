/* Pulseq's shapes. A compressed shape stores the differences between its samples, and writes a
 * difference that occurs n >= 2 times in a row as "d d n-2". */
#ifndef BLOCH_FILES_PULSEQ_SHAPES_H
#define BLOCH_FILES_PULSEQ_SHAPES_H

#include "pulseq_model.h"

/* Gives each shape its runs and its summary, and frees the numbers that the file stored. */
bloch_status bloch_pulseq_unpack_shapes(pulseq_file *file);

/* The run that holds sample `index`. */
const pulseq_run *bloch_pulseq_run_at(const pulseq_shape *shape, size_t index);

double bloch_pulseq_sample_at(const pulseq_shape *shape, size_t index);

/* Sample `index` of the shape that `*run` belongs to. Moves `*run` forward to the run that holds
 * it, so indices must not go back. */
static inline double bloch_pulseq_sample(const pulseq_run **run, size_t index) {
    while ((*run)[1].first <= index) {
        ++*run;
    }
    return (*run)->value + (*run)->slope * (double)(index - (*run)->first);
}

#endif
