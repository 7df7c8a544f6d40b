#include "help.h"

#include "messages.h"
#include "spelling.h"
#include "value.h"
#include "words.h"

#include <string.h>

/* The first is the list of calls. */
static const struct {
    const char *name;
    const char *octave_name; /* without its prefix; bloch.rep is bloch_repeat */
    const char *text;
} topics[] = {
#include "help_texts.inc"
};

/* The name of argument 1, which is a string or a function of the module, the upvalue. */
static const char *get_name(lua_State *L) {
    for (size_t i = 1; lua_isfunction(L, 1) && i < GW_COUNT(topics); i++) {
        lua_getfield(L, lua_upvalueindex(1), topics[i].name);
        if (lua_rawequal(L, 1, -1)) {
            return topics[i].name;
        }
        lua_pop(L, 1);
    }
    if (lua_type(L, 1) != LUA_TSTRING) {
        blua_raise(L, "help", BLOCH_ERROR_TYPE, "name: expected the name of a call, got %s",
                   blua_describe(L, 1).text);
    }
    const char *name = lua_tostring(L, 1);
    const size_t prefix = strlen("bloch.");
    while (strncmp(name, "bloch.", prefix) == 0 || strncmp(name, "bloch_", prefix) == 0) {
        name += prefix;
    }
    return name;
}

static const char *find_text(lua_State *L, const char *name) {
    const char *names[GW_COUNT(topics)];
    for (size_t i = 1; i < GW_COUNT(topics); i++) {
        if (strcmp(name, topics[i].name) == 0 || strcmp(name, topics[i].octave_name) == 0) {
            return topics[i].text;
        }
        names[i] = topics[i].name;
    }
    const char *meant = gw_near_miss(name, names + 1, GW_COUNT(names) - 1);
    blua_raise(L, "help", BLOCH_ERROR_VALUE, "name: there is no call %s; %s", gw_quote(name).text,
               meant == NULL ? "bloch.help() lists them"
                             : gw_format("did you mean '%s'?", meant).text);
}

int blua_help(lua_State *L) {
    lua_pushstring(L, lua_isnoneornil(L, 1) ? topics[0].text : find_text(L, get_name(L)));
    /* Through print, which is what an application redirects. Without it, the text is the result. */
    if (lua_getglobal(L, "print") == LUA_TNIL) {
        lua_pop(L, 1);
        return 1;
    }
    lua_insert(L, -2);
    lua_call(L, 1, 0);
    return 0;
}
