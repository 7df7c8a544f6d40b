/* Errors are plain strings, so that every handler can print them. Their kind is at the end. */
#include "module.h"

#include <stdarg.h>
#include <stdio.h>

/* Between the script and the error there may be pcall, a call's entry and its protected part. */
enum { DEEPEST_CALLER = 3 };

static void push_place_in_script(lua_State *L) {
    luaL_where(L, 1);
    for (int level = 2; level <= DEEPEST_CALLER && lua_rawlen(L, -1) == 0; level++) {
        lua_pop(L, 1);
        luaL_where(L, level);
    }
}

void blua_raise(lua_State *L, const char *call, bloch_status status, const char *format, ...) {
    bloch_error error;
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(error.message, sizeof error.message, format, arguments);
    va_end(arguments);
    luaL_checkstack(L, 4, NULL);
    push_place_in_script(L);
    lua_pushfstring(L, "bloch.%s: %s [bloch:%s]", call, error.message, bloch_status_name(status));
    lua_concat(L, 2);
    lua_error(L);
    __builtin_unreachable();
}

static gw_phrase describe_table(lua_State *L, int index) {
    if (blua_is_complex(L, index)) {
        return gw_format("a complex number");
    }
    const size_t length = blua_length(L, index);
    if (length > 0) {
        return gw_format("a list of %zu", length);
    }
    return gw_format(blua_has_keys(L, index) ? "a table that is not a list" : "an empty table");
}

gw_phrase blua_describe(lua_State *L, int index) {
    const blua_array *array = blua_to_array(L, index);
    if (array != NULL) {
        return gw_format("an array of %zu", array->shape.length[array->shape.rank - 1]);
    }
    switch (lua_type(L, index)) {
    case LUA_TNONE:
    case LUA_TNIL:
        return gw_format("nil");
    case LUA_TSTRING:
        return gw_format("the string %s", gw_quote(lua_tostring(L, index)).text);
    case LUA_TTABLE:
        return describe_table(L, index);
    default:
        return gw_format("a %s", luaL_typename(L, index));
    }
}
