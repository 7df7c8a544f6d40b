/* The module's table. All that it keeps is in the lua_State. */
#include "module.h"

#include "calls.h"

#define ADDRESS(name) &gw_##name,
static const gw_command *const commands[] = {GW_CALLS(ADDRESS) NULL};

__attribute__((visibility("default"))) int luaopen_bloch(lua_State *L) {
    static const luaL_Reg functions[] = {{"array", blua_new_array},
                                         {"help", blua_help},
                                         {"on_warning", blua_on_warning},
                                         {NULL, NULL}};
    blua_create_metatables(L);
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
