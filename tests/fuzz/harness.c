#include "harness.h"

#include "files/text/text.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

/* A machine with 256 KiB: long sequences meet the limit, and each run stays short. */
size_t bloch_memory_limit(void) {
    return 256 << 10;
}

void require(bool holds, const char *what) {
    if (!holds) {
        fprintf(stderr, "expected %s\n", what);
        abort();
    }
}

const char *as_file(const uint8_t *data, size_t size) {
    static int descriptor = -1;
    static char path[32];
    if (descriptor < 0) {
        descriptor = memfd_create("input", 0);
        snprintf(path, sizeof path, "/proc/self/fd/%d", descriptor);
    }
    require(pwrite(descriptor, data, size, 0) == (ssize_t)size &&
                ftruncate(descriptor, (off_t)size) == 0,
            "a file in memory");
    return path;
}

static void check_utf8(const char *string) {
    for (bloch_span rest = bloch_span_of(string); rest.length > 0;) {
        const size_t length = bloch_character_length(rest);
        require(length > 0, "UTF-8");
        rest = bloch_skip(rest, length);
    }
}

void check_refusal(bloch_status status, const bloch_error *error, const char *path) {
    require(status == BLOCH_ERROR_FILE || status == BLOCH_ERROR_LIMIT, "a file or limit error");
    require(strncmp(error->message, path, strlen(path)) == 0, "the path in the message");
    check_utf8(error->message);
}

void check_finite(const double *values, size_t count) {
    for (size_t i = 0; values != NULL && i < count; i++) {
        require(isfinite(values[i]), "finite values");
    }
}

void check_entries(const bloch_entry *entries, size_t count) {
    for (size_t i = 0; i < count; i++) {
        require(entries[i].key[0] != '\0', "a key");
        require(i == 0 || strcmp(entries[i].key, entries[i - 1].key) != 0, "unique keys");
        require((entries[i].numbers != NULL) == (entries[i].number_count > 0), "counted numbers");
        check_utf8(entries[i].key);
        check_utf8(entries[i].text);
        check_finite(entries[i].numbers, entries[i].number_count);
    }
}
