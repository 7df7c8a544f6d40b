/* What the files of the Lua module share. Indexes into the stack are absolute. */
#ifndef BLOCH_LUA_MODULE_H
#define BLOCH_LUA_MODULE_H

#include "bloch_lua.h"
#include "gateway.h"

#include <lauxlib.h>

/* Metatables in the registry: of arrays, and of the tables among results. */
#define BLUA_ARRAY "bloch.array"
#define BLUA_RESULT "bloch.result"

/* Slots that reading, converting or printing one value may need: a few at each level. */
enum { BLUA_WALK_SLOTS = 8 * GW_MAX_RANK };

/* An array, or a view of part of one. A view's user value keeps its root alive. */
typedef struct blua_array {
    struct blua_array *root; /* itself, unless it is a view */
    gw_buffer numbers;
    gw_shape shape; /* fastest first, so #array is the last length */
    size_t readers; /* of a root: calls in progress that have borrowed it */
    bool has_ended; /* of a root: the application has taken its memory back */
} blua_array;

/* ---- error.c --------------------------------------------------------------------------------- */

/* Raises "file:line: bloch.<call>: <message> [bloch:<status>]". */
void blua_raise(lua_State *L, const char *call, bloch_status status, const char *format, ...)
    __attribute__((noreturn, format(printf, 4, 5)));

/* Gives a message of the same form to the handler of bloch.on_warning, which may raise an error. */
void blua_warn(lua_State *L, const char *call, bloch_warning kind, const char *text);

/* What a value is, as in "got a string". */
gw_phrase blua_describe(lua_State *L, int index);

/* ---- read.c ---------------------------------------------------------------------------------- */

/* Whether the value is a table {re = x, im = y}. */
bool blua_is_complex(lua_State *L, int index);

/* Whether a table has any key of its own. */
bool blua_has_keys(lua_State *L, int index);

/* The length of a table, by its __len if it has one. */
size_t blua_length(lua_State *L, int index);

/* The shape that the first entry at each level implies. False if the value is not numeric. */
bool blua_shape(lua_State *L, int index, gw_shape *shape);

/* Copies a value, which must have that shape throughout. Pushes two slots, which own the copy. */
gw_numbers blua_read(lua_State *L, int index, const gw_shape *shape, const char *call,
                     const char *name);

/* ---- write.c --------------------------------------------------------------------------------- */

/* Pushes a table that prints readably. */
void blua_push_result_table(lua_State *L, size_t items, size_t fields);

/* Pushes a number, or nested tables, from the numbers at `offset` with the first `rank` lengths. */
void blua_push_tables(lua_State *L, const blua_array *array, size_t rank, size_t offset);

/* The bytes that those tables take. */
double blua_table_bytes(const gw_shape *shape, bool is_complex);

/* ---- array.c --------------------------------------------------------------------------------- */

/* Makes both metatables, unless the state has them. */
void blua_create_metatables(lua_State *L);

/* Pushes an array with room for `parts` (1 real, 2 complex, 0 on loan) sets of numbers. */
blua_array *blua_push_array(lua_State *L, const gw_shape *shape, size_t parts);

/* How many numbers a part with the first `rank` lengths holds. */
size_t blua_stride(const blua_array *array, size_t rank);

/* NULL for any other value. */
blua_array *blua_to_array(lua_State *L, int index);

/* Raises an error if the array was on loan, and the loan has ended. */
void blua_require_memory(lua_State *L, const blua_array *array, const char *call, const char *name);

/* ---- Lua functions --------------------------------------------------------------------------- */

int blua_new_array(lua_State *L);
int blua_tostring(lua_State *L);
int blua_help(lua_State *L);
int blua_on_warning(lua_State *L);

/* The name of a call in the module's table. */
const char *blua_name(const gw_command *command);

/* Runs the gw_command that is its upvalue. */
int blua_call(lua_State *L);

#endif
