#include "call.h"

#include "words.h"

#include <stdarg.h>
#include <stdio.h>

size_t gw_named_arguments(const gw_command *command) {
    size_t count = 0;
    while (count < GW_COUNT(command->arguments) && command->arguments[count] != NULL) {
        count++;
    }
    return count;
}

gw_input gw_argument(const gw_call *call, size_t index) {
    const gw_command *command = call->command;
    const gw_value value = gw_host_argument(call->host, index);
    if (command->variadic && index + 1 >= gw_named_arguments(command)) {
        return (gw_input){command->arguments[gw_named_arguments(command) - 1], value, false};
    }
    return (gw_input){command->arguments[index], value, index >= command->required};
}

gw_input gw_required(gw_input input) {
    input.optional = false;
    return input;
}

bool gw_is_left_out(const gw_call *call, gw_input input) {
    return input.optional &&
           (input.value == GW_ABSENT || gw_host_is_blank(call->host, input.value));
}

void gw_fail(const gw_call *call, bloch_status status, const char *format, ...) {
    char message[sizeof call->error->message];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    gw_host_raise(call->host, status, message);
}
