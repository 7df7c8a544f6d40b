/* What the core reports: progress while it runs, and an error or a warning when it returns. */
#ifndef BLOCH_GATEWAY_PROGRESS_H
#define BLOCH_GATEWAY_PROGRESS_H

#include "call.h"

/* Initialises the three fields that every struct of options of the core has:
 *
 *     bloch_pulse_options options = {.struct_size = sizeof options, GW_CALLBACKS(call)};
 */
#define GW_CALLBACKS(call) .progress = gw_report_progress, .warn = gw_note_warning, .user = (call)

/* The bloch_progress of every call; `user` is the gw_call. */
int gw_report_progress(double fraction, void *user);

/* Takes the status of a core function, and raises its error if it failed. */
void gw_check(gw_call *call, bloch_status status);

/* The same for one that is only part of the call's work, so that its success ends no progress. */
void gw_check_part(gw_call *call, bloch_status status);

/* The bloch_warn of every call; `user` is the gw_call. The warning is raised once the command has
 * succeeded. A call has one at most, so a later message is added to the first. */
void gw_note_warning(bloch_warning kind, const char *message, void *user);

#endif
