#include "invoke.h"

#include "lua_host.h"
#include "messages.h"
#include "run.h"
#include "write.h"

#include <string.h>

/* The core has filled each matrix column by column. */
static void reorder_by_rows(const blua_array *array) {
    enum { LARGEST_MATRIX = 3 * 7 };
    const size_t columns = array->shape.length[0];
    const size_t rows = array->shape.length[1];
    const double *end = array->numbers.re + blua_stride(array, array->shape.rank);
    for (double *matrix = array->numbers.re; matrix < end; matrix += rows * columns) {
        double by_columns[LARGEST_MATRIX];
        memcpy(by_columns, matrix, rows * columns * sizeof *matrix);
        for (size_t row = 0; row < rows; row++) {
            for (size_t column = 0; column < columns; column++) {
                matrix[row * columns + column] = by_columns[row + rows * column];
            }
        }
    }
}

/* Replaces the arrays in the value on top of the stack: all by tables, or scalars by numbers. */
static void unpack(const gw_host *host) {
    lua_State *L = host->L;
    const int value = lua_gettop(L);
    const blua_array *array = blua_to_array(L, value);
    if (array != NULL && (!host->packs_results || array->shape.rank == 0)) {
        blua_push_tables(L, array, array->shape.rank, 0);
        lua_replace(L, value);
    } else if (lua_istable(L, value)) {
        lua_pushnil(L);
        while (lua_next(L, value) != 0) {
            unpack(host);
            lua_pushvalue(L, -2);
            lua_insert(L, -2);
            lua_rawset(L, value);
        }
    }
}

static int run_protected(lua_State *L) {
    gw_host *host = lua_touserdata(L, HOST_SLOT);
    luaL_checkstack(L, CALL_SLOTS + BLUA_WALK_SLOTS, NULL);
    const size_t outputs = host->command->outputs;
    gw_run(host, host->command, host->argument_count, outputs);
    for (size_t i = 0; i < host->matrix_count; i++) {
        reorder_by_rows(host->matrices[i]);
    }
    for (size_t i = 0; i < outputs; i++) {
        lua_pushvalue(L, RESULT_SLOTS + (int)i);
        unpack(host);
    }
    return (int)outputs;
}

int blua_call(lua_State *L) {
    int arguments = lua_gettop(L);
    while (arguments > 0 && lua_isnil(L, arguments)) {
        arguments--;
    }
    gw_host host = {.L = L, .argument_count = (size_t)arguments};
    host.command = lua_touserdata(L, lua_upvalueindex(1));

    /* Below the arguments go: the anchors, the protected part, and its own slots. The anchors are
     * thus still here after an error, and keep the borrowed arrays alive until they are let go. */
    lua_settop(L, arguments);
    lua_newtable(L);
    lua_pushcfunction(L, run_protected);
    lua_pushlightuserdata(L, &host);
    lua_pushvalue(L, arguments + 1);
    lua_settop(L, arguments + 1 + ARGUMENT_SLOTS);
    lua_rotate(L, 1, 1 + ARGUMENT_SLOTS);
    const int status = lua_pcall(L, ARGUMENT_SLOTS - 1 + arguments, LUA_MULTRET, 0);

    for (size_t i = 0; i < host.borrowed_count; i++) {
        host.borrowed[i]->readers--;
    }
    if (host.release != NULL) {
        host.release(host.held);
    }
    if (status == LUA_ERRMEM) {
        blua_raise(L, blua_name(host.command), BLOCH_ERROR_LIMIT, "not enough memory");
    }
    return status == LUA_OK ? lua_gettop(L) - 1 : lua_error(L);
}
