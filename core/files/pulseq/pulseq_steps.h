/* Cuts one block into steps of constant field.
 *
 * A stretch ends at each corner of a waveform and at each ADC sample. A stretch is one step, or
 * several equal ones where the field varies and a bound applies. A step carries the field at its
 * middle, which on a straight piece is the mean. A block is cut twice: to count its steps, and,
 * once all are known to fit, to write them.
 *
 * The steps leave out what a compact seq keeps as factors: the `scale` of each wave, the phase and
 * frequency of the RF, and the phase of the ADC. */
#ifndef BLOCH_FILES_PULSEQ_STEPS_H
#define BLOCH_FILES_PULSEQ_STEPS_H

#include "pulseq_trace.h"
#include "sequence/flatten.h"

typedef struct pulseq_cutter {
    pulseq_file *file;
    picoseconds max_step;             /* 0 if the user gave none */
    size_t room;                      /* the most steps allowed */
    const bloch_field_buffer *fields; /* where the steps go; NULL while counting */
    size_t count;                     /* of the steps so far */
    size_t jumps;          /* stretches of no length, which take time to pass but make no step */
    pulseq_trace *traces;  /* room for the three axes and each channel */
    bloch_phasor *weights; /* room for each channel */
} pulseq_cutter;

/* What to cut. */
typedef struct pulseq_content {
    pulseq_events events; /* with none that is silent */
    picoseconds length;   /* 0 only for the sample of a CEST protocol */
    bool spoils;          /* at its end */
    bool mixes; /* gradient i is the sum over j of mix[i][j] times wave j, and not just wave i */
    double mix[3][3];
} pulseq_content;

/* The stored steps of a block. */
typedef struct pulseq_pattern {
    size_t first, count;
    size_t rf_first,
        rf_end;          /* the steps from the first with RF to the last, counted from `first` */
    picoseconds rf_lead; /* from the start of the RF event to that of its first step with RF */
    picoseconds length;
    picoseconds idle; /* the length of the last step if nothing happens in it, or else 0 */
} pulseq_pattern;

/* Adds the steps to cutter->count. If they outgrow the room, the refusal names `line`. */
bloch_status bloch_pulseq_cut(pulseq_cutter *cutter, const pulseq_content *content, size_t line,
                              pulseq_pattern *pattern);

#endif
