/* Lua code that runs in the middle of a long call: the hook of Ctrl-C, and progress functions. */
#ifndef BLOCH_LUA_INTERRUPT_H
#define BLOCH_LUA_INTERRUPT_H

#include "host.h"

#include <lauxlib.h>

/* Once for each state, before any call. */
void blua_guard_against_closing(lua_State *L);

/* lua_pcall with one result, while the core's threads may be running. True if there was no error.
 */
bool blua_call_back(lua_State *L, int arguments);

/* True if a hook raised an error, as Ctrl-C does, which is then on top of the stack. */
bool blua_hook_raises(lua_State *L);

/* Raises that error. */
void blua_raise_interrupt(lua_State *L);

/* For turn `i` of a long loop of cheap turns: does so now and then. */
static inline void blua_allow_interrupt(lua_State *L, size_t i) {
    if (i % GW_TURNS_PER_POLL == GW_TURNS_PER_POLL - 1) {
        blua_raise_interrupt(L);
    }
}

#endif
