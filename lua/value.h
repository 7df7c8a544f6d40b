/* What kind of thing a Lua value is. */
#ifndef BLOCH_LUA_VALUE_H
#define BLOCH_LUA_VALUE_H

#include "host.h"

#include <lauxlib.h>

/* Whether the value is a table {re = x, im = y}. */
bool blua_is_complex(lua_State *L, int index);

/* Whether a table has any key of its own. */
bool blua_has_keys(lua_State *L, int index);

/* The length of a table, by its __len if it has one. */
size_t blua_length(lua_State *L, int index);

/* Whether the table has a __len. */
bool blua_has_own_length(lua_State *L, int index);

/* What a value is, as in "got a string". */
gw_phrase blua_describe(lua_State *L, int index);

#endif
