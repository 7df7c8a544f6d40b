#include "read.h"

#include "array.h"
#include "capacity.h"
#include "interrupt.h"
#include "messages.h"
#include "platform/pages.h"
#include "value.h"
#include "words.h"

#include <string.h>

typedef struct reader {
    lua_State *L;
    const gw_shape *shape;
    const char *call;
    const char *name;
    gw_buffer numbers;
    size_t size;
    size_t filled;
    size_t turns; /* of all loops so far */
    int imaginary_slot;
    size_t path[GW_MAX_RANK]; /* the indexes that lead to the value at hand, outermost first */
} reader;

static const char complex_number[] = "a complex number {re = x, im = y}";

static bool is_real(lua_State *L, int index) {
    return lua_type(L, index) == LUA_TNUMBER || lua_isboolean(L, index);
}

static double to_real(lua_State *L, int index) {
    return lua_isboolean(L, index) ? lua_toboolean(L, index) : lua_tonumber(L, index);
}

static bool is_numeric(lua_State *L, int index) {
    return is_real(L, index) || blua_is_list(L, index) || blua_is_complex(L, index) ||
           blua_to_array(L, index) != NULL;
}

bool blua_shape(lua_State *L, int index, gw_shape *shape) {
    if (!is_numeric(L, index)) {
        return false;
    }
    size_t outermost_first[GW_MAX_RANK];
    size_t rank = 0;
    lua_pushvalue(L, index);
    const int entry = lua_gettop(L);
    while (rank < GW_MAX_RANK && blua_is_list(L, entry)) {
        outermost_first[rank++] = blua_length(L, entry);
        lua_geti(L, entry, 1);
        lua_replace(L, entry);
    }
    const blua_array *array = blua_to_array(L, entry);
    for (size_t i = array == NULL ? 0 : array->shape.rank; i > 0 && rank < GW_MAX_RANK; i--) {
        outermost_first[rank++] = array->shape.length[i - 1];
    }
    lua_pop(L, 1);
    *shape = (gw_shape){.rank = rank};
    for (size_t i = 0; i < rank; i++) {
        shape->length[i] = outermost_first[rank - 1 - i];
    }
    return true;
}

/* ---- Errors ---------------------------------------------------------------------------------- */

static _Noreturn void refuse(const reader *from, size_t rank, bloch_status status,
                             const char *expected, const char *got) {
    const size_t depth = from->shape->rank - rank;
    gw_phrase path = {""};
    for (size_t i = 0; i < depth; i++) {
        path = gw_format("%s[%zu]", path.text, from->path[i]);
    }
    if (depth > 0) {
        path = gw_format(" at %s%s (item %zu)", from->name, path.text, from->path[0]);
    }
    blua_raise(from->L, from->call, status, "%s: expected %s, got %s%s", from->name, expected, got,
               path.text);
}

static _Noreturn void refuse_entry(const reader *from, int index, size_t rank) {
    gw_shape expected = *from->shape;
    expected.rank = rank;
    refuse(from, rank, is_numeric(from->L, index) ? BLOCH_ERROR_SIZE : BLOCH_ERROR_TYPE,
           gw_shape_phrase(&expected).text, blua_describe(from->L, index).text);
}

static _Noreturn void refuse_key(const reader *from, int key, size_t rank, const char *expected) {
    const char *text = blua_push_key_text(from->L, key);
    refuse(from, rank, BLOCH_ERROR_TYPE, expected,
           gw_format("a table with the key %s", gw_quote(text).text).text);
}

/* ---- Copying --------------------------------------------------------------------------------- */

/* Most inputs are real, so the imaginary parts get their memory only when one turns up. */
static void make_complex(reader *from) {
    if (from->numbers.im == NULL) {
        from->numbers.im = lua_newuserdatauv(from->L, from->size * sizeof(double), 0);
        lua_replace(from->L, from->imaginary_slot);
        blua_copy_numbers(from->L, from->numbers.im, NULL, from->size);
    }
}

static bool is_misnamed_part(lua_State *L, const char *key, int value, const void *context) {
    static const char *const names[] = {"real", "imag", "imaginary", "Re", "Im", "RE", "IM"};
    for (size_t i = 0; lua_type(L, value) == LUA_TNUMBER && i < GW_COUNT(names); i++) {
        if (strcmp(key, names[i]) == 0) {
            refuse(context, 0, BLOCH_ERROR_TYPE, complex_number,
                   gw_format("a table that inherits the key '%s'", key).text);
        }
    }
    return false;
}

static double read_part(const reader *from, int index, const char *name) {
    lua_State *L = from->L;
    const int type = blua_push_part(L, index, name);
    if (type == LUA_TNIL) {
        (void)blua_find_inherited(L, index, is_misnamed_part, from);
    } else if (type != LUA_TNUMBER) {
        refuse(from, 0, BLOCH_ERROR_TYPE, complex_number,
               gw_format("%s as %s", blua_describe(L, lua_gettop(L)).text, name).text);
    }
    const double part = lua_tonumber(L, -1);
    lua_pop(L, 1);
    return part;
}

static void read_complex(reader *from, int index) {
    lua_State *L = from->L;
    for (lua_pushnil(L); lua_next(L, index) != 0; lua_pop(L, 1)) {
        size_t length = 0;
        const char *key = lua_type(L, -2) == LUA_TSTRING ? lua_tolstring(L, -2, &length) : "";
        if (length != 2 || (strcmp(key, "re") != 0 && strcmp(key, "im") != 0)) {
            refuse_key(from, lua_gettop(L) - 1, 0, complex_number);
        }
    }
    make_complex(from);
    from->numbers.re[from->filled] = read_part(from, index, "re");
    from->numbers.im[from->filled] = read_part(from, index, "im");
    from->filled++;
}

static void read_array(reader *from, int index, size_t rank, const blua_array *array) {
    if (array->shape.rank != rank ||
        memcmp(array->shape.length, from->shape->length, rank * sizeof(size_t)) != 0) {
        refuse_entry(from, index, rank);
    }
    const size_t size = (size_t)gw_shape_size(&array->shape);
    if (array->numbers.im != NULL) {
        make_complex(from);
    }
    /* In pieces, since a hook may end a loan whenever it is let run. */
    for (size_t first = 0; first < size; first += GW_TURNS_PER_POLL) {
        const size_t count = size - first < GW_TURNS_PER_POLL ? size - first : GW_TURNS_PER_POLL;
        if (first > 0) {
            blua_raise_interrupt(from->L);
        }
        blua_require_memory(from->L, array, from->call, from->name);
        const size_t to = from->filled + first;
        memcpy(from->numbers.re + to, array->numbers.re + first, count * sizeof(double));
        if (array->numbers.im != NULL) {
            memcpy(from->numbers.im + to, array->numbers.im + first, count * sizeof(double));
        }
    }
    from->filled += size;
}

/* The length of a table with a hole may be any of its borders, so look at every key. */
static void refuse_stray_keys(reader *from, int index, size_t rank, size_t length) {
    lua_State *L = from->L;
    for (lua_pushnil(L); lua_next(L, index) != 0; lua_pop(L, 1)) {
        const lua_Integer key = lua_isinteger(L, -2) ? lua_tointeger(L, -2) : 0;
        if (key < 1 || (size_t)key > length) {
            refuse_key(from, lua_gettop(L) - 1, rank, "a list with no holes and no other keys");
        }
        blua_allow_interrupt(L, from->turns++);
    }
}

/* Copies the value at `index`, which has the first `rank` lengths of the shape. */
static void read_entry(reader *from, int index, size_t rank) {
    lua_State *L = from->L;
    if (rank == 0 && is_real(L, index)) {
        from->numbers.re[from->filled++] = to_real(L, index);
    } else if (rank == 0 && blua_is_complex(L, index)) {
        read_complex(from, index);
    } else if (rank > 0 && blua_is_list(L, index)) {
        const size_t length = blua_length(L, index);
        if (!blua_has_own_length(L, index)) {
            refuse_stray_keys(from, index, rank, length);
        }
        if (length != from->shape->length[rank - 1]) {
            refuse_entry(from, index, rank);
        }
        for (size_t i = 1; i <= length; i++) {
            from->path[from->shape->rank - rank] = i;
            lua_geti(L, index, (lua_Integer)i);
            read_entry(from, lua_gettop(L), rank - 1);
            lua_pop(L, 1);
            blua_allow_interrupt(L, from->turns++);
        }
    } else if (blua_to_array(L, index) != NULL) {
        read_array(from, index, rank, blua_to_array(L, index));
    } else {
        refuse_entry(from, index, rank);
    }
}

gw_numbers blua_read(lua_State *L, int index, const gw_shape *shape, double *room, const char *call,
                     const char *name) {
    luaL_checkstack(L, BLUA_WALK_SLOTS, NULL);
    reader from = {.L = L, .shape = shape, .call = call, .name = name};
    from.size = (size_t)gw_shape_size(shape);
    from.numbers.re = room;
    if (room == NULL) {
        const size_t bytes = from.size * sizeof(double);
        from.numbers.re = bloch_prefer_huge_pages(lua_newuserdatauv(L, bytes, 0), bytes);
    } else {
        lua_pushnil(L);
    }
    lua_pushnil(L);
    from.imaginary_slot = lua_gettop(L);
    read_entry(&from, index, shape->rank);
    return (gw_numbers){from.numbers.re, from.numbers.im};
}
