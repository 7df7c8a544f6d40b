/* One call from a script: the gateway runs it, and its results become Lua values. */
#ifndef BLOCH_LUA_INVOKE_H
#define BLOCH_LUA_INVOKE_H

#include <lauxlib.h>

/* Runs the gw_command that is its upvalue. It does so protected, so that what the call holds is let
 * go on any error. */
int blua_call(lua_State *L);

#endif
