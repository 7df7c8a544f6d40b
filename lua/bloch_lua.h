/* The Lua module, for programs that embed it. Link the target bloch_lua_static, then:
 *
 *     luaL_requiref(L, "bloch", luaopen_bloch, 0);
 *     lua_pop(L, 1);
 *     const size_t shape[] = {spins, 3};
 *     bloch_lua_lend(L, positions, NULL, 2, shape);
 *     lua_setglobal(L, "position");
 *     ... run the script ...
 *     bloch_lua_end_loan(L, positions);
 *     free(positions);
 *
 * An array's numbers are contiguous with the last index fastest, like a C array of the same shape:
 * position[spin][axis] is also the layout that bloch.h calls 3xP.
 */
#ifndef BLOCH_LUA_H
#define BLOCH_LUA_H

#include <stdbool.h>
#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

#include <lua.h>

/* The most indices that an array can have. */
#define BLOCH_LUA_MAX_RANK 8

typedef struct bloch_lua_array {
    double *re;
    double *im; /* NULL for a real array */
    size_t rank;
    size_t shape[BLOCH_LUA_MAX_RANK]; /* shape[0] is #array */
} bloch_lua_array;

/* Pushes the module's table. */
int luaopen_bloch(lua_State *L);

/* Pushes a bloch.array that reads and writes the caller's memory in place. `im` is NULL for real
 * numbers. The memory must stay valid until bloch_lua_end_loan or lua_close. Raises a Lua error if
 * `re` is NULL, if `rank` is not 1 to BLOCH_LUA_MAX_RANK, or if Lua is out of memory. */
void bloch_lua_lend(lua_State *L, double *re, double *im, size_t rank, const size_t *shape);

/* Ends every loan that was made with `re`: from now on those arrays and their views raise an error
 * when used, and the memory may be freed. Returns false, and changes nothing, while a call of the
 * module is reading one of them (as in a progress callback). Needs four free stack slots. */
bool bloch_lua_end_loan(lua_State *L, const double *re);

/* Describes the bloch.array at `index` without copying it. The pointers are valid while Lua can
 * reach that value. Returns false for any other value, and for a loan that has ended. */
bool bloch_lua_to_array(lua_State *L, int index, bloch_lua_array *array);

/* Sends the module's warnings to the state's warning function (see lua_setwarnf), in place of the
 * standard error stream. A script's bloch.on_warning replaces this. Raises a Lua error if Lua is
 * out of memory. */
void bloch_lua_forward_warnings(lua_State *L);

#ifdef __cplusplus
}
#endif

#endif
