#include "report.h"

#include "error.h"
#include "platform/clock.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

const char *bloch_warning_name(bloch_warning warning) {
    if (warning == BLOCH_WARNING_ACCURACY) {
        return "accuracy";
    }
    return warning == BLOCH_WARNING_DOUBTFUL ? "doubtful" : "unknown";
}

bloch_status bloch_poll(bloch_reporter *reporter, double fraction, bloch_error *error) {
    if (reporter->progress == NULL || bloch_seconds() < reporter->next_report) {
        return BLOCH_OK;
    }
    /* The first poll only starts the clock, so a short call makes no report. */
    if (reporter->next_report != 0.0 && reporter->progress(fraction, reporter->user) != 0) {
        return bloch_fail(error, BLOCH_CANCELLED, 0, "cancelled by the progress callback");
    }
    reporter->next_report = bloch_seconds() + BLOCH_REPORT_SECONDS;
    return BLOCH_OK;
}

void bloch_note_warning(bloch_reporter *reporter, bloch_warning kind, const char *format, ...) {
    static const char joint[] = ". Also, ";
    char text[sizeof reporter->message];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    const size_t used = strlen(reporter->message);
    const size_t length = strlen(text);
    if (used == 0) {
        reporter->warning = kind;
        memcpy(reporter->message, text, length + 1);
    } else if (used + sizeof joint + length <= sizeof reporter->message) {
        memcpy(reporter->message + used, joint, sizeof joint);
        memcpy(reporter->message + used + strlen(joint), text, length + 1);
    }
}

bloch_status bloch_end_call(const bloch_reporter *reporter, bloch_status status) {
    if (status == BLOCH_OK && reporter->warning != 0 && reporter->warn != NULL) {
        reporter->warn(reporter->warning, reporter->message, reporter->user);
    }
    return status;
}
