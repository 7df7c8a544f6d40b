/* The samples of a file: their times, which readout each belongs to, and the labels of those. A
 * readout is a block whose ADC event has samples. */
#ifndef BLOCH_FILES_PULSEQ_READOUTS_H
#define BLOCH_FILES_PULSEQ_READOUTS_H

#include "pulseq_model.h"

/* The caller frees `numbers` and `labels`, after a failure too. */
typedef struct pulseq_readouts {
    double *numbers; /* holds every list */
    bloch_list times, first, count;
    bloch_label *labels; /* one for each of the file's, and then their names */
} pulseq_readouts;

bloch_status bloch_pulseq_list_readouts(pulseq_file *file, pulseq_readouts *readouts);

#endif
