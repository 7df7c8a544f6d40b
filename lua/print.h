/* tostring of arrays and results. */
#ifndef BLOCH_LUA_PRINT_H
#define BLOCH_LUA_PRINT_H

#include <lauxlib.h>

int blua_tostring(lua_State *L);

#endif
