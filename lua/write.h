/* Nested tables from numbers. */
#ifndef BLOCH_LUA_WRITE_H
#define BLOCH_LUA_WRITE_H

#include "array.h"

/* The name of their metatable in the registry. */
#define BLUA_RESULT "bloch.result"

/* Pushes a table that prints readably. */
void blua_push_result_table(lua_State *L, size_t items, size_t fields);

/* Pushes a number, or nested tables, from the numbers at `offset` with the first `rank` lengths. */
void blua_push_tables(lua_State *L, const blua_array *array, size_t rank, size_t offset);

/* The bytes that those tables take. */
double blua_table_bytes(const gw_shape *shape, bool is_complex);

#endif
