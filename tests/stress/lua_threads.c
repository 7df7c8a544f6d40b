/* Lua states on several threads at once, each opened, used and closed, 1,000 times in all. */
#include <bloch_lua.h>

#include <lauxlib.h>
#include <lualib.h>
#include <pthread.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>

#include <cmocka.h>

#include "skip.h"

enum { THREADS = 4, STATES = 1000 };

/* A quarter turn about x takes +z to -y. One state in ten also starts threads within a call. Each
 * leaves an error, an array and a suspended coroutine behind for lua_close. */
static const char script[] =
    "local number = ...\n"
    "local bloch = require 'bloch'\n"
    "local M = bloch.evolve({math.pi / 2 / number, 0, 0}, {0, 0, 0}, number)\n"
    "assert(math.abs(M[2] + 1) < 1e-14, 'a wrong rotation')\n"
    "local ok, message = pcall(bloch.propagator, {1, 2, 3}, {1, 1, 1}, -number)\n"
    "assert(not ok and message:find('-' .. number, 1, true), message)\n"
    "local count = number % 10 == 0 and 4000 or 4\n"
    "local seq = {dt = 1e-3, rf = 500 * math.pi, adc = 1}\n"
    "local spins = {R = {0, 0, 0}, offset = bloch.array(count)}\n"
    "local _, signal = bloch.simulate(seq, spins, {repeats = 201, threads = 2})\n"
    "assert(math.abs(signal[201].im + count) < 1e-8, 'a wrong signal')\n"
    "kept = coroutine.wrap(function() coroutine.yield(bloch.array(100)) end)\n"
    "kept()\n";

typedef struct worker {
    pthread_t thread;
    int first;
    bool dynamic; /* loads bloch.so, which lua_close unloads, instead of the linked module */
    int completed;
    char problem[256];
} worker;

static void *open_and_close_states(void *argument) {
    worker *self = argument;
    for (int number = self->first; number <= STATES; number += THREADS) {
        lua_State *L = luaL_newstate();
        luaL_openlibs(L);
        if (self->dynamic) {
            lua_getglobal(L, "package");
            lua_pushliteral(L, MODULE_PATH);
            lua_setfield(L, -2, "cpath");
        } else {
            luaL_requiref(L, "bloch", luaopen_bloch, 0);
        }
        luaL_loadstring(L, script);
        lua_pushinteger(L, number);
        if (lua_pcall(L, 1, 0, 0) == LUA_OK) {
            self->completed++;
        } else {
            snprintf(self->problem, sizeof self->problem, "%s", lua_tostring(L, -1));
        }
        lua_close(L);
    }
    return NULL;
}

static void run_workers(bool dynamic) {
    worker workers[THREADS];
    for (int i = 0; i < THREADS; i++) {
        workers[i] = (worker){.first = i + 1, .dynamic = dynamic};
        assert_int_equal(
            pthread_create(&workers[i].thread, NULL, open_and_close_states, &workers[i]), 0);
    }
    for (int i = 0; i < THREADS; i++) {
        pthread_join(workers[i].thread, NULL);
    }
    for (int i = 0; i < THREADS; i++) {
        assert_string_equal(workers[i].problem, "");
        assert_int_equal(workers[i].completed, STATES / THREADS);
    }
}

static void linked_module(void **state) {
    (void)state;
    run_workers(false);
}

static void loaded_module(void **state) {
    (void)state;
#ifdef __SANITIZE_THREAD__
    skip_because("ThreadSanitizer cannot see the loader's lock, and reports races in dlclose");
#endif
    run_workers(true);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(linked_module),
                                       cmocka_unit_test(loaded_module)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
