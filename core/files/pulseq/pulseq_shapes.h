/* Pulseq's shapes. A compressed shape stores the differences between its samples, and writes a
 * difference that occurs n >= 2 times in a row as "d d n-2". */
#ifndef BLOCH_FILES_PULSEQ_SHAPES_H
#define BLOCH_FILES_PULSEQ_SHAPES_H

#include "pulseq_model.h"

/* Gives a shape its runs and its summary, from the doubles that the file stores. */
bloch_status bloch_pulseq_unpack_shape(const pulseq_file *file, const bloch_array *stored,
                                       pulseq_shape *shape);

/* Sample `index` of the shape that `*run` belongs to. Moves `*run` forward to the run that holds
 * it, so indices must not go back. */
static inline double bloch_pulseq_sample(const pulseq_run **run, size_t index) {
    while ((*run)[1].first <= index) {
        ++*run;
    }
    return (*run)->value + (*run)->slope * (double)(index - (*run)->first);
}

#endif
