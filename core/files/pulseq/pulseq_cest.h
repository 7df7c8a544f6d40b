/* opts.cest. In a CEST protocol an ADC's block only marks where the scanner plays a readout of its
 * own, and a block of gradients alone stands for an ideal spoiler. */
#ifndef BLOCH_FILES_PULSEQ_CEST_H
#define BLOCH_FILES_PULSEQ_CEST_H

#include "pulseq_model.h"

/* Gives each ADC one sample, and its block no other event and no length. The blocks must be linked,
 * and the events not yet numbered. */
bloch_status bloch_pulseq_shrink_readouts(pulseq_file *file);

#endif
