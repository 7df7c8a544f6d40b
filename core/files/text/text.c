/* Lines, words and messages. Nothing here asks the locale. */
#include "text.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

bool bloch_next_line(bloch_text *text, bloch_span *line) {
    while (text->position < text->size) {
        const char *start = text->data + text->position;
        const size_t left = text->size - text->position;
        const char *end = memchr(start, '\n', left);
        const size_t length = end != NULL ? (size_t)(end - start) : left;
        text->position += length + 1;
        text->line++;
        *line = bloch_trim((bloch_span){start, length});
        if (line->length > 0) {
            return true;
        }
    }
    return false;
}

void bloch_rewind(bloch_text *text) {
    text->position = 0;
    text->line = 0;
}

bool bloch_line_is_open(const bloch_text *text) {
    return text->position > text->size;
}

bloch_span bloch_next_word(bloch_span *rest) {
    size_t start = 0;
    while (start < rest->length && bloch_is_blank(rest->start[start])) {
        start++;
    }
    size_t end = start;
    while (end < rest->length && !bloch_is_blank(rest->start[end])) {
        end++;
    }
    const bloch_span word = {rest->start + start, end - start};
    *rest = bloch_skip(*rest, end);
    return word;
}

bloch_span bloch_span_of(const char *string) {
    return (bloch_span){string, strlen(string)};
}

bloch_span bloch_trim(bloch_span span) {
    while (span.length > 0 && bloch_is_blank(span.start[0])) {
        span = bloch_skip(span, 1);
    }
    while (span.length > 0 && bloch_is_blank(span.start[span.length - 1])) {
        span.length--;
    }
    return span;
}

bloch_span bloch_skip(bloch_span span, size_t count) {
    return (bloch_span){span.start + count, span.length - count};
}

/* Where `mark` first stands in `span`, or else the length of `span`. */
static size_t find(bloch_span span, const char *mark) {
    const size_t length = strlen(mark);
    for (bloch_span rest = span; rest.length >= length; rest = bloch_skip(rest, 1)) {
        const char *first = memchr(rest.start, mark[0], rest.length);
        if (first == NULL) {
            break;
        }
        rest = bloch_skip(rest, (size_t)(first - rest.start));
        if (bloch_has_prefix(rest, mark, length)) {
            return span.length - rest.length;
        }
    }
    return span.length;
}

bloch_span bloch_before(bloch_span span, const char *mark) {
    return bloch_trim((bloch_span){span.start, find(span, mark)});
}

bloch_span bloch_after(bloch_span span, const char *mark) {
    const size_t place = find(span, mark);
    return bloch_trim(bloch_skip(span, place < span.length ? place + strlen(mark) : place));
}

int bloch_lower_case(char c) {
    return c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c;
}

static bool same_letters(const char *a, const char *b, size_t length) {
    for (size_t i = 0; i < length; i++) {
        if (bloch_lower_case(a[i]) != bloch_lower_case(b[i])) {
            return false;
        }
    }
    return true;
}

bool bloch_equals(bloch_span span, const char *word) {
    return span.length == strlen(word) && same_letters(span.start, word, span.length);
}

bool bloch_is_one_of(bloch_span span, const char *words) {
    bloch_span rest = bloch_span_of(words);
    while (rest.length > 0) {
        const bloch_span word = bloch_next_word(&rest);
        if (word.length == span.length && same_letters(span.start, word.start, span.length)) {
            return true;
        }
    }
    return false;
}

bool bloch_starts_with(bloch_span span, const char *prefix) {
    const size_t length = strlen(prefix);
    return span.length >= length && same_letters(span.start, prefix, length);
}

bool bloch_contains(bloch_span span, const char *part) {
    const size_t length = strlen(part);
    for (size_t i = 0; i + length <= span.length; i++) {
        if (same_letters(span.start + i, part, length)) {
            return true;
        }
    }
    return false;
}

size_t bloch_character_length(bloch_span span) {
    const unsigned char *bytes = (const unsigned char *)span.start;
    const unsigned lead = bytes[0];
    if (lead < 0x80) {
        return 1;
    }
    const size_t length = 2U + (lead >= 0xE0) + (lead >= 0xF0);
    if (lead < 0xC2 || lead > 0xF4 || length > span.length) {
        return 0;
    }
    unsigned code = lead & (0x7FU >> length);
    for (size_t i = 1; i < length; i++) {
        if ((bytes[i] & 0xC0) != 0x80) {
            return 0;
        }
        code = code << 6 | (bytes[i] & 0x3FU);
    }
    static const unsigned least[] = {0, 0, 0x80, 0x800, 0x10000};
    const bool surrogate = code >= 0xD800 && code <= 0xDFFF;
    return code < least[length] || code > 0x10FFFF || surrogate ? 0 : length;
}

/* Copies as much of `span` as fits, as valid UTF-8 on one line, with "..." for the rest. */
static void copy_printable(bloch_span span, char *string, size_t size) {
    static const char dots[] = "...";
    size_t used = 0;
    while (span.length > 0 && used + 4 + sizeof dots <= size) {
        size_t length = bloch_character_length(span);
        if (length == 0 || (unsigned char)span.start[0] < ' ') {
            string[used] = span.start[0] == '\t' ? ' ' : '?';
            length = 1;
        } else {
            memcpy(string + used, span.start, length);
        }
        used += length;
        span = bloch_skip(span, length);
    }
    string[used] = '\0';
    if (span.length > 0) {
        memcpy(string + used, dots, sizeof dots);
    }
}

bloch_excerpt bloch_quote(bloch_span span) {
    bloch_excerpt excerpt = {""};
    copy_printable(span, excerpt.string, sizeof excerpt.string);
    return excerpt;
}

BLOCH_PRINTF(4, 0)
static void write_message(const bloch_text *text, size_t line, bloch_error *message,
                          const char *format, va_list arguments) {
    /* Half of a message is for the cause. A longer path keeps its end, which names the file. */
    enum { CAUSE_SIZE = 500, PATH_SIZE = 480, PATH_KEPT = PATH_SIZE - 8 };
    char cause[CAUSE_SIZE];
    (void)vsnprintf(cause, sizeof cause, format, arguments);
    const bloch_span whole = bloch_span_of(text->path);
    const size_t dropped = whole.length > PATH_KEPT ? whole.length - PATH_KEPT : 0;
    char path[PATH_SIZE];
    copy_printable(bloch_skip(whole, dropped), path, sizeof path);
    char place[32] = "";
    if (line > 0) {
        (void)snprintf(place, sizeof place, ", %s %zu", text->binary ? "byte" : "line", line);
    }
    (void)bloch_fail(message, BLOCH_ERROR_FILE, line, "%s%s%s: %s", dropped > 0 ? "..." : "", path,
                     place, cause);
}

void bloch_blame(const bloch_text *text, size_t line, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    write_message(text, line, text->error, format, arguments);
    va_end(arguments);
}

void bloch_doubt(const bloch_text *text, size_t line, const char *format, ...) {
    bloch_error doubt;
    va_list arguments;
    va_start(arguments, format);
    write_message(text, line, &doubt, format, arguments);
    va_end(arguments);
    bloch_note_warning(text->reporter, BLOCH_WARNING_DOUBTFUL, "%s", doubt.message);
}
