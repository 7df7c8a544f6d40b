#include "value.h"

#include "array.h"
#include "words.h"

static int push_raw_field(lua_State *L, int index, const char *name) {
    lua_pushstring(L, name);
    return lua_rawget(L, index);
}

bool blua_is_complex(lua_State *L, int index) {
    if (!lua_istable(L, index) || lua_rawlen(L, index) > 0) {
        return false;
    }
    const bool has_re = push_raw_field(L, index, "re") != LUA_TNIL;
    const bool has_im = push_raw_field(L, index, "im") != LUA_TNIL;
    lua_pop(L, 2);
    return has_re || has_im;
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
    if (luaL_getmetafield(L, index, "__len") == LUA_TNIL) {
        return false;
    }
    lua_pop(L, 1);
    return true;
}

size_t blua_length(lua_State *L, int index) {
    const lua_Integer length = luaL_len(L, index);
    return length > 0 ? (size_t)length : 0;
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
