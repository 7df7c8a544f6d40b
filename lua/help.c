/* bloch.help reads the comments of types/bloch.lua, which the build puts in here. */
#include "module.h"

#include "calls.h"

#include <string.h>

static const char definitions[] = {
#include "definitions.inc"
    0};

static const char declaration[] = "\nfunction bloch.";

/* A run of whole lines that start with "---". */
typedef struct comment {
    const char *start;
    const char *end;
} comment;

static bool starts_with(const char *text, const char *prefix) {
    return strncmp(text, prefix, strlen(prefix)) == 0;
}

static const char *next_line(const char *line) {
    return strchr(line, '\n') + 1;
}

/* The comment that ends where `line` starts. An empty line stands before every comment. */
static comment comment_above(const char *line) {
    const char *start = line;
    while (!starts_with(start - 2, "\n\n")) {
        start--;
    }
    return (comment){start, line};
}

/* Adds a word, padded to a column, and gives what follows it. */
static const char *add_word(luaL_Buffer *text, const char *word, size_t width) {
    const size_t length = strcspn(word, " \n");
    luaL_addlstring(text, word, length);
    for (size_t i = length; i == length || i < width; i++) {
        luaL_addchar(text, ' ');
    }
    return word + length + (word[length] == ' ');
}

static const char *skip_word(const char *word) {
    const size_t length = strcspn(word, " \n");
    return word + length + (word[length] == ' ');
}

/* Types are for editors; the prose after them says the same to a reader. */
static void add_comment(luaL_Buffer *text, comment lines) {
    enum { NAME_WIDTH = 15 };
    for (const char *line = lines.start; line < lines.end; line = next_line(line)) {
        const char *rest = line + strlen("---");
        if (starts_with(rest, "@param ") || starts_with(rest, "@field ")) {
            luaL_addstring(text, "  ");
            rest = skip_word(add_word(text, skip_word(rest), NAME_WIDTH));
        } else if (starts_with(rest, "@return ")) {
            luaL_addstring(text, "  -> ");
            rest = add_word(text, skip_word(skip_word(rest)), NAME_WIDTH - strlen("-> "));
        } else if (starts_with(rest, "@") || starts_with(rest, " ```")) {
            continue;
        } else {
            rest += *rest == ' ';
        }
        luaL_addlstring(text, rest, (size_t)(next_line(rest) - rest));
    }
}

/* Adds the fields of each class that the comment names as a type. */
static void add_classes(luaL_Buffer *text, comment lines) {
    static const char class[] = "\n---@class ";
    for (const char *at = definitions; (at = strstr(at, class)) != NULL; at++) {
        const char *name = at + strlen(class);
        const char *use =
            strstr(lines.start, gw_format(" %.*s ", (int)strcspn(name, "\n"), name).text);
        if (use != NULL && use < lines.end) {
            comment fields = comment_above(at + 1);
            while (starts_with(fields.end, "---")) {
                fields.end = next_line(fields.end);
            }
            luaL_addchar(text, '\n');
            add_comment(text, fields);
        }
    }
}

/* The prose and the arguments, then the fields of its tables, then the example. */
static void add_call(luaL_Buffer *text, const char *line) {
    const comment whole = comment_above(line);
    const char *example = strstr(whole.start, "--- Example:");
    const char *tags = strstr(whole.start, "\n---@") + 1;
    const char *signature = line + strlen("function ");
    luaL_addlstring(text, signature, strcspn(signature, ")") + 1);
    luaL_addstring(text, "\n\n");
    add_comment(text, (comment){whole.start, example});
    add_comment(text, (comment){tags, whole.end});
    add_classes(text, whole);
    luaL_addchar(text, '\n');
    add_comment(text, (comment){example, tags});
}

static void add_overview(luaL_Buffer *text) {
    enum { NAME_WIDTH = 14 };
    add_comment(text, comment_above(strstr(definitions, "\nlocal bloch") + 1));
    luaL_addchar(text, '\n');
    for (const char *at = definitions; (at = strstr(at, declaration)) != NULL; at++) {
        const char *name = at + strlen(declaration);
        const char *summary = comment_above(at + 1).start + strlen("--- ");
        luaL_addstring(text, gw_format("  %-*.*s", NAME_WIDTH, (int)strcspn(name, "("), name).text);
        luaL_addlstring(text, summary, (size_t)(next_line(summary) - summary));
    }
}

static _Noreturn void refuse_name(lua_State *L, const char *name) {
#define NAME(call) #call,
    static const char *const names[] = {GW_CALLS(NAME) "array", "help"};
    blua_raise(L, "help", BLOCH_ERROR_VALUE, "name: there is no call %s; did you mean '%s'?",
               gw_quote(name).text, gw_nearest(name, names, GW_COUNT(names)));
}

/* A call's name, with or without either prefix, or the function itself. */
static const char *get_name(lua_State *L) {
    const lua_CFunction function = lua_tocfunction(L, 1);
    if (function == blua_call) {
        lua_getupvalue(L, 1, 1);
        return ((const gw_command *)lua_touserdata(L, -1))->name;
    }
    if (function == blua_on_warning) {
        return "on_warning";
    }
    if (function == blua_new_array || function == blua_help) {
        return function == blua_help ? "help" : "array";
    }
    if (lua_type(L, 1) != LUA_TSTRING) {
        blua_raise(L, "help", BLOCH_ERROR_TYPE, "name: expected the name of a call, got %s",
                   blua_describe(L, 1).text);
    }
    const char *name = lua_tostring(L, 1);
    while (starts_with(name, "bloch.") || starts_with(name, "bloch_")) {
        name += strlen("bloch.");
    }
    return name;
}

int blua_help(lua_State *L) {
    const char *line = NULL;
    if (!lua_isnoneornil(L, 1)) {
        const char *name = get_name(L);
        line = strstr(definitions, gw_format("%s%.100s(", declaration, name).text);
        if (line == NULL) {
            refuse_name(L, name);
        }
    }
    luaL_Buffer text;
    luaL_buffinit(L, &text);
    if (line == NULL) {
        add_overview(&text);
    } else {
        add_call(&text, line + 1);
    }
    luaL_buffsub(&text, 1); /* print ends the last line */
    luaL_pushresult(&text);
    /* Through print, which is what an application redirects. Without it, the text is the result. */
    if (lua_getglobal(L, "print") == LUA_TNIL) {
        lua_pop(L, 1);
        return 1;
    }
    lua_insert(L, -2);
    lua_call(L, 1, 0);
    return 0;
}
