#include "complex_number.h"

#include "messages.h"
#include "print.h"
#include "read.h"
#include "value.h"

#include <complex.h>
#include <math.h>

static const char metatable_name[] = "bloch.complex";

/* C lays a complex number out as its two parts. x + I * y would turn an infinite y into NaN. */
typedef union number {
    double complex value;
    double parts[2];
} number;

void blua_push_complex(lua_State *L, double re, double im) {
    lua_createtable(L, 0, 2);
    luaL_setmetatable(L, metatable_name);
    lua_pushnumber(L, re);
    lua_setfield(L, -2, "re");
    lua_pushnumber(L, im);
    lua_setfield(L, -2, "im");
}

static int give(lua_State *L, double complex z) {
    blua_push_complex(L, creal(z), cimag(z));
    return 1;
}

static double complex operand(lua_State *L, int index) {
    if (lua_type(L, index) == LUA_TNUMBER) {
        return lua_tonumber(L, index);
    }
    if (!blua_is_complex(L, index)) {
        blua_raise(L, "complex", BLOCH_ERROR_TYPE,
                   "expected a number or {re = x, im = y}, got %s%s", blua_describe(L, index).text,
                   lua_isnone(L, index) ? "; call methods with ':'" : "");
    }
    double re = 0;
    const gw_numbers z = blua_read(L, index, &(gw_shape){.rank = 0}, &re, "complex", "operand");
    const number read = {.parts = {re, z.im == NULL ? 0 : *z.im}};
    lua_pop(L, 2);
    return read.value;
}

static int add(lua_State *L) {
    return give(L, operand(L, 1) + operand(L, 2));
}

static int subtract(lua_State *L) {
    return give(L, operand(L, 1) - operand(L, 2));
}

static int multiply(lua_State *L) {
    return give(L, operand(L, 1) * operand(L, 2));
}

static int divide(lua_State *L) {
    return give(L, operand(L, 1) / operand(L, 2));
}

static int negate(lua_State *L) {
    return give(L, -operand(L, 1));
}

/* A small whole exponent is done by products, so that i^2 is exactly -1. */
static int power(lua_State *L) {
    enum { MOST_FACTORS = 64 };
    const double complex base = operand(L, 1);
    const double complex exponent = operand(L, 2);
    const double factors = fabs(creal(exponent));
    if (cimag(exponent) != 0 || factors != floor(factors) || factors > MOST_FACTORS) {
        return give(L, cpow(base, exponent));
    }
    double complex product = 1;
    for (int i = 0; i < (int)factors; i++) {
        product *= base;
    }
    return give(L, creal(exponent) < 0 ? 1 / product : product);
}

/* Lua also asks this of a complex result and any other table, which must not raise an error. */
static int equal(lua_State *L) {
    bool is_equal = blua_is_complex(L, 1) && blua_is_complex(L, 2);
    for (int part = 0; is_equal && part < 2; part++) {
        (void)blua_push_part(L, 1, part == 0 ? "re" : "im");
        (void)blua_push_part(L, 2, part == 0 ? "re" : "im");
        is_equal = lua_tonumber(L, -1) == lua_tonumber(L, -2);
    }
    lua_pushboolean(L, is_equal);
    return 1;
}

static int magnitude(lua_State *L) {
    lua_pushnumber(L, cabs(operand(L, 1)));
    return 1;
}

static int phase(lua_State *L) {
    lua_pushnumber(L, carg(operand(L, 1)));
    return 1;
}

static int conjugate(lua_State *L) {
    return give(L, conj(operand(L, 1)));
}

void blua_create_complex_metatable(lua_State *L) {
    static const luaL_Reg methods[] = {
        {"abs", magnitude}, {"arg", phase}, {"conj", conjugate}, {NULL, NULL}};
    static const luaL_Reg operators[] = {
        {"__add", add},    {"__sub", subtract}, {"__mul", multiply}, {"__div", divide},
        {"__unm", negate}, {"__pow", power},    {"__eq", equal},     {"__tostring", blua_tostring},
        {NULL, NULL}};
    if (luaL_newmetatable(L, metatable_name) != 0) {
        luaL_setfuncs(L, operators, 0);
        luaL_newlib(L, methods);
        lua_setfield(L, -2, "__index");
    }
    lua_pop(L, 1);
}
