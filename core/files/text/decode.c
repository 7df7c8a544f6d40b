/* From a path to clean UTF-8, whichever editor or spreadsheet saved the file. */
#include "encoding.h"
#include "platform/pages.h"

#include <errno.h>
#include <fcntl.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* One page is judged before the rest is read, so that a large binary file is refused at once. */
enum { HEAD_BYTES = 4096, END_OF_DOS_FILE = 0x1A };

static bloch_status system_failure(const bloch_text *text) {
    if (errno == ENOMEM) {
        return bloch_no_memory(text);
    }
    char buffer[128];
    return BLOCH_BAD_FILE(text, 0, "cannot be read: %s", strerror_r(errno, buffer, sizeof buffer));
}

/* The line of the first zero byte, which `bytes` must have. */
static size_t line_at_zero(bloch_span bytes) {
    size_t line = 1;
    for (const char *c = bytes.start; *c != '\0'; c++) {
        line += *c == '\n' || (*c == '\r' && c[1] != '\n');
    }
    return line;
}

static bloch_status check_head(const bloch_text *text, bloch_span head) {
    if (bloch_has_prefix(head, "\x01pulseq\x02", 8)) {
        return BLOCH_BAD_FILE(text, 1, "this is a binary Pulseq file; save it as text (.seq)");
    }
    if (!bloch_is_wide(head) && memchr(head.start, 0, head.length) != NULL) {
        return BLOCH_BAD_FILE(text, line_at_zero(head), "expected text, got a binary file");
    }
    return BLOCH_OK;
}

/* Reads until `size` bytes are there or the file ends. */
static bloch_status fill(const bloch_text *text, int descriptor, char *bytes, size_t size,
                         size_t *filled) {
    while (*filled < size) {
        const ssize_t count = read(descriptor, bytes + *filled, size - *filled);
        if (count == 0) {
            break;
        }
        if (count > 0) {
            *filled += (size_t)count;
        } else if (errno != EINTR) {
            return system_failure(text);
        }
    }
    return BLOCH_OK;
}

static bloch_status read_bytes(bloch_text *text, int descriptor, size_t size) {
    char head[HEAD_BYTES];
    BLOCH_TRY(fill(text, descriptor, head, size < sizeof head ? size : sizeof head, &text->size));
    BLOCH_TRY(check_head(text, (bloch_span){head, text->size}));
    text->data = bloch_prefer_huge_pages(malloc(size + 1), size);
    if (text->data == NULL) {
        return bloch_no_memory(text);
    }
    memcpy(text->data, head, text->size);
    return fill(text, descriptor, text->data, size, &text->size);
}

static bloch_status read_file(bloch_text *text, size_t max_bytes) {
    /* Asked before opening: to open a pipe can wait for ever, and a device can act on it. */
    struct stat facts;
    if (stat(text->path, &facts) != 0) {
        return system_failure(text);
    }
    if (!S_ISREG(facts.st_mode)) {
        return BLOCH_BAD_FILE(text, 0, "expected a file, got %s",
                              S_ISDIR(facts.st_mode) ? "a directory" : "a pipe, socket or device");
    }
    if ((uintmax_t)facts.st_size > max_bytes) {
        return BLOCH_PAST_LIMIT(text, 0, "the file has %jd bytes, and the limit is %zu",
                                (intmax_t)facts.st_size, max_bytes);
    }
    const int descriptor = open(text->path, O_RDONLY | O_CLOEXEC | O_NOCTTY | O_NONBLOCK);
    if (descriptor < 0) {
        return system_failure(text);
    }
    const bloch_status status = read_bytes(text, descriptor, (size_t)facts.st_size);
    (void)close(descriptor);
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
        char c = data[i];
        const unsigned byte = (unsigned char)c;
        if ((byte >= ' ' && byte < 0x80) || c == '\n' || c == '\t') {
            i++;
        } else if (byte < ' ' && c != '\r' && c != '\f' && c != '\v') {
            return BLOCH_BAD_FILE(text, line, "expected text, got binary data (byte 0x%02X)", byte);
        } else {
            i += replace((bloch_span){data + i, size - i}, &c);
        }
        data[kept] = c;
        kept += c != 0;
        line += c == '\n';
    }
    text->size = kept;
    return BLOCH_OK;
}

bloch_status bloch_load_text(const char *path, size_t max_bytes, bloch_text *text,
                             bloch_error *error) {
    *text = (bloch_text){.path = path, .error = error};
    BLOCH_TRY(bloch_require("file", path, error));
    if (path[0] == '\0') {
        return bloch_fail(error, BLOCH_ERROR_FILE, 0, "file: expected a path, got empty text");
    }
    BLOCH_TRY(read_file(text, max_bytes));
    BLOCH_TRY(bloch_convert_to_utf8(text));
    BLOCH_TRY(normalise(text));
    bloch_span line;
    if (!bloch_next_line(text, &line)) {
        return BLOCH_BAD_FILE(text, 0, "the file is empty");
    }
    bloch_rewind(text);
    return BLOCH_OK;
}
