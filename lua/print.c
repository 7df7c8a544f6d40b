#include "print.h"

#include "array.h"
#include "value.h"
#include "words.h"

#include <math.h>
#include <string.h>

enum {
    MOST_ENTRIES = 10, /* a longer list shows its ends and its length */
    HEAD_ENTRIES = 3,
    MOST_VALUES = 1000, /* a few screens; this also ends a table that holds itself */
    MOST_LEVELS = 2 * GW_MAX_RANK
};

typedef struct printer {
    lua_State *L;
    int values_left;
    int levels;
} printer;

/* Each add function appends to the string on top of the stack. */
static void add(lua_State *L, const char *text) {
    lua_pushstring(L, text);
    lua_concat(L, 2);
}

static void add_line_break(lua_State *L, int column) {
    add(L, gw_format("\n%*s", column, "").text);
}

/* Six digits, as Octave's short formats have. Adding 0 turns -0 into 0. */
static gw_phrase number_phrase(double number) {
    return isnan(number) ? gw_format("nan") : gw_format("%.6g", number + 0.0);
}

static double part_of(lua_State *L, int index, const char *name) {
    lua_getfield(L, index, name);
    const double part = lua_tonumber(L, -1);
    lua_pop(L, 1);
    return part;
}

static bool is_container(lua_State *L, int index) {
    return blua_to_array(L, index) != NULL || (lua_istable(L, index) && !blua_is_complex(L, index));
}

static void add_value(printer *to, int index, int column);

/* The stack holds the text and then a value; afterwards, the longer text. */
static void add_top(printer *to, int column) {
    lua_insert(to->L, -2);
    add_value(to, lua_gettop(to->L) - 1, column);
    lua_remove(to->L, -2);
}

static void add_list(printer *to, int index, size_t length, int column) {
    lua_State *L = to->L;
    lua_geti(L, index, 1);
    const bool is_tall = is_container(L, lua_gettop(L));
    lua_pop(L, 1);
    add(L, "{");
    for (size_t i = 1; i <= length; i++) {
        if (i > 1) {
            add(L, is_tall ? "," : ", ");
            if (is_tall) {
                add_line_break(L, column + 1);
            }
        }
        const bool is_spent = to->values_left <= 0;
        if (is_spent || (length > MOST_ENTRIES && i == HEAD_ENTRIES + 1)) {
            add(L, gw_format("... (%zu in all)", length).text);
            i = is_spent ? length : length - 1;
        } else {
            lua_geti(L, index, (lua_Integer)i);
            add_top(to, column + 1);
        }
    }
    add(L, "}");
}

/* The name that follows `previous` in alphabetical order, or NULL. */
static const char *next_name(lua_State *L, int index, const char *previous) {
    const char *next = NULL;
    for (lua_pushnil(L); lua_next(L, index) != 0; lua_pop(L, 1)) {
        const char *name = lua_type(L, -2) == LUA_TSTRING ? lua_tostring(L, -2) : NULL;
        if (name != NULL && (previous == NULL || strcmp(name, previous) > 0) &&
            (next == NULL || strcmp(name, next) < 0)) {
            next = name;
        }
    }
    return next;
}

static void add_fields(printer *to, int index, int column) {
    lua_State *L = to->L;
    add(L, "{");
    const char *name = next_name(L, index, NULL);
    for (bool first = true; name != NULL && to->values_left > 0; first = false) {
        name = lua_pushstring(L, name); /* kept, lest a metamethod remove it from the table */
        lua_insert(L, -2);
        if (!first) {
            add(L, ",");
            add_line_break(L, column + 1);
        }
        add(L, name);
        add(L, " = ");
        lua_getfield(L, index, name);
        add_top(to, column + (int)(strlen(name) + strlen("{ = ")));
        name = next_name(L, index, name);
        lua_remove(L, -2);
    }
    add(L, name == NULL ? "}" : " ...}");
}

static void add_value(printer *to, int index, int column) {
    lua_State *L = to->L;
    luaL_checkstack(L, LUA_MINSTACK, NULL);
    to->values_left--;
    if (lua_type(L, index) == LUA_TNUMBER && !lua_isinteger(L, index)) {
        add(L, number_phrase(lua_tonumber(L, index)).text);
    } else if (lua_type(L, index) == LUA_TSTRING) {
        lua_pushfstring(L, "\"%s\"", lua_tostring(L, index));
        lua_concat(L, 2);
    } else if (blua_is_complex(L, index)) {
        const double im = part_of(L, index, "im");
        add(L, gw_format("%s%c%si", number_phrase(part_of(L, index, "re")).text, im < 0 ? '-' : '+',
                         number_phrase(fabs(im)).text)
                   .text);
    } else if (!is_container(L, index)) {
        luaL_tolstring(L, index, NULL);
        lua_concat(L, 2);
    } else if (to->levels == MOST_LEVELS) {
        add(L, "{...}");
    } else {
        const size_t length = blua_length(L, index);
        to->levels++;
        if (length > 0 || !lua_istable(L, index)) {
            add_list(to, index, length, column);
        } else {
            add_fields(to, index, column);
        }
        to->levels--;
    }
}

static void add_heading(lua_State *L, const blua_array *array) {
    add(L, "bloch.array ");
    for (size_t i = array->shape.rank; i > 0; i--) {
        add(L, gw_format("%zu%s", array->shape.length[i - 1], i > 1 ? "x" : "").text);
    }
    add(L, array->numbers.im == NULL ? "" : " complex");
    add(L, array->shape.rank > 1 ? "\n" : " ");
}

int blua_tostring(lua_State *L) {
    lua_settop(L, 1);
    lua_pushliteral(L, "");
    const blua_array *array = blua_to_array(L, 1);
    if (array != NULL) {
        add_heading(L, array);
    }
    if (array != NULL && array->root->has_ended) {
        add(L, "(its loan has ended)");
    } else {
        add_value(&(printer){.L = L, .values_left = MOST_VALUES}, 1, 0);
    }
    return 1;
}
