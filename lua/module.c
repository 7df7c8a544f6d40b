/* The Lua module. All that it keeps is in the lua_State, and its indexes into the stack are
 * absolute.
 *
 * A call goes from invoke.c to the gateway, which asks lua_host.c for its arguments and for the
 * memory of its results. An argument that is a bloch.array is borrowed in place, and nested tables
 * are copied by read.c. Every result starts as an array, and write.c turns it into tables unless an
 * argument was an array too. Each file uses only those before it in: messages, interrupt, array,
 * value, read, print, complex_number, write, methods, lua_host, invoke. */
#include "bloch_lua.h"
#include "calls.h"
#include "help.h"
#include "invoke.h"
#include "lua_host.h"
#include "messages.h"
#include "methods.h"
#include "value.h"

#define ADDRESS(name) &gw_##name,
static const gw_command *const commands[] = {GW_CALLS(ADDRESS) NULL};

static int on_warning(lua_State *L) {
    lua_settop(L, 1);
    if (lua_toboolean(L, 1) && !lua_isfunction(L, 1)) {
        blua_raise(L, "on_warning", BLOCH_ERROR_TYPE,
                   "handler: expected a function, false or nil, got %s", blua_describe(L, 1).text);
    }
    blua_swap_warning_handler(L);
    return 1;
}

__attribute__((visibility("default"))) int luaopen_bloch(lua_State *L) {
    static const luaL_Reg functions[] = {
        {"array", blua_new_array}, {"help", blua_help}, {"on_warning", on_warning}, {NULL, NULL}};
    luaL_checkversion(L); /* a module built for 5.4 would misread the state of 5.5 */
    blua_prepare_state(L);
    lua_newtable(L);
    const int module = lua_gettop(L);
    lua_pushvalue(L, module);
    luaL_setfuncs(L, functions, 1);
    for (size_t i = 0; commands[i] != NULL; i++) {
        lua_pushlightuserdata(L, (void *)commands[i]);
        lua_pushcclosure(L, blua_call, 1);
        lua_pushvalue(L, -1);
        lua_setfield(L, module, blua_name(commands[i]));
        lua_setfield(L, module, gw_format("bloch_%s", commands[i]->name).text);
    }
    return 1;
}
