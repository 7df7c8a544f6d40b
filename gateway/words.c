#include "words.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

/* Of a user's word, in bytes: several times the longest name that it could be meant for. */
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
    size_t length = strnlen(text, LONGEST_WORD);
    while (length > 0 && ((unsigned char)text[length] & 0xC0U) == 0x80U) {
        length--; /* never cut a UTF-8 character in two */
    }
    return gw_format("'%.*s%s'", (int)length, text, text[length] == '\0' ? "" : "...");
}

static int lower_case(char letter) {
    return letter >= 'A' && letter <= 'Z' ? letter - 'A' + 'a' : letter;
}

static size_t least(size_t a, size_t b) {
    return a < b ? a : b;
}

/* Edits (insert, delete, replace, swap neighbours) for each letter of the longer word, ignoring
 * case. Dividing by the length keeps "pos" nearer to "position" than to "R". */
static double unlikeness(const char *a, const char *b) {
    const size_t rows = strnlen(a, LONGEST_WORD);
    const size_t columns = strnlen(b, LONGEST_WORD);
    unsigned char edits[LONGEST_WORD + 1][LONGEST_WORD + 1] = {{0}};
    for (size_t i = 0; i <= rows; i++) {
        for (size_t j = 0; j <= columns; j++) {
            size_t best = i + j;
            if (i > 0 && j > 0) {
                const size_t differ = lower_case(a[i - 1]) != lower_case(b[j - 1]);
                best = least(least(edits[i - 1][j], edits[i][j - 1]) + 1,
                             edits[i - 1][j - 1] + differ);
            }
            if (i > 1 && j > 1 && lower_case(a[i - 1]) == lower_case(b[j - 2]) &&
                lower_case(a[i - 2]) == lower_case(b[j - 1])) {
                best = least(best, edits[i - 2][j - 2] + 1U);
            }
            edits[i][j] = (unsigned char)best;
        }
    }
    return edits[rows][columns] / (double)(rows > columns ? rows : columns);
}

const char *gw_nearest(const char *word, const char *const *candidates, size_t count) {
    const char *nearest = candidates[0];
    for (size_t i = 1; i < count; i++) {
        if (unlikeness(word, candidates[i]) < unlikeness(word, nearest)) {
            nearest = candidates[i];
        }
    }
    return nearest;
}
