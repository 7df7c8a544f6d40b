#include "progress.h"

#include "platform/clock.h"
#include "platform/user.h"
#include "words.h"

#include <stdio.h>
#include <string.h>

/* A shorter call is over before anyone wonders whether it hangs. */
static const double quiet_seconds = 2;

/* A log gets a line for each tenth of the work; a terminal gets one line, rewritten. */
enum { LOG_STEP_PERCENT = 10 };

static void show(gw_call *call, double fraction) {
    gw_progress *progress = &call->progress;
    if (progress->start == 0) {
        progress->start = bloch_seconds();
    }
    const double elapsed = bloch_seconds() - progress->start;
    const bool on_terminal = bloch_errors_go_to_terminal();
    if (progress->display == GW_ON_TERMINAL && (!on_terminal || elapsed < quiet_seconds)) {
        return;
    }
    const int percent = (int)(100 * fraction);
    gw_phrase line = gw_format("%s%s: %3d%%", gw_host_prefix, call->command->name, percent);
    if (fraction > 0 && fraction < 1 && elapsed >= quiet_seconds) {
        line = gw_format("%s, %.0f s left", line.text, elapsed * (1 - fraction) / fraction);
    }
    if (on_terminal) {
        progress->width = fprintf(stderr, "\r%-*s", progress->width, line.text) - 1;
    } else if (percent / LOG_STEP_PERCENT > progress->percent / LOG_STEP_PERCENT) {
        (void)fprintf(stderr, "%s\n", line.text);
    }
    progress->percent = percent;
}

int gw_report_progress(double fraction, void *user) {
    gw_call *call = user;
    call->progress.fraction = fraction;
    if (call->progress.display != GW_NEVER) {
        show(call, fraction);
    }
    return gw_host_poll(call->host, fraction);
}

/* Reports the end of a call that succeeded, and clears the line. Gives the final status. */
static bloch_status end_progress(gw_call *call, bloch_status status) {
    gw_progress *progress = &call->progress;
    /* Whoever asked for progress hears of the end, however short the call was. */
    if (status == BLOCH_OK && progress->display != GW_ON_TERMINAL && progress->fraction < 1 &&
        gw_report_progress(1, call) != 0) {
        status = BLOCH_CANCELLED;
    }
    if (progress->width > 0) {
        const int echo = sizeof "^C" - 1; /* which the terminal may have added to the line */
        (void)fprintf(stderr, "\r%*s\r", progress->width + echo, "");
        progress->width = 0;
    }
    return status;
}

void gw_check(gw_call *call, bloch_status status) {
    status = end_progress(call, status);
    if (status != BLOCH_OK) {
        gw_host_raise(call->host, status,
                      status == BLOCH_CANCELLED ? "cancelled" : call->error->message);
    }
}

void gw_note_warning(bloch_warning kind, const char *message, void *user) {
    gw_call *call = user;
    const size_t used = call->warning == 0 ? 0 : strlen(call->warning_message);
    (void)snprintf(call->warning_message + used, GW_MESSAGE_BYTES - used, "%s%s",
                   used == 0 ? "" : "; ", message);
    call->warning = call->warning == 0 ? kind : call->warning;
}

void gw_check_part(gw_call *call, bloch_status status) {
    if (status != BLOCH_OK) {
        gw_check(call, status);
    }
}
