/* bloch.array as scripts see it: making one, and indexing it like nested tables. */
#ifndef BLOCH_LUA_METHODS_H
#define BLOCH_LUA_METHODS_H

#include <lauxlib.h>

int blua_new_array(lua_State *L);

/* Makes all that the module keeps in the registry, unless the state has it. */
void blua_prepare_state(lua_State *L);

#endif
