/* The gateway's host. A gw_value is an index into the stack of the call, which also owns every
 * copy and result. */
#ifndef BLOCH_LUA_LUA_HOST_H
#define BLOCH_LUA_LUA_HOST_H

#include "array.h"
#include "call.h"

/* Further arrays are copied. Only a long join has that many. */
enum { MOST_BORROWED = 32 };

/* Copies of small inputs go on the C stack, which saves a small call a tenth of its time. */
enum { SMALL_NUMBERS = 64 };

/* The stack of the protected part. The arguments come next, then the results. */
enum { HOST_SLOT = 1, ANCHORS_SLOT, FAILURE_SLOT, ARGUMENT_SLOTS };

struct gw_host {
    lua_State *L;
    const gw_command *command;
    size_t argument_count;
    bool packs_results; /* as arrays, and not as tables */
    gw_value callback;
    bool has_failure; /* the callback or a hook raised what is in FAILURE_SLOT */
    blua_array *borrowed[MOST_BORROWED];
    size_t borrowed_count;
    double *small; /* SMALL_NUMBERS */
    size_t small_count;
    /* Where gw_host_field_name has got to: the table, its next index, and the slot of the last key.
     */
    gw_value listed;
    size_t listed_count;
    int listed_key;
    void *held;
    void (*release)(void *object);
};

/* The name of a call in the module's table. */
const char *blua_name(const gw_command *command);

#endif
