/* The one way in which a file becomes lines, words and numbers, and in which it gets the blame. */
#ifndef BLOCH_FILES_TEXT_H
#define BLOCH_FILES_TEXT_H

#include "base/error.h"

#include <stdbool.h>
#include <string.h>

/* The most samples of one shape, in any format: 50 s of RF on a raster of 1 us. */
enum { BLOCH_MAX_SHAPE_SAMPLES = 50000000 };

/* A stretch of a text. It has no terminator. */
typedef struct bloch_span {
    const char *start;
    size_t length;
} bloch_span;

typedef struct bloch_text {
    const char *path;
    bloch_error *error;
    char *data; /* UTF-8, with \n between lines and no other control character but tabs */
    size_t size;
    size_t position; /* of the next line */
    size_t line;     /* the number of the line last read, from 1 */
    /* The first line, or 0, on which a number had a point, a comma that must be a decimal one, and
     * a comma that could also group thousands. */
    size_t point_line;
    size_t comma_line;
    size_t doubtful_line;
} bloch_text;

/* ---- decode.c ---- */

/* Reads a regular file of at most `max_bytes`, in any usual encoding. Whether it succeeds or not,
 * the caller frees text->data. */
bloch_status bloch_load_text(const char *path, size_t max_bytes, bloch_text *text,
                             bloch_error *error);

/* ---- text.c ---- */

/* The next line that is not blank, trimmed; false at the end. */
bool bloch_next_line(bloch_text *text, bloch_span *line);
void bloch_rewind(bloch_text *text);

/* True if the line last read is the file's last and lacks its newline, as a cut would leave it. */
bool bloch_line_is_open(const bloch_text *text);

/* Takes the next word between blanks off the front of `rest`; it is empty when none is left. */
bloch_span bloch_next_word(bloch_span *rest);

bloch_span bloch_span_of(const char *string);
bloch_span bloch_trim(bloch_span span);
bloch_span bloch_skip(bloch_span span, size_t count);

/* What precedes the first `mark`, or all of `span`, trimmed. */
bloch_span bloch_before(bloch_span span, const char *mark);

/* What follows the first `mark`, or nothing, trimmed. */
bloch_span bloch_after(bloch_span span, const char *mark);

/* These four ignore the case of ASCII letters, in every locale. `words` has blanks between. */
bool bloch_equals(bloch_span span, const char *word);
bool bloch_is_one_of(bloch_span span, const char *words);
bool bloch_starts_with(bloch_span span, const char *prefix);
bool bloch_contains(bloch_span span, const char *part);

/* Compares bytes, zeros too. */
static inline bool bloch_has_prefix(bloch_span span, const char *bytes, size_t length) {
    return span.length >= length && memcmp(span.start, bytes, length) == 0;
}

static inline bool bloch_is_digit(char c) {
    return c >= '0' && c <= '9';
}

static inline bool bloch_is_blank(char c) {
    return c == ' ' || c == '\t';
}

/* The length of the valid UTF-8 character at the front of `span`, or 0. */
size_t bloch_character_length(bloch_span span);

/* The start of a span as a string for a message. */
typedef struct bloch_excerpt {
    char string[64];
} bloch_excerpt;
bloch_excerpt bloch_quote(bloch_span span);

/* Writes the error "path, line N: cause". Line 0 is the whole file. */
void bloch_blame(const bloch_text *text, size_t line, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* The same with a status to return. As macros they show static analysers that it is a failure. */
#define BLOCH_BAD_FILE(...) (bloch_blame(__VA_ARGS__), (bloch_status)BLOCH_ERROR_FILE)
#define BLOCH_PAST_LIMIT(...) (bloch_blame(__VA_ARGS__), (bloch_status)BLOCH_ERROR_LIMIT)

static inline bloch_status bloch_no_memory(const bloch_text *text) {
    return BLOCH_PAST_LIMIT(text, 0, "out of memory");
}

/* ---- number.c ---- */

/* True if all of `word` is a finite decimal number, with a point or a comma as its mark. */
bool bloch_parse_number(bloch_span word, double *value);

/* The same for a field called `name` on the current line, which gets the blame if it is none. */
bloch_status bloch_read_number(bloch_text *text, bloch_span word, const char *name, double *value);

/* After the last number: refuses a file whose commas may group thousands. */
bloch_status bloch_check_decimal_marks(const bloch_text *text);

#endif
