/* Numbers from nested tables. Nothing is guessed: a hole, a stray key, a ragged list and a string
 * that looks like a number are all errors, which say where they are. */
#ifndef BLOCH_LUA_READ_H
#define BLOCH_LUA_READ_H

#include "host.h"

#include <lauxlib.h>

/* The shape that the first entry at each level implies. False if the value is not numeric. */
bool blua_shape(lua_State *L, int index, gw_shape *shape);

/* Copies a value, which must have that shape throughout. The real parts go to `room`, unless that
 * is NULL. Pushes two slots, which own the rest of the copy. */
gw_numbers blua_read(lua_State *L, int index, const gw_shape *shape, double *room, const char *call,
                     const char *name);

#endif
