#include "words.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

/* The most bytes of a user's text that a message repeats. */
enum { LONGEST_WORD = 64 };

gw_phrase gw_format(const char *format, ...) {
    gw_phrase phrase;
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(phrase.text, sizeof phrase.text, format, arguments);
    va_end(arguments);
    return phrase;
}

const char *gw_say(const char *for_matrices, const char *for_nested_lists) {
    return gw_host_nests ? for_nested_lists : for_matrices;
}

static gw_phrase matrix_phrase(const gw_shape *shape) {
    gw_phrase phrase = {""};
    for (size_t i = 0; i < shape->rank; i++) {
        const size_t length = shape->length[i] == GW_IMPLIED ? 1 : shape->length[i];
        phrase = gw_format("%s%s%zu", phrase.text, i == 0 ? "" : "x", length);
    }
    return phrase;
}

static gw_phrase nested_phrase(const gw_shape *shape) {
    gw_phrase phrase = {""};
    const char *noun = "number";
    for (size_t i = 0; i < shape->rank; i++) {
        const size_t length = shape->length[shape->matrices && i < 2 ? 1 - i : i];
        if (length != GW_IMPLIED) {
            phrase = gw_format(" of %zu %s%s%s", length, noun, length == 1 ? "" : "s", phrase.text);
            noun = "list";
        }
    }
    return gw_format("a %s%s", noun, phrase.text);
}

gw_phrase gw_shape_phrase(const gw_shape *shape) {
    return gw_host_nests ? nested_phrase(shape) : matrix_phrase(shape);
}

gw_phrase gw_quote(const char *text) {
    size_t length = 0;
    while (length < LONGEST_WORD && text[length] != '\0') {
        length++;
    }
    while (length > 0 && ((unsigned char)text[length] & 0xC0U) == 0x80U) {
        length--; /* never cut a UTF-8 character in two */
    }
    return gw_format("'%.*s%s'", (int)length, text, text[length] == '\0' ? "" : "...");
}
