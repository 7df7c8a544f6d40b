/* Errors and warnings are plain strings, so that every handler can print them. Their kind is at
 * the end. */
#ifndef BLOCH_LUA_MESSAGES_H
#define BLOCH_LUA_MESSAGES_H

#include "bloch.h"
#include "platform/compiler.h"

#include <lauxlib.h>

/* Raises "file:line: bloch.<call>: <message> [bloch:<status>]". */
void blua_raise(lua_State *L, const char *call, bloch_status status, const char *format, ...)
    __attribute__((noreturn)) BLOCH_PRINTF(4, 5);

/* Gives a message of the same form to the handler of bloch.on_warning, which may raise an error. */
void blua_warn(lua_State *L, const char *call, bloch_warning kind, const char *text);

/* Sets the handler of warnings to the value that it pops. Pushes the one that it replaces. */
void blua_swap_warning_handler(lua_State *L);

#endif
