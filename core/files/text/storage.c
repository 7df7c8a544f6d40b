/* From a path to clean UTF-8, whichever editor or spreadsheet saved the file, and back. */
#include "encoding.h"
#include "platform/file.h"
#include "platform/pages.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

/* One page is judged before the rest is read, so that a large binary file is refused at once. */
enum { HEAD_BYTES = 4096, END_OF_DOS_FILE = 0x1A };

static bloch_status check_read(const bloch_text *text, int failure) {
    if (failure == ENOMEM) {
        return bloch_no_memory(text);
    }
    return failure == 0 ? BLOCH_OK
                        : BLOCH_BAD_FILE(text, 0, "cannot be read: %s",
                                         bloch_describe_failure(failure).string);
}

/* The line of the first zero byte, which `bytes` must have. */
static size_t line_at_zero(bloch_span bytes) {
    size_t line = 1;
    for (const char *c = bytes.start; *c != '\0'; c++) {
        line += *c == '\n' || (*c == '\r' && c[1] != '\n');
    }
    return line;
}

static bloch_status check_head(bloch_text *text, bloch_span head) {
    if (bloch_has_prefix(head, "\x01pulseq\x02", 8)) {
        text->binary = text->accepts_binary;
        return text->binary ? BLOCH_OK
                            : BLOCH_BAD_FILE(text, 1, "expected text, got a binary Pulseq file");
    }
    if (bloch_has_prefix(head, "\x1F\x8B", 2)) {
        return BLOCH_BAD_FILE(text, 1, "the file is compressed by gzip: unpack it with gunzip");
    }
    if (bloch_has_prefix(head, "PK\x03\x04", 4)) {
        return BLOCH_BAD_FILE(text, 1,
                              "expected text, got a binary zip archive: unpack it, or save a "
                              "spreadsheet as CSV");
    }
    if (!bloch_is_wide(head) && memchr(head.start, 0, head.length) != NULL) {
        return BLOCH_BAD_FILE(text, line_at_zero(head), "expected text, got a binary file");
    }
    return BLOCH_OK;
}

bloch_status bloch_require_path(const bloch_text *text) {
    BLOCH_TRY(bloch_require("file", text->path, text->error));
    if (text->path[0] == '\0') {
        return bloch_fail(text->error, BLOCH_ERROR_FILE, 0,
                          "file: expected a path, got empty text");
    }
    return BLOCH_OK;
}

static bloch_status require_regular(const bloch_text *text, const bloch_file_facts *facts) {
    if (facts->kind != BLOCH_REGULAR_FILE) {
        return BLOCH_BAD_FILE(text, 0, "expected a file, got %s",
                              facts->kind == BLOCH_DIRECTORY ? "a directory"
                                                             : "a pipe, socket or device");
    }
    return BLOCH_OK;
}

static bloch_status read_bytes(bloch_text *text, bloch_input_file file, size_t size) {
    char head[HEAD_BYTES];
    size_t count = 0;
    BLOCH_TRY(check_read(
        text, bloch_read_file(file, head, size < sizeof head ? size : sizeof head, &count)));
    BLOCH_TRY(check_head(text, (bloch_span){head, count}));
    text->data = bloch_prefer_huge_pages(malloc(size + 1), size);
    if (text->data == NULL) {
        return bloch_no_memory(text);
    }
    memcpy(text->data, head, count);
    for (text->size = count; count > 0 && text->size < size; text->size += count) {
        BLOCH_TRY(bloch_poll(text->reporter, 0, text->error));
        const size_t wanted = bloch_end_of_stretch(text->size, size) - text->size;
        BLOCH_TRY(check_read(text, bloch_read_file(file, text->data + text->size, wanted, &count)));
    }
    return BLOCH_OK;
}

static bloch_status read_file(bloch_text *text, size_t max_bytes) {
    bloch_file_facts facts = {.size = 0};
    BLOCH_TRY(check_read(text, bloch_inspect_file(text->path, &facts)));
    BLOCH_TRY(require_regular(text, &facts));
    if (facts.size > max_bytes) {
        return BLOCH_PAST_LIMIT(text, 0, "the file has %ju bytes, and the limit is %zu", facts.size,
                                max_bytes);
    }
    bloch_input_file file = {0};
    BLOCH_TRY(check_read(text, bloch_open_file(text->path, &file)));
    const bloch_status status = read_bytes(text, file, (size_t)facts.size);
    bloch_close_file(file);
    return status;
}

/* What word processors and web pages put in place of plain characters; 0 is nothing. */
static const struct {
    const char *fancy;
    char plain;
} replacements[] = {
    {"\r\n", '\n'},        {"\r", '\n'},        {"\f", ' '},
    {"\v", ' '},           {"\xEF\xBB\xBF", 0}, /* byte-order mark */
    {"\xE2\x80\x8B", 0},                        /* space of zero width */
    {"\xC2\xA0", ' '},                          /* no-break space */
    {"\xE2\x80\xAF", ' '},                      /* narrow no-break space */
    {"\xE2\x88\x92", '-'},                      /* minus sign */
};

/* Returns how many bytes at the front of `rest` become the one in `plain`. */
static size_t replace(bloch_span rest, char *plain) {
    for (size_t i = 0; i < sizeof replacements / sizeof *replacements; i++) {
        const size_t length = strlen(replacements[i].fancy);
        if (bloch_has_prefix(rest, replacements[i].fancy, length)) {
            *plain = replacements[i].plain;
            return length;
        }
    }
    return 1;
}

static bloch_status normalise(bloch_text *text) {
    char *data = text->data;
    const size_t size = text->size - (text->size > 0 && data[text->size - 1] == END_OF_DOS_FILE);
    size_t kept = 0;
    size_t line = 1;
    for (size_t i = 0; i < size;) {
        BLOCH_TRY(bloch_poll(text->reporter, 0, text->error));
        for (const size_t end = bloch_end_of_stretch(i, size); i < end;) {
            char c = data[i];
            const unsigned byte = (unsigned char)c;
            if ((byte >= ' ' && byte < 0x80) || c == '\n' || c == '\t') {
                i++;
            } else if (byte < ' ' && c != '\r' && c != '\f' && c != '\v') {
                return BLOCH_BAD_FILE(text, line, "expected text, got binary data (byte 0x%02X)",
                                      byte);
            } else {
                i += replace((bloch_span){data + i, size - i}, &c);
            }
            data[kept] = c;
            kept += c != 0;
            line += c == '\n';
        }
    }
    text->size = kept;
    return BLOCH_OK;
}

bloch_status bloch_load_text(bloch_text *text, size_t max_bytes) {
    BLOCH_TRY(bloch_require_path(text));
    BLOCH_TRY(read_file(text, max_bytes));
    if (text->binary) {
        return BLOCH_OK;
    }
    BLOCH_TRY(bloch_convert_to_utf8(text));
    BLOCH_TRY(normalise(text));
    bloch_span line;
    if (!bloch_next_line(text, &line)) {
        return BLOCH_BAD_FILE(text, 0, "the file is empty");
    }
    bloch_rewind(text);
    return BLOCH_OK;
}

bloch_status bloch_save_text(const bloch_text *text) {
    BLOCH_TRY(bloch_require_path(text));
    bloch_file_facts facts = {.size = 0};
    if (bloch_inspect_file(text->path, &facts) == 0) {
        BLOCH_TRY(require_regular(text, &facts));
    }
    const int failure = bloch_replace_file(text->path, text->data, text->size);
    return failure == 0 ? BLOCH_OK
                        : BLOCH_BAD_FILE(text, 0, "cannot be written: %s",
                                         bloch_describe_failure(failure).string);
}
