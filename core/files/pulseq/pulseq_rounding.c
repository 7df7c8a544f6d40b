#include "pulseq_rounding.h"

enum { HALF_MICROSECOND = PS_PER_MICROSECOND / 2, HALF_NANOSECOND = 500 };

/* How much earlier an event may start than its rounded delay says. */
static picoseconds slack_of_delay(picoseconds start) {
    return bloch_pulseq_earlier(start, HALF_MICROSECOND);
}

static picoseconds overhang(picoseconds end, picoseconds length) {
    return bloch_pulseq_later(end - length, 0);
}

picoseconds bloch_pulseq_wave_needs(const pulseq_wave *wave) {
    if (wave->form != PULSEQ_TRAPEZOID) {
        return wave->end - slack_of_delay(wave->start);
    }
    const bool odd_raster = bloch_pulseq_nearest(wave->raster) % PS_PER_MICROSECOND != 0;
    const picoseconds rounded_times = odd_raster ? 4 : 1;
    return wave->end -
           bloch_pulseq_earlier(rounded_times * HALF_MICROSECOND, (wave->end - wave->start) / 2);
}

pulseq_wave bloch_pulseq_fit_wave(const pulseq_wave *wave, picoseconds length) {
    pulseq_wave fitted = *wave;
    const picoseconds excess = overhang(wave->end, length);
    if (wave->form == PULSEQ_TRAPEZOID) {
        /* A fall that starts later and ends earlier by the same time keeps the area. If there is
         * too little of a fall for that, the block's end cuts off the rest. */
        const picoseconds move = bloch_pulseq_earlier(excess, (wave->end - wave->flat_end) / 2);
        fitted.flat_end += move;
        fitted.end -= move;
    } else {
        fitted.start -= excess;
        fitted.end -= excess;
    }
    return fitted;
}

picoseconds bloch_pulseq_adc_needs(const pulseq_adc *adc) {
    const picoseconds slack = slack_of_delay(adc->start);
    if (adc->samples == 0) {
        return adc->end - slack;
    }
    const picoseconds last = bloch_pulseq_sample_time(adc, adc->samples - 1);
    const double dwell_errors =
        fmin((double)adc->samples * HALF_NANOSECOND, (double)(adc->end - last));
    return adc->end - (picoseconds)dwell_errors - slack;
}

/* Only the samples need to be within the block, not the last half of a dwell time. */
pulseq_adc bloch_pulseq_fit_adc(const pulseq_adc *adc, picoseconds length) {
    pulseq_adc fitted = *adc;
    if (adc->samples > 0) {
        fitted.start -= overhang(bloch_pulseq_sample_time(adc, adc->samples - 1), length);
    }
    return fitted;
}
