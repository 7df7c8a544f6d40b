/* Reading and replacing files. A function that can fail returns 0, or else a code of errno.h.
 * On Windows a path is UTF-8, or failing that, in the system's code page. */
#ifndef BLOCH_PLATFORM_FILE_H
#define BLOCH_PLATFORM_FILE_H

#include <stddef.h>
#include <stdint.h>
#include <string.h>

/* What may stand between the folders of a path. */
#ifdef _WIN32
#define BLOCH_SEPARATORS "/\\"
#else
#define BLOCH_SEPARATORS "/"
#endif

/* What follows the last folder of a path. */
static inline const char *bloch_file_name(const char *path) {
    for (const char *end; (end = strpbrk(path, BLOCH_SEPARATORS)) != NULL;) {
        path = end + 1;
    }
    return path;
}

typedef struct bloch_file_facts {
    enum { BLOCH_REGULAR_FILE, BLOCH_DIRECTORY, BLOCH_SPECIAL_FILE /* such as a pipe */ } kind;
    uintmax_t size; /* in bytes */
} bloch_file_facts;

/* Follows symbolic links, and opens nothing: to open a pipe can wait for ever, and to open a device
 * can act on it. */
int bloch_inspect_file(const char *path, bloch_file_facts *facts);

typedef struct bloch_input_file {
    int descriptor;
} bloch_input_file;

int bloch_open_file(const char *path, bloch_input_file *file);
void bloch_close_file(bloch_input_file file);

/* Reads the next `size` bytes. `*count` is less than that only at the end of the file. */
int bloch_read_file(bloch_input_file file, char *bytes, size_t size, size_t *count);

/* Makes `bytes` the content of a regular file, which need not exist. If that fails, nothing has
 * changed. A symbolic link is followed, and an existing file keeps its permissions. */
int bloch_replace_file(const char *path, const char *bytes, size_t size);

/* The system's words for a code, such as "No space left on device". */
typedef struct bloch_system_message {
    char string[128];
} bloch_system_message;
bloch_system_message bloch_describe_failure(int code);

#endif
