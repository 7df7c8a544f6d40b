#include "value.h"

#include "array.h"
#include "words.h"

#include <string.h>

/* Lua itself gives up on a longer chain of __index, which is likely to be a loop. */
enum { MOST_ANCESTORS = 2000 };

static bool has_metafield(lua_State *L, int index, const char *name) {
    if (luaL_getmetafield(L, index, name) == LUA_TNIL) {
        return false;
    }
    lua_pop(L, 1);
    return true;
}

bool blua_has_keys(lua_State *L, int index) {
    lua_pushnil(L);
    if (lua_next(L, index) == 0) {
        return false;
    }
    lua_pop(L, 2);
    return true;
}

bool blua_has_own_length(lua_State *L, int index) {
    return has_metafield(L, index, "__len");
}

/* Replaces the table on top of the stack by its __index, if it has one. True if that is a table. */
static bool climb(lua_State *L) {
    if (luaL_getmetafield(L, -1, "__index") == LUA_TNIL) {
        return false;
    }
    lua_remove(L, -2);
    return lua_istable(L, -1);
}

const char *blua_push_key_text(lua_State *L, int index) {
    if (lua_type(L, index) != LUA_TSTRING && lua_type(L, index) != LUA_TNUMBER) {
        return lua_pushfstring(L, "(a %s)", luaL_typename(L, index));
    }
    size_t length = 0;
    lua_pushvalue(L, index);
    const char *text = lua_tolstring(L, -1, &length);
    if (strlen(text) != length) {
        text = lua_pushfstring(L, "%s\\0...", text);
        lua_remove(L, -2);
    }
    return text;
}

bool blua_find_inherited(lua_State *L, int index, blua_key_test *test, const void *context) {
    const int top = lua_gettop(L);
    bool found = false;
    lua_pushvalue(L, index);
    for (int depth = 0; !found && depth < MOST_ANCESTORS && climb(L); depth++) {
        for (lua_pushnil(L); !found && lua_next(L, top + 1) != 0; lua_settop(L, top + 2)) {
            found = lua_type(L, top + 2) == LUA_TSTRING &&
                    test(L, blua_push_key_text(L, top + 2), top + 3, context);
        }
    }
    lua_settop(L, top);
    return found;
}

int blua_push_part(lua_State *L, int index, const char *name) {
    lua_pushstring(L, name);
    /* The __index of a list with a __len may expect nothing but numbers, so it is not asked. */
    if (lua_rawget(L, index) == LUA_TNIL && has_metafield(L, index, "__index") &&
        !blua_has_own_length(L, index)) {
        lua_pop(L, 1);
        if (lua_getfield(L, index, name) == LUA_TFUNCTION) { /* a method of that name */
            lua_pop(L, 1);
            lua_pushnil(L);
        }
    }
    return lua_type(L, -1);
}

bool blua_is_complex(lua_State *L, int index) {
    if (!lua_istable(L, index) || lua_rawlen(L, index) > 0) {
        return false;
    }
    const int top = lua_gettop(L);
    const bool has_part =
        blua_push_part(L, index, "re") != LUA_TNIL || blua_push_part(L, index, "im") != LUA_TNIL;
    lua_settop(L, top);
    return has_part;
}

size_t blua_length(lua_State *L, int index) {
    const lua_Integer own = luaL_len(L, index);
    size_t length = own > 0 ? (size_t)own : 0;
    if (!has_metafield(L, index, "__index") || blua_has_own_length(L, index)) {
        return length;
    }
    lua_pushvalue(L, index);
    for (int depth = 0; depth < MOST_ANCESTORS && climb(L); depth++) {
        length = lua_rawlen(L, -1) > length ? (size_t)lua_rawlen(L, -1) : length;
    }
    lua_pop(L, 1);
    return length;
}

/* Numbers, as opposed to the methods, names and other classes that a class holds. */
static bool is_data(lua_State *L, const char *key, int value, const void *context) {
    (void)context;
    return key[0] != '_' && (lua_type(L, value) == LUA_TNUMBER || blua_to_array(L, value) != NULL ||
                             (lua_istable(L, value) && lua_rawlen(L, value) > 0));
}

static bool is_empty(lua_State *L, int index) {
    if (blua_has_keys(L, index) || blua_is_complex(L, index)) {
        return false;
    }
    const bool has_entry = lua_geti(L, index, 1) != LUA_TNIL;
    lua_pop(L, 1);
    return !has_entry && !blua_find_inherited(L, index, is_data, NULL);
}

bool blua_is_list(lua_State *L, int index) {
    return lua_istable(L, index) && (lua_rawlen(L, index) > 0 || blua_has_own_length(L, index) ||
                                     blua_length(L, index) > 0 || is_empty(L, index));
}

static gw_phrase describe_table(lua_State *L, int index) {
    if (blua_is_complex(L, index)) {
        return gw_format("a complex number");
    }
    if (!blua_is_list(L, index)) {
        return gw_format("a table that is not a list%s",
                         has_metafield(L, index, "__index") ? ", or lacks a __len" : "");
    }
    const size_t length = blua_length(L, index);
    return length > 0 ? gw_format("a list of %zu", length) : gw_format("an empty table");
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
