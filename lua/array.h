/* The memory of a bloch.array: real or complex doubles with a shape. */
#ifndef BLOCH_LUA_ARRAY_H
#define BLOCH_LUA_ARRAY_H

#include "host.h"

#include <lauxlib.h>

/* The name of their metatable in the registry. */
#define BLUA_ARRAY "bloch.array"

/* Stack slots that reading or converting one value may need: a few at each level. */
enum { BLUA_WALK_SLOTS = 8 * GW_MAX_RANK };

/* An array, or a view of part of one. A view's user value keeps its root alive. */
typedef struct blua_array {
    struct blua_array *root; /* itself, unless it is a view */
    gw_buffer numbers;
    /* Fastest first, so #array is the last length. `matrices` is set only within a call, on a
     * result that is still in the core's order. */
    gw_shape shape;
    size_t readers; /* of a root: calls in progress that have borrowed it */
    bool has_ended; /* of a root: the application has taken its memory back */
} blua_array;

/* Pushes an array with room for `parts` (1 real, 2 complex, 0 on loan) sets of numbers. */
blua_array *blua_push_array(lua_State *L, const gw_shape *shape, size_t parts);

/* Copies `count` numbers, or zeros if `from` is NULL. It may raise Ctrl-C, so neither may be on
 * loan.
 */
void blua_copy_numbers(lua_State *L, double *to, const double *from, size_t count);

/* How many numbers a part with the first `rank` lengths holds. */
size_t blua_stride(const blua_array *array, size_t rank);

/* NULL for any other value. */
blua_array *blua_to_array(lua_State *L, int index);

/* Raises an error if the array was on loan, and the loan has ended. */
void blua_require_memory(lua_State *L, const blua_array *array, const char *call, const char *name);

#endif
