/* The shape of a pulse before it is scaled: a caller's values, or one of the named shapes. */
#ifndef BLOCH_SEQUENCE_WAVEFORM_H
#define BLOCH_SEQUENCE_WAVEFORM_H

#include "builder.h"

/* Its values and weights are divided by their largest, so that no sum of them overflows. */
typedef struct bloch_waveform {
    size_t steps;
    double tbw; /* the time-bandwidth product; 0 if it is not known */
    /* A named shape, at x from -1/2 to 1/2; NULL if there are `values`. */
    bloch_phasor (*formula)(double x, double tbw);
    bloch_complex_list values;
    bloch_list weights;
    double largest_part, largest_weight;
} bloch_waveform;

/* Checks the shape, given by name unless that is NULL, and the options that describe it. */
bloch_status bloch_read_waveform(bloch_builder *builder, const char *name,
                                 bloch_complex_list values, const bloch_pulse_options *options,
                                 bloch_waveform *waveform);

bloch_phasor bloch_waveform_value(const bloch_waveform *waveform, size_t step);

/* The relative length of a step. */
double bloch_waveform_weight(const bloch_waveform *waveform, size_t step);

#endif
