#include "interrupt.h"

#include "base/team.h"

/* Its address is a key of the registry. The value is a userdata that counts the running callbacks.
 */
static const char guard_key = 0;

/* os.exit(code, true) closes the state from within a callback. That frees the arrays which the
 * core's threads are using, and unloads their code, but it runs this finalizer first. */
static int stop_threads(lua_State *L) {
    const size_t *callbacks = lua_touserdata(L, 1);
    if (*callbacks > 0) {
        bloch_abandon_calls();
    }
    return 0;
}

void blua_guard_against_closing(lua_State *L) {
    if (lua_rawgetp(L, LUA_REGISTRYINDEX, &guard_key) == LUA_TNIL) {
        *(size_t *)lua_newuserdatauv(L, sizeof(size_t), 0) = 0;
        lua_createtable(L, 0, 1);
        lua_pushcfunction(L, stop_threads);
        lua_setfield(L, -2, "__gc");
        lua_setmetatable(L, -2);
        lua_rawsetp(L, LUA_REGISTRYINDEX, &guard_key);
    }
    lua_pop(L, 1);
}

bool blua_call_back(lua_State *L, int arguments) {
    lua_rawgetp(L, LUA_REGISTRYINDEX, &guard_key);
    size_t *callbacks = lua_touserdata(L, -1);
    lua_pop(L, 1);
    ++*callbacks;
    const int status = lua_pcall(L, arguments, 1, 0);
    --*callbacks;
    return status == LUA_OK;
}

static int do_nothing(lua_State *L) {
    (void)L;
    return 0;
}

/* On Ctrl-C the standalone interpreter sets a hook on the main thread, which raises an error at the
 * next function call. So this makes one. */
bool blua_hook_raises(lua_State *L) {
    lua_rawgeti(L, LUA_REGISTRYINDEX, LUA_RIDX_MAINTHREAD);
    lua_State *main_thread = lua_tothread(L, -1);
    lua_pop(L, 1);
    if ((lua_gethookmask(main_thread) & LUA_MASKCALL) == 0 || lua_status(main_thread) != LUA_OK ||
        !lua_checkstack(main_thread, 2)) {
        return false;
    }
    lua_pushcfunction(main_thread, do_nothing);
    if (blua_call_back(main_thread, 0)) {
        lua_pop(main_thread, 1);
        return false;
    }
    lua_xmove(main_thread, L, 1);
    return true;
}

void blua_raise_interrupt(lua_State *L) {
    if (blua_hook_raises(L)) {
        lua_error(L);
    }
}
