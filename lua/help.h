/* bloch.help. The texts are generated from help/. */
#ifndef BLOCH_LUA_HELP_H
#define BLOCH_LUA_HELP_H

#include <lauxlib.h>

/* Its upvalue is the module's table. */
int blua_help(lua_State *L);

#endif
