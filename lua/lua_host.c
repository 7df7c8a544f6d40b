#include "lua_host.h"

#include "base/assertion.h"
#include "capacity.h"
#include "interrupt.h"
#include "messages.h"
#include "platform/file.h"
#include "platform/user.h"
#include "read.h"
#include "value.h"
#include "words.h"
#include "write.h"

#include <string.h>

/* "repeat" is a keyword, so that call is named like string.rep. */
const char *blua_name(const gw_command *command) {
    return strcmp(command->name, "repeat") == 0 ? "rep" : command->name;
}

/* For each function that leaves something on the stack, so that the others always find room. */
static lua_State *with_room(const gw_host *host) {
    luaL_checkstack(host->L, BLUA_WALK_SLOTS, "too many arguments and fields");
    return host->L;
}

/* ---- Reading --------------------------------------------------------------------------------- */

gw_value gw_host_argument(gw_host *host, size_t index) {
    const gw_value value = ARGUMENT_SLOTS + (int)index;
    return index < host->argument_count && !lua_isnil(host->L, value) ? value : GW_ABSENT;
}

gw_value gw_host_field(gw_host *host, gw_value record, const char *name) {
    if (lua_getfield(host->L, record, name) == LUA_TNIL) {
        lua_pop(host->L, 1);
        return GW_ABSENT;
    }
    return lua_gettop(with_room(host));
}

gw_phrase gw_host_describe(gw_host *host, gw_value value) {
    return value == GW_ABSENT ? gw_format("nil") : blua_describe(host->L, value);
}

bool gw_host_is_blank(gw_host *host, gw_value value) {
    return lua_istable(host->L, value) && !blua_has_keys(host->L, value) &&
           blua_is_list(host->L, value) && blua_length(host->L, value) == 0;
}

bool gw_host_shape(gw_host *host, gw_value value, gw_shape *shape) {
    host->packs_results = host->packs_results || blua_to_array(host->L, value) != NULL;
    return blua_shape(host->L, value, shape);
}

gw_numbers gw_host_numbers(gw_host *host, gw_value value, const gw_shape *shape, const char *name) {
    lua_State *L = host->L;
    const blua_array *array = blua_to_array(L, value);
    if (array == NULL || host->borrowed_count == MOST_BORROWED) {
        const double size = gw_shape_size(shape);
        double *room = NULL;
        if (size <= (double)(SMALL_NUMBERS - host->small_count)) {
            room = host->small + host->small_count;
            host->small_count += (size_t)size;
        }
        return blua_read(L, value, shape, room, blua_name(host->command), name);
    }
    /* The core trusts what it has checked, so no callback or finalizer may change it meanwhile. */
    blua_require_memory(L, array, blua_name(host->command), name);
    lua_pushvalue(L, value);
    lua_rawseti(L, ANCHORS_SLOT, (lua_Integer)host->borrowed_count + 1);
    array->root->readers++;
    host->borrowed[host->borrowed_count++] = array->root;
    return (gw_numbers){array->numbers.re, array->numbers.im};
}

const char *gw_host_text(gw_host *host, gw_value value, size_t *length) {
    return lua_type(host->L, value) == LUA_TSTRING ? lua_tolstring(host->L, value, length) : NULL;
}

/* As in a shell and in Octave, "~" and "~name" at the start stand for home folders. */
const char *gw_host_path(gw_host *host, const char *path) {
    enum { PATH_BYTES = 4096 };
    if (path[0] != '~') {
        return path;
    }
    lua_State *L = with_room(host);
    const size_t length = strcspn(path, BLOCH_SEPARATORS);
    char home[PATH_BYTES];
    return bloch_home_folder(lua_pushlstring(L, path + 1, length - 1), home, sizeof home)
               ? lua_pushfstring(L, "%s%s", home, path + length)
               : path;
}

bool gw_host_is_struct(gw_host *host, gw_value value) {
    return lua_istable(host->L, value) && lua_rawlen(host->L, value) == 0;
}

bool gw_host_count_structs(gw_host *host, gw_value value, size_t *count) {
    if (!lua_istable(host->L, value)) {
        return false;
    }
    const bool is_one = gw_host_is_struct(host, value);
    *count = is_one ? 1 : (size_t)lua_rawlen(host->L, value);
    /* A key besides those of the list would be dropped in silence. */
    return is_one || gw_host_field_name(host, value, *count) == NULL;
}

gw_value gw_host_struct_at(gw_host *host, gw_value value, size_t index) {
    if (gw_host_is_struct(host, value)) {
        return value;
    }
    lua_rawgeti(with_room(host), value, (lua_Integer)index + 1);
    return lua_gettop(with_room(host));
}

/* The name stays on the stack. Asking for the names in order takes one step each. */
const char *gw_host_field_name(gw_host *host, gw_value record, size_t index) {
    lua_State *L = with_room(host);
    if (host->listed != record || host->listed_count > index) {
        lua_pushnil(L);
        host->listed = record;
        host->listed_count = 0;
        host->listed_key = lua_gettop(L);
    }
    for (; host->listed_count <= index; host->listed_count++) {
        lua_pushvalue(L, host->listed_key);
        if (lua_next(L, record) == 0) {
            return NULL;
        }
        lua_pop(L, 1);
        lua_replace(L, host->listed_key);
    }
    return blua_push_key_text(L, host->listed_key);
}

typedef struct name_visit {
    gw_name_visitor *visit;
    const void *context;
} name_visit;

static bool visit_name(lua_State *L, const char *key, int value, const void *context) {
    const name_visit *caller = context;
    caller->visit(key, lua_isfunction(L, value), caller->context);
    return false;
}

bool gw_host_visit_inherited(gw_host *host, gw_value record, gw_name_visitor *visit,
                             const void *context) {
    if (lua_getmetatable(host->L, record) == 0) {
        return false;
    }
    lua_pop(host->L, 1);
    (void)blua_find_inherited(host->L, record, visit_name, &(name_visit){visit, context});
    return true;
}

/* ---- Writing --------------------------------------------------------------------------------- */

/* Pops a value into its place. */
static void place(gw_host *host, gw_slot slot) {
    if (slot.parent == GW_RESULTS) {
        lua_replace(host->L, ARGUMENT_SLOTS + (int)(host->argument_count + slot.index));
    } else {
        lua_setfield(host->L, slot.parent, slot.name);
    }
}

/* Lua has no implied dimensions, and a matrix is a list of rows. */
static gw_shape nested_shape(const gw_shape *shape) {
    gw_shape nested = {.matrices = shape->matrices, .integers = shape->integers};
    for (size_t i = 0; i < shape->rank; i++) {
        const size_t length = shape->length[shape->matrices && i < 2 ? 1 - i : i];
        if (length != GW_IMPLIED) {
            nested.length[nested.rank++] = length;
        }
    }
    return nested;
}

gw_buffer gw_host_put_numbers(gw_host *host, gw_slot slot, const gw_shape *shape, bool is_complex) {
    const gw_shape nested = nested_shape(shape);
    const blua_array *array = blua_push_array(host->L, &nested, is_complex ? 2 : 1);
    place(host, slot);
    return array->numbers;
}

void gw_host_put_text(gw_host *host, gw_slot slot, const char *text) {
    lua_pushstring(host->L, text);
    place(host, slot);
}

gw_value gw_host_put_struct(gw_host *host, gw_slot slot, size_t count, const char **names) {
    (void)names;
    blua_push_result_table(with_room(host), 0, count);
    lua_pushvalue(host->L, -1);
    place(host, slot);
    return lua_gettop(host->L);
}

void gw_host_put_texts(gw_host *host, gw_slot slot, size_t count, const char *const *texts) {
    blua_push_result_table(with_room(host), count, 0);
    for (size_t i = 0; i < count; i++) {
        lua_pushstring(host->L, texts[i]);
        lua_rawseti(host->L, -2, (lua_Integer)i + 1);
    }
    place(host, slot);
}

void gw_host_put_flag(gw_host *host, gw_slot slot, bool flag) {
    lua_pushboolean(with_room(host), flag);
    place(host, slot);
}

gw_value gw_host_put_structs(gw_host *host, gw_slot slot, size_t count, size_t field_count,
                             const char **names) {
    (void)count;
    (void)field_count;
    return gw_host_put_struct(host, slot, 0, names);
}

gw_slot gw_host_open_struct(gw_host *host, gw_value structs, size_t index) {
    blua_push_result_table(with_room(host), 0, 0);
    lua_pushvalue(host->L, -1);
    lua_rawseti(host->L, structs, (lua_Integer)index + 1);
    return (gw_slot){lua_gettop(host->L), 0, NULL};
}

void gw_host_pack_results(gw_host *host) {
    host->packs_results = true;
}

/* ---- Memory and control ---------------------------------------------------------------------- */

double gw_host_footprint(const gw_host *host, const gw_shape *shape, bool is_complex) {
    const gw_shape nested = nested_shape(shape);
    return gw_shape_size(shape) * (is_complex ? 2 : 1) * sizeof(double) +
           (host->packs_results ? 0 : blua_table_bytes(&nested, is_complex));
}

void *gw_host_scratch(gw_host *host, size_t bytes) {
    return lua_newuserdatauv(with_room(host), bytes, 0);
}

void gw_host_hold(gw_host *host, void *object, void (*release)(void *object)) {
    BLOCH_ASSERT(host->release == NULL);
    host->held = object;
    host->release = release;
}

bool gw_host_take_callback(gw_host *host, gw_value value) {
    host->callback = lua_isfunction(host->L, value) ? value : GW_ABSENT;
    return host->callback != GW_ABSENT;
}

/* The error on top of the stack waits until the core has joined its threads and returned. */
static bool keep_failure(gw_host *host) {
    lua_replace(host->L, FAILURE_SLOT);
    host->has_failure = true;
    return true;
}

bool gw_host_poll(gw_host *host, double fraction) {
    lua_State *L = host->L;
    if (host->has_failure) {
        return true;
    }
    if (blua_hook_raises(L)) {
        return keep_failure(host);
    }
    if (host->callback == GW_ABSENT) {
        return false;
    }
    lua_pushvalue(L, host->callback);
    lua_pushnumber(L, fraction);
    if (!blua_call_back(L, 1)) {
        return keep_failure(host);
    }
    const bool cancels = lua_toboolean(L, -1) != 0;
    lua_pop(L, 1);
    return cancels;
}

void gw_host_raise_interrupt(gw_host *host) {
    blua_raise_interrupt(host->L);
}

void gw_host_warn(gw_host *host, bloch_warning kind, const char *message) {
    blua_warn(host->L, blua_name(host->command), kind, message);
}

void gw_host_raise(gw_host *host, bloch_status status, const char *message) {
    if (host->has_failure) {
        lua_pushvalue(host->L, FAILURE_SLOT);
        lua_error(host->L);
    }
    blua_raise(host->L, blua_name(host->command), status, "%s", message);
}
