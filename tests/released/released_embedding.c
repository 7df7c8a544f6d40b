/* A program that embeds the Lua module, written against bloch 1.0.0. It is compiled with that
 * release's header and linked to today's library, and must keep passing as it stands: never edit
 * it. It reports in the Test Anything Protocol. */
#include <bloch_lua.h>
#include <lauxlib.h>
#include <lualib.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

static int tests, failures;

static void check(bool holds, const char *claim) {
    printf("%s %d - %s\n", holds ? "ok" : "not ok", ++tests, claim);
    failures += !holds;
}

int main(void) {
    double T1[2] = {0.5, 2}, Mz[2] = {0}, rf_re[1] = {0}, rf_im[1] = {1.5}, deep[1] = {7};
    const size_t two[1] = {2}, ones[BLOCH_LUA_MAX_RANK] = {1, 1, 1, 1, 1, 1, 1, 1};
    bloch_lua_array array = {0};

    lua_State *L = luaL_newstate();
    luaL_openlibs(L);
    luaL_requiref(L, "bloch", luaopen_bloch, 1);
    lua_pop(L, 1);
    bloch_lua_lend(L, T1, NULL, 1, two);
    lua_setglobal(L, "T1");
    bloch_lua_lend(L, Mz, NULL, 1, two);
    lua_setglobal(L, "Mz");
    bloch_lua_lend(L, rf_re, rf_im, 1, ones);
    check(bloch_lua_to_array(L, -1, &array) && array.re == rf_re && array.im == rf_im,
          "a loan is not copied");
    lua_setglobal(L, "rf");
    bloch_lua_lend(L, deep, NULL, BLOCH_LUA_MAX_RANK, ones);
    check(bloch_lua_to_array(L, -1, &array) && array.rank == BLOCH_LUA_MAX_RANK &&
              array.shape[BLOCH_LUA_MAX_RANK - 1] == 1,
          "an array may have the most indices");

    bool ran = !luaL_dostring(L, "local R = bloch.rates(T1, 0.1)\n"
                                 "local M = bloch.evolve({0, 0, 0}, R, 1, {0, 0, -1})\n"
                                 "for i = 1, #M do Mz[i] = M[i][3] end\n"
                                 "return M");
    check(ran && fabs(Mz[0] - (1 - 2 * exp(-2))) + fabs(Mz[1] - (1 - 2 * exp(-0.5))) < 1e-13,
          "a script reads and writes lent memory");
    check(bloch_lua_to_array(L, -1, &array) && !array.im && array.rank == 2 &&
              array.shape[0] == 2 && array.shape[1] == 3 && array.re[5] == Mz[1],
          "a result has its last index fastest");

    ran = !luaL_dostring(L, "local M = bloch.simulate({dt = 1, rf = rf}, {R = {0, 0, 0}})\n"
                            "return type(M[1]) == 'number' and M[1] or M[1][1]");
    check(ran && fabs(lua_tonumber(L, -1) - sin(1.5)) < 1e-13, "a loan may be complex");
    check(!bloch_lua_to_array(L, -1, &array), "a number is not an array");

    check(bloch_lua_end_loan(L, T1) && luaL_dostring(L, "return T1[1]"),
          "an array raises an error after its loan");
    lua_getglobal(L, "T1");
    check(!bloch_lua_to_array(L, -1, &array), "an ended loan is not described");
    check(!luaL_dostring(L, "return Mz[1]"), "other loans go on");
    lua_close(L);

    printf("1..%d\n", tests);
    return failures ? EXIT_FAILURE : EXIT_SUCCESS;
}
