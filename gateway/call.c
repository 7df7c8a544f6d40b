/* The frame of every call: its counts of arguments and outputs, its errors and its warning. */
#include "gateway.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

static size_t most_arguments(const gw_command *command) {
    size_t count = 0;
    while (command->arguments[count] != NULL) {
        count++;
    }
    return count;
}

static _Noreturn void refuse_argument_count(const gw_call *call, size_t given) {
    const gw_command *command = call->command;
    const size_t most = most_arguments(command);
    if (most == 0) {
        gw_fail(call, BLOCH_ERROR_TYPE, "expected no arguments, got %zu", given);
    }
    gw_phrase names = gw_format("%s", command->arguments[0]);
    for (size_t i = 1; i < most; i++) {
        names = gw_format("%s, %s", names.text, command->arguments[i]);
    }
    const gw_phrase range = command->required == most
                                ? gw_format("%zu", most)
                                : gw_format("%zu to %zu", command->required, most);
    gw_fail(call, BLOCH_ERROR_TYPE, "expected %s arguments (%s), got %zu", range.text, names.text,
            given);
}

void gw_run(gw_host *host, const gw_command *command, size_t arguments, size_t outputs) {
    bloch_error error;
    char warning_message[GW_MESSAGE_BYTES];
    gw_call call = {.host = host, .command = command, .outputs = outputs, .items = 1};
    call.error = &error;
    call.warning_message = warning_message;
    call.options = (bloch_options){.struct_size = sizeof call.options, GW_CALLBACKS(&call)};
    if (arguments < command->required || arguments > most_arguments(command)) {
        refuse_argument_count(&call, arguments);
    }
    if (outputs > command->outputs) {
        gw_fail(&call, BLOCH_ERROR_TYPE, "expected at most %zu output%s, got %zu", command->outputs,
                command->outputs == 1 ? "" : "s", outputs);
    }
    command->run(&call);
    /* Not from the core's callback: a host may turn a warning into an error, which never returns.
     */
    if (call.warning != 0) {
        gw_host_warn(host, call.warning, warning_message);
    }
}

void gw_note_warning(bloch_warning kind, const char *message, void *user) {
    gw_call *call = user;
    const size_t used = call->warning == 0 ? 0 : strlen(call->warning_message);
    (void)snprintf(call->warning_message + used, GW_MESSAGE_BYTES - used, "%s%s",
                   used == 0 ? "" : "; ", message);
    call->warning = call->warning == 0 ? kind : call->warning;
}

gw_input gw_argument(const gw_call *call, size_t index) {
    return (gw_input){call->command->arguments[index], gw_host_argument(call->host, index),
                      index >= call->command->required};
}

void gw_fail(const gw_call *call, bloch_status status, const char *format, ...) {
    char message[sizeof call->error->message];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    gw_host_raise(call->host, status, message);
}

void gw_check(gw_call *call, bloch_status status) {
    status = gw_end_progress(call, status);
    if (status != BLOCH_OK) {
        gw_host_raise(call->host, status,
                      status == BLOCH_CANCELLED ? "cancelled" : call->error->message);
    }
}
