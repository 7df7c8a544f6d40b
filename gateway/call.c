#include "call.h"

#include <stdarg.h>
#include <stdio.h>

gw_input gw_argument(const gw_call *call, size_t index) {
    return (gw_input){call->command->arguments[index], gw_host_argument(call->host, index),
                      index >= call->command->required};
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
