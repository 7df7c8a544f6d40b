/* The warnings that follow from an experiment's inputs alone. */
#ifndef BLOCH_PLAN_DOUBTS_H
#define BLOCH_PLAN_DOUBTS_H

#include "base/report.h"
#include "experiment.h"

/* Notes them in the reporter. It fails only if it is cancelled or out of memory. */
bloch_status bloch_note_doubts(const bloch_experiment *experiment, bloch_reporter *reporter,
                               bloch_error *error);

#endif
