/* Completes each event: finds its shapes, decides how its waveform runs between the samples, and
 * finds the events that are alike. */
#ifndef BLOCH_FILES_PULSEQ_EVENTS_H
#define BLOCH_FILES_PULSEQ_EVENTS_H

#include "pulseq_model.h"

/* Finds the shapes and the end of each event, and applies its offsets in ppm. */
bloch_status bloch_pulseq_link_events(pulseq_file *file, double larmor);

/* Gives a gradient from before version 1.5 the end values that its file lacks, where a block first
 * uses it. `before` is the value at which the previous block left this axis. Returns the value at
 * which this one does. */
double bloch_pulseq_restore_ends(pulseq_wave *wave, double before, picoseconds block_length);

/* Warns if those ends make the gradient zigzag. */
void bloch_pulseq_doubt_edges(const pulseq_file *file, const pulseq_gradient *gradient);

/* Once the ends are known: chooses the form of each sampled gradient, and sets every `scale` and
 * `number`. */
bloch_status bloch_pulseq_number_events(pulseq_file *file);

#endif
