#include "encoding.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

typedef struct encoding {
    size_t unit; /* bytes: 1 for Windows-1252, 2 for UTF-16, 4 for UTF-32 */
    bool big_endian;
} encoding;

enum { HIGH_SURROGATE = 0xD800, LOW_SURROGATE = 0xDC00, AFTER_SURROGATES = 0xE000 };
enum { LAST_CHARACTER = 0x10FFFF, NO_CHARACTER };

/* Without a byte-order mark, UTF-16 shows in the zero half of its first two characters. */
static encoding encoding_of(bloch_span bytes) {
    const char *b = bytes.start;
    if (bloch_has_prefix(bytes, "\xFF\xFE\0\0", 4) || bloch_has_prefix(bytes, "\0\0\xFE\xFF", 4)) {
        return (encoding){4, b[0] == 0};
    }
    if (bloch_has_prefix(bytes, "\xFF\xFE", 2) ||
        (bytes.length >= 4 && b[0] && !b[1] && b[2] && !b[3])) {
        return (encoding){2, false};
    }
    if (bloch_has_prefix(bytes, "\xFE\xFF", 2) ||
        (bytes.length >= 4 && !b[0] && b[1] && !b[2] && b[3])) {
        return (encoding){2, true};
    }
    return (encoding){1, false};
}

bool bloch_is_wide(bloch_span bytes) {
    return encoding_of(bytes).unit > 1;
}

static bloch_status test_utf8(const bloch_text *text, bool *is_utf8) {
    const bloch_span bytes = {text->data, text->size};
    *is_utf8 = false;
    for (size_t i = 0; i < bytes.length;) {
        BLOCH_TRY(bloch_poll(text->reporter, 0, text->error));
        for (const size_t end = bloch_end_of_stretch(i, bytes.length); i < end;) {
            const bool ascii = (unsigned char)bytes.start[i] < 0x80;
            const size_t length = ascii ? 1 : bloch_character_length(bloch_skip(bytes, i));
            if (length == 0) {
                return BLOCH_OK;
            }
            i += length;
        }
    }
    *is_utf8 = true;
    return BLOCH_OK;
}

static uint32_t take_unit(bloch_span *rest, encoding from) {
    if (rest->length < from.unit) {
        return NO_CHARACTER;
    }
    uint32_t code = 0;
    for (size_t i = 0; i < from.unit; i++) {
        code = code << 8 | (unsigned char)rest->start[from.big_endian ? i : from.unit - 1 - i];
    }
    *rest = bloch_skip(*rest, from.unit);
    return code;
}

/* Returns more than LAST_CHARACTER for bytes that are no character. */
static uint32_t take_character(bloch_span *rest, encoding from) {
    /* Where Windows-1252 differs from Latin-1, whose bytes are their own code points. */
    static const uint16_t windows[] = {
        0x20AC, 0x0081, 0x201A, 0x0192, 0x201E, 0x2026, 0x2020, 0x2021, 0x02C6, 0x2030, 0x0160,
        0x2039, 0x0152, 0x008D, 0x017D, 0x008F, 0x0090, 0x2018, 0x2019, 0x201C, 0x201D, 0x2022,
        0x2013, 0x2014, 0x02DC, 0x2122, 0x0161, 0x203A, 0x0153, 0x009D, 0x017E, 0x0178};
    const uint32_t code = take_unit(rest, from);
    if (from.unit == 1) {
        return code >= 0x80 && code < 0xA0 ? windows[code - 0x80] : code;
    }
    if (code < HIGH_SURROGATE || code >= AFTER_SURROGATES) {
        return code;
    }
    const uint32_t low = take_unit(rest, from);
    const bool paired = code < LOW_SURROGATE && low >= LOW_SURROGATE && low < AFTER_SURROGATES;
    return paired ? 0x10000 + ((code - HIGH_SURROGATE) << 10) + (low - LOW_SURROGATE)
                  : NO_CHARACTER;
}

/* Returns the length of the character in UTF-8, and writes it unless `out` is NULL. */
static size_t put_utf8(uint32_t code, char *out) {
    static const uint32_t leads[] = {0, 0xC0, 0xE0, 0xF0};
    const size_t more = (size_t)(code >= 0x80) + (code >= 0x800) + (code >= 0x10000);
    for (size_t i = 0; out != NULL && i <= more; i++) {
        const uint32_t bits = code >> 6 * (more - i);
        out[i] = (char)(i == 0 ? leads[more] | bits : 0x80 | (bits & 0x3F));
    }
    return more + 1;
}

/* Measures the UTF-8 of the text, and writes it unless `out` is NULL. */
static bloch_status transcode(bloch_text *text, encoding from, char *out, size_t *size) {
    size_t line = 1;
    *size = 0;
    for (bloch_span rest = {text->data, text->size}; rest.length > 0;) {
        BLOCH_TRY(bloch_poll_text(text, 0));
        const uint32_t code = take_character(&rest, from);
        if (code > LAST_CHARACTER) {
            return BLOCH_BAD_FILE(
                text, line, "this is not UTF-%zu: the file is binary, or cut short", 8 * from.unit);
        }
        line += code == '\n';
        *size += put_utf8(code, out != NULL ? out + *size : NULL);
    }
    return BLOCH_OK;
}

bloch_status bloch_convert_to_utf8(bloch_text *text) {
    const bloch_span bytes = {text->data, text->size};
    const encoding from = encoding_of(bytes);
    bool is_utf8 = false;
    if (from.unit == 1) {
        BLOCH_TRY(test_utf8(text, &is_utf8));
    }
    if (is_utf8) {
        return BLOCH_OK;
    }
    /* What is not UTF-8 is taken for Windows-1252. Numbers are ASCII in every code page, so a wrong
     * guess spoils a comment at worst. */
    if (from.unit == 1 && bloch_has_prefix(bytes, "\xEF\xBB\xBF", 3)) {
        memset(text->data, ' ', 3); /* a byte-order mark, left from when the file was UTF-8 */
    }
    size_t size = 0;
    BLOCH_TRY(transcode(text, from, NULL, &size));
    char *converted = malloc(size + 1);
    if (converted == NULL) {
        return bloch_no_memory(text);
    }
    const bloch_status status = transcode(text, from, converted, &size);
    free(text->data);
    text->data = converted;
    text->size = size;
    return status;
}
