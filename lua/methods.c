#include "methods.h"

#include "capacity.h"
#include "complex_number.h"
#include "interrupt.h"
#include "messages.h"
#include "print.h"
#include "read.h"
#include "value.h"
#include "words.h"
#include "write.h"

#include <math.h>
#include <string.h>

static const char call[] = "array";

static void require_room(lua_State *L, const gw_shape *shape, double bytes) {
    gw_phrase why;
    if (!gw_can_allocate(bytes, &why)) {
        blua_raise(L, call, BLOCH_ERROR_LIMIT, "%s %s", gw_shape_phrase(shape).text, why.text);
    }
}

/* ---- Making one ------------------------------------------------------------------------------ */

static gw_shape shape_from_lengths(lua_State *L, int count) {
    /* Far past any memory, and exact as a double. */
    static const double longest = 1e15;
    if (count > GW_MAX_RANK) {
        blua_raise(L, call, BLOCH_ERROR_LIMIT, "expected at most %d lengths, got %d", GW_MAX_RANK,
                   count);
    }
    gw_shape shape = {.rank = (size_t)count};
    for (int i = 1; i <= count; i++) {
        if (lua_type(L, i) != LUA_TNUMBER) {
            blua_raise(L, call, BLOCH_ERROR_TYPE, "length %d: expected a number, got %s", i,
                       blua_describe(L, i).text);
        }
        const double length = lua_tonumber(L, i);
        if (!isfinite(length) || length < 0 || length != floor(length)) {
            blua_raise(L, call, BLOCH_ERROR_VALUE,
                       "length %d: expected a whole number of at least 0, got %g", i, length);
        }
        if (length > longest) {
            blua_raise(L, call, BLOCH_ERROR_LIMIT, "length %d: expected at most %g, got %g", i,
                       longest, length);
        }
        shape.length[count - i] = (size_t)length;
    }
    return shape;
}

/* array(length, ... [, "complex"]) is zeros; array(values [, "complex"]) is a copy. */
int blua_new_array(lua_State *L) {
    int count = lua_gettop(L);
    size_t parts = 1;
    if (count > 1 && lua_type(L, count) == LUA_TSTRING &&
        strcmp(lua_tostring(L, count), "complex") == 0) {
        parts = 2;
        count--;
    }
    if (lua_type(L, 1) == LUA_TNUMBER) {
        const gw_shape shape = shape_from_lengths(L, count);
        const double bytes = gw_shape_size(&shape) * (double)(parts * sizeof(double));
        require_room(L, &shape, bytes);
        blua_copy_numbers(L, blua_push_array(L, &shape, parts)->numbers.re, NULL,
                          (size_t)bytes / sizeof(double));
        return 1;
    }
    gw_shape shape;
    if (count == 0 || !blua_shape(L, 1, &shape) || shape.rank == 0) {
        blua_raise(L, call, BLOCH_ERROR_TYPE, "expected lengths, a list or an array, got %s",
                   blua_describe(L, 1).text);
    }
    if (count > 1) {
        blua_raise(L, call, BLOCH_ERROR_TYPE,
                   "expected 'complex' or nothing after the values, got %s",
                   blua_describe(L, 2).text);
    }
    /* The numbers are held twice for a moment. */
    require_room(L, &shape, 2 * gw_shape_size(&shape) * (double)(parts * sizeof(double)));
    const gw_numbers numbers = blua_read(L, 1, &shape, NULL, call, "values");
    const blua_array *array = blua_push_array(L, &shape, numbers.im != NULL ? 2 : parts);
    const size_t size = blua_stride(array, shape.rank);
    blua_copy_numbers(L, array->numbers.re, numbers.re, size);
    if (array->numbers.im != NULL) {
        blua_copy_numbers(L, array->numbers.im, numbers.im, size);
    }
    return 1;
}

/* ---- Methods --------------------------------------------------------------------------------- */

static const blua_array *check_self(lua_State *L) {
    const blua_array *array = blua_to_array(L, 1);
    if (array == NULL) {
        blua_raise(L, call, BLOCH_ERROR_TYPE, "expected an array, got %s; call methods with ':'",
                   blua_describe(L, 1).text);
    }
    blua_require_memory(L, array, call, "the array");
    return array;
}

static size_t length_of(const blua_array *array) {
    return array->shape.length[array->shape.rank - 1];
}

/* The key as an index from 1, or 0 if it is not one of this array. */
static size_t index_of(lua_State *L, const blua_array *array) {
    const lua_Integer key = lua_type(L, 2) == LUA_TNUMBER ? lua_tointeger(L, 2) : 0;
    return key >= 1 && (size_t)key <= length_of(array) ? (size_t)key : 0;
}

static void push_entry(lua_State *L, const blua_array *array, size_t index) {
    gw_shape shape = array->shape;
    shape.rank--;
    const size_t offset = (index - 1) * blua_stride(array, shape.rank);
    if (shape.rank == 0) {
        blua_push_tables(L, array, 0, offset);
        return;
    }
    blua_array *view = blua_push_array(L, &shape, 0);
    view->root = array->root;
    view->numbers.re = array->numbers.re + offset;
    view->numbers.im = array->numbers.im == NULL ? NULL : array->numbers.im + offset;
    lua_pushvalue(L, 1);
    lua_setiuservalue(L, -2, 1);
}

/* Past the end there is nil, as in a table, which is how ipairs stops. */
static int get(lua_State *L) {
    const blua_array *array = check_self(L);
    const size_t index = index_of(L, array);
    if (index > 0) {
        push_entry(L, array, index);
    } else {
        lua_pushvalue(L, 2);
        lua_rawget(L, lua_upvalueindex(1));
    }
    return 1;
}

static void store(gw_buffer to, size_t offset, gw_numbers from, size_t size) {
    memcpy(to.re + offset, from.re, size * sizeof(double));
    if (to.im != NULL && from.im != NULL) {
        memcpy(to.im + offset, from.im, size * sizeof(double));
    } else if (to.im != NULL) {
        memset(to.im + offset, 0, size * sizeof(double));
    }
}

/* The new value is read whole before any of it is stored, so an error changes nothing. */
static int set(lua_State *L) {
    const blua_array *array = check_self(L);
    const size_t index = index_of(L, array);
    if (index == 0) {
        blua_raise(L, call, BLOCH_ERROR_SIZE,
                   "index: expected a whole number from 1 to %zu, got %s", length_of(array),
                   lua_type(L, 2) == LUA_TNUMBER ? gw_format("%.17g", lua_tonumber(L, 2)).text
                                                 : blua_describe(L, 2).text);
    }
    gw_shape shape = array->shape;
    shape.rank--;
    const double number = lua_tonumber(L, 3);
    const bool is_plain = shape.rank == 0 && lua_type(L, 3) == LUA_TNUMBER;
    const gw_numbers numbers =
        is_plain ? (gw_numbers){&number, NULL} : blua_read(L, 3, &shape, NULL, call, "value");
    if (numbers.im != NULL && array->numbers.im == NULL) {
        blua_raise(L, call, BLOCH_ERROR_TYPE,
                   "value: expected real numbers, got complex ones; make the array with 'complex'");
    }
    blua_require_memory(L, array, call, "the array");
    if (array->root->readers > 0) {
        blua_raise(L, call, BLOCH_ERROR_VALUE,
                   "the array cannot change while a call is reading it");
    }
    const size_t stride = blua_stride(array, shape.rank);
    store(array->numbers, (index - 1) * stride, numbers, stride);
    return 0;
}

static int length(lua_State *L) {
    lua_pushinteger(L, (lua_Integer)length_of(check_self(L)));
    return 1;
}

static int next_entry(lua_State *L) {
    const blua_array *array = check_self(L);
    const size_t index = index_of(L, array) + 1;
    if (index > length_of(array)) {
        return 0;
    }
    lua_pushinteger(L, (lua_Integer)index);
    push_entry(L, array, index);
    return 2;
}

static int pairs(lua_State *L) {
    lua_pushcfunction(L, next_entry);
    lua_pushvalue(L, 1);
    return 2;
}

static int totable(lua_State *L) {
    const blua_array *array = check_self(L);
    require_room(L, &array->shape, blua_table_bytes(&array->shape, array->numbers.im != NULL));
    luaL_checkstack(L, BLUA_WALK_SLOTS, NULL);
    blua_push_tables(L, array, array->shape.rank, 0);
    return 1;
}

static int shape(lua_State *L) {
    const gw_shape *lengths = &check_self(L)->shape;
    blua_push_result_table(L, lengths->rank, 0);
    for (size_t i = 1; i <= lengths->rank; i++) {
        lua_pushinteger(L, (lua_Integer)lengths->length[lengths->rank - i]);
        lua_rawseti(L, -2, (lua_Integer)i);
    }
    return 1;
}

void blua_prepare_state(lua_State *L) {
    static const luaL_Reg methods[] = {{"totable", totable}, {"shape", shape}, {NULL, NULL}};
    static const luaL_Reg of_arrays[] = {
        {"__index", get},   {"__newindex", set},           {"__len", length},
        {"__pairs", pairs}, {"__tostring", blua_tostring}, {NULL, NULL}};
    if (luaL_newmetatable(L, BLUA_ARRAY) != 0) {
        luaL_newlib(L, methods);
        luaL_setfuncs(L, of_arrays, 1);
    }
    if (luaL_newmetatable(L, BLUA_RESULT) != 0) {
        lua_pushcfunction(L, blua_tostring);
        lua_setfield(L, -2, "__tostring");
    }
    lua_pop(L, 2);
    blua_create_complex_metatable(L);
    blua_guard_against_closing(L);
}
