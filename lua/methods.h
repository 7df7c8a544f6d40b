/* bloch.array as scripts see it: making one, and indexing it like nested tables. */
#ifndef BLOCH_LUA_METHODS_H
#define BLOCH_LUA_METHODS_H

#include <lauxlib.h>

int blua_new_array(lua_State *L);

/* Makes the metatables of arrays and results, unless the state has them. */
void blua_create_metatables(lua_State *L);

#endif
