/* The gateway's host. A gw_value is an index into the stack of the call, which also owns every
 * copy and result. */
#ifndef BLOCH_LUA_LUA_HOST_H
#define BLOCH_LUA_LUA_HOST_H

#include "array.h"
#include "call.h"

enum {
    MOST_BORROWED = 32, /* over the count of arguments and fields of any call */
    MOST_MATRICES = 8,  /* over the count of results of any call that are matrices */
    MOST_RESULTS = 4,
    CALL_SLOTS = 4 * MOST_BORROWED /* for the fields, and their copies */
};

/* The stack of the protected part. The arguments come next. */
enum {
    HOST_SLOT = 1,
    ANCHORS_SLOT,
    FAILURE_SLOT,
    RESULT_SLOTS,
    ARGUMENT_SLOTS = RESULT_SLOTS + MOST_RESULTS
};

struct gw_host {
    lua_State *L;
    const gw_command *command;
    size_t argument_count;
    bool packs_results;
    gw_value callback;
    bool has_failure; /* the callback or a hook raised what is in FAILURE_SLOT */
    blua_array *borrowed[MOST_BORROWED];
    size_t borrowed_count;
    const blua_array *matrices[MOST_MATRICES];
    size_t matrix_count;
    void *held;
    void (*release)(void *object);
};

/* The name of a call in the module's table. */
const char *blua_name(const gw_command *command);

#endif
