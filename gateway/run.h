/* The way in, for a host. */
#ifndef BLOCH_GATEWAY_RUN_H
#define BLOCH_GATEWAY_RUN_H

#include "call.h"

/* Checks the counts of arguments and outputs, and runs the command. */
void gw_run(gw_host *host, const gw_command *command, size_t arguments, size_t outputs);

#endif
