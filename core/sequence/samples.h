/* The samples of a sequence, found without walking through all its played steps. */
#ifndef BLOCH_SEQUENCE_SAMPLES_H
#define BLOCH_SEQUENCE_SAMPLES_H

#include "view.h"

/* Writes exp(-i adc_phase) for each of the view's samples. False if memory runs out. */
bool bloch_receiver_phasors(const bloch_view *view, bloch_phasor *phasors);

#endif
