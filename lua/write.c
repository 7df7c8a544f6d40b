#include "write.h"

#include "complex_number.h"
#include "interrupt.h"

#include <limits.h>
#include <math.h>

/* Of Lua 5.4 on 64 bits, with malloc's overhead: a table, an entry of a list, and {re, im}. */
enum { TABLE_BYTES = 80, ENTRY_BYTES = 16, COMPLEX_BYTES = 128 };

static int size_hint(size_t count) {
    return count < INT_MAX ? (int)count : INT_MAX;
}

void blua_push_result_table(lua_State *L, size_t items, size_t fields) {
    lua_createtable(L, size_hint(items), size_hint(fields));
    luaL_setmetatable(L, BLUA_RESULT);
}

static void push_real(lua_State *L, double number, bool as_integer) {
    /* Larger integers are left as floats, whose products do not wrap round. */
    if (as_integer && fabs(number) <= INT_MAX && number == floor(number)) {
        lua_pushinteger(L, (lua_Integer)number);
    } else {
        lua_pushnumber(L, number);
    }
}

static void push_number(lua_State *L, const blua_array *array, size_t offset) {
    /* Each new table may run a finalizer, and that may end a loan. */
    blua_require_memory(L, array, "array", "the array");
    const double re = array->numbers.re[offset];
    if (array->numbers.im == NULL) {
        push_real(L, re, array->shape.integers);
        return;
    }
    blua_push_complex(L, re, array->numbers.im[offset]);
}

void blua_push_tables(lua_State *L, const blua_array *array, size_t rank, size_t offset) {
    if (rank == 0) {
        blua_allow_interrupt(L, offset);
        push_number(L, array, offset);
        return;
    }
    const size_t length = array->shape.length[rank - 1];
    const size_t stride = blua_stride(array, rank - 1);
    blua_push_result_table(L, length, 0);
    for (size_t i = 0; i < length; i++) {
        blua_push_tables(L, array, rank - 1, offset + i * stride);
        lua_rawseti(L, -2, (lua_Integer)i + 1);
    }
}

double blua_table_bytes(const gw_shape *shape, bool is_complex) {
    double bytes = is_complex ? COMPLEX_BYTES : 0;
    for (size_t i = 0; i < shape->rank; i++) {
        bytes = TABLE_BYTES + (double)shape->length[i] * (ENTRY_BYTES + bytes);
    }
    return bytes;
}
