/* Progress and cancelling for scalar loops whose turns differ widely in cost. */
#ifndef BLOCH_BASE_PACE_H
#define BLOCH_BASE_PACE_H

#include "report.h"

typedef struct bloch_pace {
    bloch_reporter reporter;
    bloch_error *error;
    double fraction; /* of the call that is done; the loop that knows keeps it up to date */
    size_t work;     /* since the last poll */
} bloch_pace;

/* Counts work in units of 1 to 100 ns, and polls the reporter when enough has been done. */
static inline bloch_status bloch_spend(bloch_pace *pace, size_t work) {
    pace->work += work;
    if (pace->work < 1 << 16) {
        return BLOCH_OK;
    }
    pace->work = 0;
    return bloch_poll(&pace->reporter, pace->fraction, pace->error);
}

#endif
