/* What kind of thing a Lua value is. A table counts with all that it inherits through __index. */
#ifndef BLOCH_LUA_VALUE_H
#define BLOCH_LUA_VALUE_H

#include "host.h"

#include <lauxlib.h>

/* Whether the value is a table {re = x, im = y}, of which one part may be left out. */
bool blua_is_complex(lua_State *L, int index);

/* Pushes the part "re" or "im" of such a table, or nil, and gives its type. */
int blua_push_part(lua_State *L, int index, const char *name);

/* Whether the value is a table with entries from 1, or with no data at all. */
bool blua_is_list(lua_State *L, int index);

/* Whether the table has any key of its own. */
bool blua_has_keys(lua_State *L, int index);

/* Whether the table has a __len. */
bool blua_has_own_length(lua_State *L, int index);

/* The length of a table or an array: its __len, or else the longest of the lists it consists of. */
size_t blua_length(lua_State *L, int index);

/* Pushes a key as text for messages, and runs no metamethod. Only a string without a zero byte
 * comes out as it is. */
const char *blua_push_key_text(lua_State *L, int index);

/* Whether `test` is true for any string key of the tables that a table inherits from. `value` is
 * the index of that key's value. */
typedef bool blua_key_test(lua_State *L, const char *key, int value, const void *context);
bool blua_find_inherited(lua_State *L, int index, blua_key_test *test, const void *context);

/* What a value is, as in "got a string". */
gw_phrase blua_describe(lua_State *L, int index);

#endif
