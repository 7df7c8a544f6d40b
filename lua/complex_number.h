/* Complex results: tables {re = x, im = y}, whose metatable adds arithmetic, abs, arg and conj. */
#ifndef BLOCH_LUA_COMPLEX_NUMBER_H
#define BLOCH_LUA_COMPLEX_NUMBER_H

#include <lauxlib.h>

/* Does nothing if the state has it. */
void blua_create_complex_metatable(lua_State *L);

void blua_push_complex(lua_State *L, double re, double im);

#endif
