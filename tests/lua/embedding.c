/* bloch_lua.h: loans of the application's memory, and a Lua state that runs out of its own. */
#include "bloch_lua.h"

#include <lauxlib.h>
#include <lualib.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

/* `user` counts down the requests for more memory that will still be granted. */
static void *rationed(void *user, void *block, size_t old_size, size_t size) {
    size_t *left = user;
    if (size == 0) {
        free(block);
        return NULL;
    }
    if (block == NULL || size > old_size) {
        if (*left == 0) {
            return NULL;
        }
        --*left;
    }
    return realloc(block, size);
}

static lua_State *open_state(size_t *ration) {
    *ration = SIZE_MAX;
#if LUA_VERSION_NUM >= 505
    lua_State *L = lua_newstate(rationed, ration, 0);
#else
    lua_State *L = lua_newstate(rationed, ration);
#endif
    luaL_openlibs(L);
    luaL_requiref(L, "bloch", luaopen_bloch, 1);
    lua_pop(L, 1);
    return L;
}

static void run(lua_State *L, const char *script) {
    if (luaL_dostring(L, script) != LUA_OK) {
        fail_msg("%s", lua_tostring(L, -1));
    }
}

static void a_loan_is_shared_until_it_ends(void **state) {
    (void)state;
    size_t ration = 0;
    lua_State *L = open_state(&ration);
    double re[2][3] = {{1, 2, 3}, {4, 5, 6}};
    double im[2][3] = {{0}};
    bloch_lua_lend(L, re[0], im[0], 2, (size_t[]){2, 3});
    lua_setglobal(L, "a");
    run(L, "row = a[2]; assert(#a == 2 and row[1].re == 4); row[3] = {re = 7, im = 8}");
    assert_true(re[1][2] == 7 && im[1][2] == 8);

    bloch_lua_array view;
    lua_getglobal(L, "row");
    assert_true(bloch_lua_to_array(L, -1, &view));
    assert_true(view.re == re[1] && view.im == im[1] && view.rank == 1 && view.shape[0] == 3);

    assert_true(bloch_lua_end_loan(L, re[0]));
    assert_false(bloch_lua_to_array(L, -1, &view));
    run(L, "for _, use in ipairs{function() return a[1] end, function() row[1] = 0 end,"
           "        function() return bloch.array{row} end,"
           "        function() return bloch.pulse(row, 1, {peak = 1}) end} do"
           "    assert(select(2, pcall(use)):find('taken it back'))"
           "end; assert(tostring(a):find('loan has ended'))");
    assert_true(re[1][0] == 4);
    lua_close(L);
}

static int try_to_end_loan(lua_State *L) {
    lua_pushboolean(L, bloch_lua_end_loan(L, lua_touserdata(L, lua_upvalueindex(1))));
    return 1;
}

static void a_loan_cannot_end_while_a_call_reads_it(void **state) {
    (void)state;
    size_t ration = 0;
    lua_State *L = open_state(&ration);
    double rates[3] = {1, 1, 1};
    bloch_lua_lend(L, rates, NULL, 1, (size_t[]){3});
    lua_setglobal(L, "R");
    lua_pushlightuserdata(L, rates);
    lua_pushcclosure(L, try_to_end_loan, 1);
    lua_setglobal(L, "end_loan");
    run(L, "local ended; bloch.simulate({dt = 1}, {R = R}, {progress = function()"
           "    ended = end_loan() end})"
           "assert(ended == false and R[1] == 1 and end_loan())");
    lua_close(L);
}

static void a_result_is_read_in_place_by_rows(void **state) {
    (void)state;
    size_t ration = 0;
    lua_State *L = open_state(&ration);
    bloch_lua_array E;
    run(L, "return {}, (bloch.propagator({math.pi / 2, 0, 0}, {0, 0, 0}, bloch.array{0, 1}))");
    assert_false(bloch_lua_to_array(L, 1, &E));
    assert_true(bloch_lua_to_array(L, 2, &E));
    assert_true(E.rank == 3 && E.shape[0] == 2 && E.im == NULL);
    assert_true(E.re[9 + 3 * 1 + 2] < -0.999); /* E[2][2][3]: z turns to -y */
    lua_close(L);
}

/* Fails each allocation in turn. LeakSanitizer sees whether the core's file result is freed. */
static void running_out_of_memory_lets_everything_go(void **state) {
    (void)state;
    size_t ration = 0;
    lua_State *L = open_state(&ration);
    run(L, "path, R = os.tmpname(), bloch.array{1, 1, 1}"
           "io.open(path, 'w'):write('##TITLE= a\\n##NPOINTS= 2\\n##XYPOINTS= (XY..XY)\\n',"
           "                         '100, 0\\n50, 90\\n##END=\\n'):close()"
           "function job()"
           "    return bloch.simulate(bloch.pulse(bloch.read_shape(path), 1, {peak = 1}), {R = R})"
           "end");
    size_t failures = 0;
    for (int status = LUA_ERRMEM; status != LUA_OK; failures += status != LUA_OK) {
        lua_getglobal(L, "job");
        ration = failures;
        status = lua_pcall(L, 0, 0, 0);
        ration = SIZE_MAX;
        assert_true(status == LUA_OK || status == LUA_ERRMEM);
        lua_settop(L, 0);
        run(L, "R[1] = 1");
    }
    assert_true(failures > 10);
    run(L, "os.remove(path)");
    lua_close(L);
}

static void keep_warning(void *user, const char *message, int to_be_continued) {
    assert_false(to_be_continued);
    (void)snprintf(user, sizeof(char[1024]), "%s", message);
}

static void warnings_can_go_to_the_warning_function_of_the_state(void **state) {
    (void)state;
    size_t ration = 0;
    lua_State *L = open_state(&ration);
    char message[1024] = "";
    lua_setwarnf(L, keep_warning, message);
    bloch_lua_forward_warnings(L);
    assert_int_equal(lua_gettop(L), 0);
    run(L, "bloch.pulse({1}, 1, {flip = 90})");
    assert_non_null(strstr(message, "[bloch:doubtful]"));
    lua_close(L);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_loan_is_shared_until_it_ends),
        cmocka_unit_test(a_loan_cannot_end_while_a_call_reads_it),
        cmocka_unit_test(a_result_is_read_in_place_by_rows),
        cmocka_unit_test(running_out_of_memory_lets_everything_go),
        cmocka_unit_test(warnings_can_go_to_the_warning_function_of_the_state),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
