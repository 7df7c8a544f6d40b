/* Arrays shared with the program that embeds the module. */
#include "array.h"
#include "bloch_lua.h"
#include "messages.h"
#include "methods.h"

_Static_assert(BLOCH_LUA_MAX_RANK == GW_MAX_RANK, "the public limit is the gateway's");

/* In the registry: the arrays on loan, as weak keys. */
static const char loans_key[] = "bloch.loans";

void bloch_lua_lend(lua_State *L, double *re, double *im, size_t rank, const size_t *shape) {
    if (re == NULL || shape == NULL || rank < 1 || rank > GW_MAX_RANK) {
        blua_raise(L, "array", BLOCH_ERROR_VALUE,
                   "bloch_lua_lend: expected numbers and 1 to %d lengths", GW_MAX_RANK);
    }
    gw_shape lengths = {.rank = rank};
    for (size_t i = 0; i < rank; i++) {
        lengths.length[i] = shape[rank - 1 - i];
    }
    luaL_checkstack(L, LUA_MINSTACK, NULL);
    blua_prepare_state(L);
    blua_push_array(L, &lengths, 0)->numbers = (gw_buffer){re, im};
    if (luaL_getsubtable(L, LUA_REGISTRYINDEX, loans_key) == 0) {
        lua_createtable(L, 0, 1);
        lua_pushliteral(L, "k");
        lua_setfield(L, -2, "__mode");
        lua_setmetatable(L, -2);
    }
    lua_pushvalue(L, -2);
    lua_pushboolean(L, true);
    lua_rawset(L, -3);
    lua_pop(L, 1);
}

/* Visits the loans of `re` in the table on top of the stack. Gives how many calls read them. */
static size_t visit_loans(lua_State *L, const double *re, bool end) {
    size_t readers = 0;
    for (lua_pushnil(L); lua_next(L, -2) != 0; lua_pop(L, 1)) {
        blua_array *array = lua_touserdata(L, -2);
        if (array->numbers.re == re) {
            readers += array->readers;
            array->has_ended = array->has_ended || end;
        }
    }
    return readers;
}

bool bloch_lua_end_loan(lua_State *L, const double *re) {
    const bool has_loans = lua_getfield(L, LUA_REGISTRYINDEX, loans_key) == LUA_TTABLE;
    const bool is_free = !has_loans || visit_loans(L, re, false) == 0;
    if (has_loans && is_free) {
        (void)visit_loans(L, re, true);
    }
    lua_pop(L, 1);
    return is_free;
}

bool bloch_lua_to_array(lua_State *L, int index, bloch_lua_array *array) {
    const blua_array *found = blua_to_array(L, index);
    if (found == NULL || found->root->has_ended) {
        return false;
    }
    *array = (bloch_lua_array){
        .re = found->numbers.re, .im = found->numbers.im, .rank = found->shape.rank};
    for (size_t i = 0; i < array->rank; i++) {
        array->shape[i] = found->shape.length[array->rank - 1 - i];
    }
    return true;
}

static int forward_warning(lua_State *L) {
    lua_warning(L, luaL_checkstring(L, 1), 0);
    return 0;
}

void bloch_lua_forward_warnings(lua_State *L) {
    lua_pushcfunction(L, forward_warning);
    blua_swap_warning_handler(L);
    lua_pop(L, 1);
}
