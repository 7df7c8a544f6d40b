#include "run.h"

#include "progress.h"
#include "words.h"

static _Noreturn void refuse_argument_count(const gw_call *call, size_t given) {
    const gw_command *command = call->command;
    const size_t most = gw_named_arguments(command);
    if (most == 0) {
        gw_fail(call, BLOCH_ERROR_TYPE, "expected no arguments, got %zu", given);
    }
    gw_phrase names = gw_format("%s", command->arguments[0]);
    for (size_t i = 1; i < most; i++) {
        names = gw_format("%s, %s", names.text, command->arguments[i]);
    }
    gw_phrase range = gw_format("%zu", command->required);
    if (command->variadic) {
        range = gw_format("%s or more", range.text);
    } else if (command->required < most) {
        range = gw_format("%s to %zu", range.text, most);
    }
    gw_fail(call, BLOCH_ERROR_TYPE, "expected %s arguments (%s), got %zu", range.text, names.text,
            given);
}

void gw_run(gw_host *host, const gw_command *command, size_t arguments, size_t outputs) {
    bloch_error error;
    char warning_message[GW_MESSAGE_BYTES];
    gw_call call = {.host = host, .command = command, .outputs = outputs, .items = 1};
    call.arguments = arguments;
    call.error = &error;
    call.warning_message = warning_message;
    call.options = (bloch_options){.struct_size = sizeof call.options, GW_CALLBACKS(&call)};
    if (arguments < command->required ||
        (arguments > gw_named_arguments(command) && !command->variadic)) {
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
