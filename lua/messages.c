#include "messages.h"

#include <stdarg.h>
#include <stdio.h>

/* Between the script and the error there may be pcall, a call's entry and its protected part. */
enum { DEEPEST_CALLER = 3 };

/* In the registry: the function that takes warnings, false to drop them, or nil for stderr. */
static const char warning_handler_key[] = "bloch.on_warning";

/* Pushes "file:line: bloch.<call>: <text> [bloch:<kind>]". */
static void push_message(lua_State *L, const char *call, const char *text, const char *kind) {
    luaL_checkstack(L, 4, NULL);
    luaL_where(L, 1);
    for (int level = 2; level <= DEEPEST_CALLER && lua_rawlen(L, -1) == 0; level++) {
        lua_pop(L, 1);
        luaL_where(L, level);
    }
    lua_pushfstring(L, "bloch.%s: %s [bloch:%s]", call, text, kind);
    lua_concat(L, 2);
}

void blua_raise(lua_State *L, const char *call, bloch_status status, const char *format, ...) {
    bloch_error error;
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(error.message, sizeof error.message, format, arguments);
    va_end(arguments);
    push_message(L, call, error.message, bloch_status_name(status));
    lua_error(L);
    __builtin_unreachable();
}

/* Not through lua_warning by default: Lua's own warnings are off until someone turns them on, and
 * its API cannot say whether they are. */
void blua_warn(lua_State *L, const char *call, bloch_warning kind, const char *text) {
    const int top = lua_gettop(L);
    const int handler = lua_getfield(L, LUA_REGISTRYINDEX, warning_handler_key);
    push_message(L, call, text, bloch_warning_name(kind));
    if (handler == LUA_TFUNCTION) {
        lua_call(L, 1, 0);
    } else if (handler == LUA_TNIL) {
        (void)fprintf(stderr, "warning: %s\n", lua_tostring(L, -1));
    }
    lua_settop(L, top);
}

void blua_swap_warning_handler(lua_State *L) {
    lua_getfield(L, LUA_REGISTRYINDEX, warning_handler_key);
    lua_insert(L, -2);
    lua_setfield(L, LUA_REGISTRYINDEX, warning_handler_key);
}
