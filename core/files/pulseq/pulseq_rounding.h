/* Writers round delays and ramps to whole microseconds, and dwell times to whole nanoseconds. On a
 * raster such as 6.4 us, an event that fills its block may then seem to outlast it. The block keeps
 * its length, and the event is fitted into it with its area, flip angle and samples intact. */
#ifndef BLOCH_FILES_PULSEQ_ROUNDING_H
#define BLOCH_FILES_PULSEQ_ROUNDING_H

#include "pulseq_model.h"

/* The shortest block that can hold an event. */
picoseconds bloch_pulseq_wave_needs(const pulseq_wave *wave);
picoseconds bloch_pulseq_adc_needs(const pulseq_adc *adc);

/* The event as a block of that length plays it. */
pulseq_wave bloch_pulseq_fit_wave(const pulseq_wave *wave, picoseconds length);
pulseq_adc bloch_pulseq_fit_adc(const pulseq_adc *adc, picoseconds length);

#endif
