/* A C program that owns a phantom and lets a Lua script play a sequence on it.
 *
 *     scanner SCRIPT.lua
 *
 * The script sees the phantom's arrays, and writes a magnitude per spin into the program's
 * `profile`. Nothing is copied in either direction. */
#include <bloch_lua.h>

#include <lauxlib.h>
#include <lualib.h>
#include <stdio.h>
#include <stdlib.h>

enum { SPINS = 21, BAR_LENGTH = 50 };

/* A column of tissue along z, 20 mm high, whose upper half has the shorter T2. */
typedef struct phantom {
    double position[SPINS][3];
    double R[SPINS][3];
    double profile[SPINS];
} phantom;

static void fill_phantom(phantom *column) {
    for (int i = 0; i < SPINS; i++) {
        const double z = 1e-3 * (i - 0.5 * (SPINS - 1));
        column->position[i][2] = z;
        column->R[i][0] = column->R[i][1] = z > 0 ? 1 / 0.02 : 1 / 0.1;
        column->R[i][2] = 1;
    }
}

/* Called in protected mode with the phantom and the script's path, since any of it may raise. */
static int run_script(lua_State *L) {
    phantom *column = lua_touserdata(L, 1);
    const char *path = lua_touserdata(L, 2);
    luaL_openlibs(L);
    luaL_requiref(L, "bloch", luaopen_bloch, 0);
    if (luaL_loadfilex(L, path, "t") != LUA_OK) {
        return lua_error(L);
    }

    const size_t shape[] = {SPINS, 3};
    lua_newtable(L);
    bloch_lua_lend(L, (double *)column->position, NULL, 2, shape);
    lua_setfield(L, -2, "position");
    bloch_lua_lend(L, (double *)column->R, NULL, 2, shape);
    lua_setfield(L, -2, "R");
    bloch_lua_lend(L, column->profile, NULL, 1, shape);
    lua_call(L, 2, 0);
    return 0;
}

static void show_profile(const phantom *column) {
    printf("z (mm)  |Mxy|\n");
    for (int i = SPINS - 1; i >= 0; i--) {
        printf("%6.0f  %.3f ", 1e3 * column->position[i][2], column->profile[i]);
        for (int mark = 1; mark <= BAR_LENGTH && mark <= BAR_LENGTH * column->profile[i]; mark++) {
            putchar('#');
        }
        putchar('\n');
    }
}

int main(int argc, char **argv) {
    if (argc != 2) {
        fprintf(stderr, "usage: scanner SCRIPT.lua\n");
        return EXIT_FAILURE;
    }
    phantom column = {0};
    fill_phantom(&column);

    lua_State *L = luaL_newstate();
    if (L == NULL) {
        fprintf(stderr, "scanner: out of memory\n");
        return EXIT_FAILURE;
    }
    lua_pushcfunction(L, run_script);
    lua_pushlightuserdata(L, &column);
    lua_pushlightuserdata(L, argv[1]);
    const int status = lua_pcall(L, 2, 0, 0);
    if (status != LUA_OK) {
        fprintf(stderr, "scanner: %s\n", lua_isstring(L, -1) ? lua_tostring(L, -1) : "an error");
    }
    lua_close(L); /* ends the loans */

    if (status != LUA_OK) {
        return EXIT_FAILURE;
    }
    show_profile(&column);
    return EXIT_SUCCESS;
}
