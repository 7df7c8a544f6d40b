#include "invoke.h"

#include "interrupt.h"
#include "lua_host.h"
#include "messages.h"
#include "run.h"
#include "write.h"

#include <string.h>

/* The core has filled each matrix column by column, and Lua's are lists of rows. */
static void reorder_by_rows(lua_State *L, const blua_array *array, double *numbers) {
    enum { SMALL_MATRIX = 64 };
    const size_t columns = array->shape.length[0];
    const size_t rows = array->shape.length[1];
    const size_t size = rows * columns;
    const size_t end = blua_stride(array, array->shape.rank);
    const int top = lua_gettop(L);
    double small[SMALL_MATRIX];
    double *by_columns =
        size <= SMALL_MATRIX ? small : lua_newuserdatauv(L, size * sizeof *small, 0);
    for (size_t i = 0; i * size < end; i++) {
        double *matrix = numbers + i * size;
        memcpy(by_columns, matrix, size * sizeof *matrix);
        for (size_t row = 0; row < rows; row++) {
            for (size_t column = 0; column < columns; column++) {
                matrix[row * columns + column] = by_columns[row + rows * column];
            }
        }
        blua_allow_interrupt(L, i);
    }
    lua_settop(L, top);
}

/* Replaces the arrays in the value on top of the stack: all by tables, or scalars by numbers. */
static void unpack(const gw_host *host) {
    lua_State *L = host->L;
    const int value = lua_gettop(L);
    blua_array *array = blua_to_array(L, value);
    if (array != NULL && array->shape.matrices && array->shape.rank >= 2) {
        reorder_by_rows(L, array, array->numbers.re);
        if (array->numbers.im != NULL) {
            reorder_by_rows(L, array, array->numbers.im);
        }
        array->shape.matrices = false;
    }
    if (array != NULL && (!host->packs_results || array->shape.rank == 0)) {
        blua_push_tables(L, array, array->shape.rank, 0);
        lua_replace(L, value);
    } else if (lua_istable(L, value)) {
        luaL_checkstack(L, BLUA_WALK_SLOTS, NULL);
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
    const int first_result = lua_gettop(L) + 1;
    int results = (int)host->command->outputs;
    luaL_checkstack(L, results + BLUA_WALK_SLOTS, NULL);
    lua_settop(L, lua_gettop(L) + results);
    gw_run(host, host->command, host->argument_count, host->command->outputs);
    /* A command may leave out its last results. */
    while (results > 0 && lua_isnil(L, first_result + results - 1)) {
        results--;
    }
    luaL_checkstack(L, results + BLUA_WALK_SLOTS, NULL);
    for (int i = 0; i < results; i++) {
        lua_pushvalue(L, first_result + i);
        unpack(host);
    }
    return results;
}

int blua_call(lua_State *L) {
    int arguments = lua_gettop(L);
    while (arguments > 0 && lua_isnil(L, arguments)) {
        arguments--;
    }
    double small[SMALL_NUMBERS];
    gw_host host = {.L = L, .argument_count = (size_t)arguments, .small = small};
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
