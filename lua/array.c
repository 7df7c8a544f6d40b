#include "array.h"

#include "capacity.h"
#include "interrupt.h"
#include "messages.h"
#include "platform/pages.h"

#include <string.h>

blua_array *blua_push_array(lua_State *L, const gw_shape *shape, size_t parts) {
    const size_t size = parts == 0 ? 0 : (size_t)gw_shape_size(shape);
    blua_array *array = lua_newuserdatauv(L, sizeof *array + parts * size * sizeof(double), 1);
    double *numbers = (void *)(array + 1);
    (void)bloch_prefer_huge_pages(numbers, parts * size * sizeof(double));
    *array = (blua_array){.root = array, .shape = *shape};
    array->numbers = (gw_buffer){numbers, parts == 2 ? numbers + size : NULL};
    luaL_setmetatable(L, BLUA_ARRAY);
    return array;
}

void blua_copy_numbers(lua_State *L, double *to, const double *from, size_t count) {
    for (size_t first = 0; first < count; first += GW_TURNS_PER_POLL) {
        const size_t piece = count - first < GW_TURNS_PER_POLL ? count - first : GW_TURNS_PER_POLL;
        if (from == NULL) {
            memset(to + first, 0, piece * sizeof *to);
        } else {
            memcpy(to + first, from + first, piece * sizeof *to);
        }
        blua_allow_interrupt(L, first + piece - 1);
    }
}

size_t blua_stride(const blua_array *array, size_t rank) {
    size_t stride = 1;
    for (size_t i = 0; i < rank; i++) {
        stride *= array->shape.length[i];
    }
    return stride;
}

blua_array *blua_to_array(lua_State *L, int index) {
    return lua_type(L, index) == LUA_TUSERDATA ? luaL_testudata(L, index, BLUA_ARRAY) : NULL;
}

void blua_require_memory(lua_State *L, const blua_array *array, const char *call,
                         const char *name) {
    if (array->root->has_ended) {
        blua_raise(L, call, BLOCH_ERROR_VALUE,
                   "%s: the program that lent its memory has taken it back", name);
    }
}
