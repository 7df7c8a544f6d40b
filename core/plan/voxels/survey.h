/* The figures of a whole script that batches, resolutions and estimates depend on. */
#ifndef BLOCH_PLAN_SURVEY_H
#define BLOCH_PLAN_SURVEY_H

#include "script.h"

typedef struct bloch_survey {
    double duration;        /* of all passes */
    double pulse_time;      /* the sum of the pulses' spreads in time, over all passes */
    double pulses, samples; /* in all passes */
    double most_time_spread, longest_pulse;
    double moment_spread[3], moment_range[3]; /* the largest of any pulse */
    /* Between the instants of two pulses, the largest moment. */
    double gap_moment[3];
    unsigned uneven;    /* axes on which those moments have several values, however close */
    unsigned irregular; /* axes on which those moments have many values; bit 0 is x */
} bloch_survey;

bloch_survey bloch_survey_script(const bloch_script *script, size_t passes);

#endif
