/* Cuts the blocks into steps of constant field.
 *
 * Within a block, a stretch ends at each corner of a waveform and at each ADC sample. A stretch is
 * one step, or several equal ones where the field varies and a bound applies. A step carries the
 * field at its middle, which on a straight piece is the mean. The blocks are walked twice: to count
 * the steps, and, once they are known to fit, to write them. */
#ifndef BLOCH_FILES_PULSEQ_STEPS_H
#define BLOCH_FILES_PULSEQ_STEPS_H

#include "pulseq_model.h"

/* Lists that would hold only zeros stay NULL. The caller frees each, after a failure too. */
typedef struct pulseq_steps {
    size_t count;
    size_t samples;
    double *dt, *rf_re, *rf_im, *rf_frequency, *grad, *adc, *adc_phase, *adc_times;
} pulseq_steps;

/* `max_step` is 0 if the user gave none. */
bloch_status bloch_pulseq_cut(const pulseq_file *file, picoseconds max_step, pulseq_steps *steps);

#endif
