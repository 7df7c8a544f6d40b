/* What a call tells its caller besides an error: its progress, and one warning at most. */
#ifndef BLOCH_BASE_REPORT_H
#define BLOCH_BASE_REPORT_H

#include "bloch.h"
#include "platform/compiler.h"

#include <stdbool.h>

/* The time between two calls of the progress callback. */
#define BLOCH_REPORT_SECONDS 0.05

/* It belongs to the calling thread. Zero, with any of the first three set, is its start. */
typedef struct bloch_reporter {
    bloch_progress progress;
    bloch_warn warn;
    void *user;
    double next_report;    /* by bloch_seconds; 0 until the first poll */
    bloch_warning warning; /* 0 for none */
    char message[sizeof(((bloch_error *)0)->message)];
} bloch_reporter;

/* From any struct of options that has these three fields. */
#define BLOCH_REPORTER(options)                                                                    \
    ((bloch_reporter){                                                                             \
        .progress = (options).progress, .warn = (options).warn, .user = (options).user})

/* Calls the progress callback if that is due, and returns BLOCH_CANCELLED if it asks to stop. This
 * reads the clock, so a loop calls it once in some thousands of cheap turns. */
bloch_status bloch_poll(bloch_reporter *reporter, double fraction, bloch_error *error);

/* Keeps a warning for the end of the call. A later one is appended to its message, as far as there
 * is room, and the first decides the kind. */
void bloch_note_warning(bloch_reporter *reporter, bloch_warning kind, const char *format, ...)
    BLOCH_PRINTF(3, 4);

/* Ends a call: hands over the warning, if there is one and `status` is BLOCH_OK. Returns `status`.
 */
bloch_status bloch_end_call(const bloch_reporter *reporter, bloch_status status);

#endif
