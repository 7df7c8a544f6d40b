/* The time and the use of each pulse that a file plays. */
#ifndef BLOCH_FILES_PULSEQ_PULSES_H
#define BLOCH_FILES_PULSEQ_PULSES_H

#include "pulseq_model.h"

/* The caller frees both lists, after a failure too. */
typedef struct pulseq_pulses {
    size_t count;
    double *times; /* s, of the centres */
    char *uses;    /* a letter each, and a terminating zero */
} pulseq_pulses;

bloch_status bloch_pulseq_list_pulses(pulseq_file *file, double larmor, pulseq_pulses *pulses);

#endif
