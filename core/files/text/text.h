/* core/files/text turns a file into lines, words and numbers, for the readers of every format, and
 * saves what a writer has made. Nothing here depends on the locale.
 *
 * A file is loaded whole and cleaned once: whatever its encoding and line ends, a reader sees UTF-8
 * with \n. Readers then point into it and copy nothing until they pack their result.
 *
 *     text    a file in memory, with the place that a reader has reached
 *     span    a piece of a text: a line, a word or a cell
 *     blame   an error message that starts with the file's path and line
 *     pair    a key and its value, from a header line; packed for the caller, it is an entry */
#ifndef BLOCH_FILES_TEXT_H
#define BLOCH_FILES_TEXT_H

#include "base/error.h"
#include "base/report.h"
#include "platform/compiler.h"

#include <stdbool.h>
#include <string.h>

/* The most samples of one shape, in any format: 50 s of RF on a raster of 1 us. */
enum { BLOCH_MAX_SHAPE_SAMPLES = 50000000 };

/* It has no terminating zero. */
typedef struct bloch_span {
    const char *start;
    size_t length;
} bloch_span;

/* The caller sets the first four fields, and zeroes the rest. */
typedef struct bloch_text {
    const char *path;
    bloch_error *error;
    bloch_reporter *reporter;
    bool accepts_binary; /* a file in Pulseq's binary format is loaded, not refused */
    bool binary;         /* it is one: `data` has its bytes as they are, and a "line" is a byte */
    unsigned turns;      /* calls of bloch_poll_text */
    char *data;          /* UTF-8, with \n between lines and no other control character but tabs */
    size_t size;
    size_t position; /* of the next line */
    size_t line;     /* the number of the line last read, from 1 */
    /* The first line on which a number had each kind of mark, or 0 if none has. */
    size_t point_line;    /* a decimal point */
    size_t comma_line;    /* a comma that can only be decimal, as in 0,5 */
    size_t doubtful_line; /* a comma that could also group thousands, as in 1,023 */
} bloch_text;

/* ---- storage.c ---- */

/* Reads a regular file of at most `max_bytes`, in any usual encoding. Whether it succeeds or not,
 * the caller frees text->data. */
bloch_status bloch_load_text(bloch_text *text, size_t max_bytes);

/* Refuses a path that is NULL or empty. */
bloch_status bloch_require_path(const bloch_text *text);

/* Replaces the file at text->path by text->data, whole or not at all. */
bloch_status bloch_save_text(const bloch_text *text);

/* ---- text.c ---- */

/* bloch_poll for each turn of a loop over lines or numbers: it seldom reads the clock. */
static inline bloch_status bloch_poll_text(bloch_text *text, double fraction) {
    enum { TURNS_PER_POLL = 1024 };
    return ++text->turns % TURNS_PER_POLL != 0 ? BLOCH_OK
                                               : bloch_poll(text->reporter, fraction, text->error);
}

/* The next line that is not blank, trimmed; false at the end. */
bool bloch_next_line(bloch_text *text, bloch_span *line);
void bloch_rewind(bloch_text *text);

/* True if the line last read is the file's last and lacks its newline, as in a truncated file. */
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

/* Of an ASCII letter, in every locale. */
int bloch_lower_case(char c);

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
void bloch_blame(const bloch_text *text, size_t line, const char *format, ...) BLOCH_PRINTF(3, 4);

/* Keeps the warning "path, line N: cause" for the end of the call, as BLOCH_WARNING_DOUBTFUL. */
void bloch_doubt(const bloch_text *text, size_t line, const char *format, ...) BLOCH_PRINTF(3, 4);

/* bloch_blame with a status to return. As macros they show static analysers that it is a failure.
 */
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
