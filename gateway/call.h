/* A call in progress: its state, its arguments, and how it fails. */
#ifndef BLOCH_GATEWAY_CALL_H
#define BLOCH_GATEWAY_CALL_H

#include "host.h"
#include "platform/compiler.h"

typedef struct gw_call gw_call;

/* A call as the hosts offer it. */
typedef struct gw_command {
    const char *name;
    void (*run)(gw_call *call);
    size_t required;           /* how many of the arguments must be given */
    const char *arguments[12]; /* their names, then NULL */
    size_t outputs;
    bool variadic; /* the last argument may be given any number of times */
} gw_command;

typedef enum gw_display { GW_ON_TERMINAL, GW_ALWAYS, GW_NEVER } gw_display;

typedef struct gw_progress {
    gw_display display;
    double start;    /* the clock at the first report, or 0 */
    double fraction; /* of the work, as last reported */
    int percent;     /* as last shown */
    int width;       /* of the line on the terminal, or 0 */
} gw_progress;

/* One run of a command. */
struct gw_call {
    gw_host *host;
    const gw_command *command;
    size_t arguments; /* how many the caller gave */
    size_t outputs;   /* how many the caller takes */
    size_t items;     /* the size of the batch: the first count of items that was not 1, or 1 */
    /* True if any input was a list, even of length 1; results then keep their item dimension. */
    bool batch;
    double bytes;       /* taken for results and scratch so far */
    const char *advice; /* how to avoid a result that is too large, or NULL */
    gw_progress progress;
    bloch_options options; /* for the core */
    bloch_error *error;    /* for the core */
    bloch_warning warning; /* the kind of the call's warning, or 0 if it has none so far */
    char *warning_message; /* GW_MESSAGE_BYTES */
};

enum { GW_MESSAGE_BYTES = sizeof(((bloch_error *)0)->message) };

/* A value and what messages call it. */
typedef struct gw_input {
    const char *name;
    gw_value value;
    bool optional; /* may be absent, or [] or {} */
} gw_input;

/* How many arguments the command names. */
size_t gw_named_arguments(const gw_command *command);

/* The further arguments of a variadic command have the name of its last, and are not optional. */
gw_input gw_argument(const gw_call *call, size_t index);

gw_input gw_required(gw_input input);

/* Whether an optional input is absent, [] or {}. */
bool gw_is_left_out(const gw_call *call, gw_input input);

/* For turn `i` of a long loop of cheap turns: now and then, raises a pending Ctrl-C. */
static inline void gw_allow_interrupt(const gw_call *call, size_t i) {
    if (i % GW_TURNS_PER_POLL == GW_TURNS_PER_POLL - 1) {
        gw_host_raise_interrupt(call->host);
    }
}

void gw_fail(const gw_call *call, bloch_status status, const char *format, ...)
    __attribute__((noreturn)) BLOCH_PRINTF(3, 4);

#endif
