/* Files on Windows, whose names are UTF-16. As on POSIX, a file is replaced by writing a draft
 * beside it and renaming that. */
#include "system.h"

#include "file.h"

#ifdef _WIN32
#include <errno.h>
#include <fcntl.h>
#include <io.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <wchar.h>

/* One call reads or writes at most MOST_BYTES, since its count has 32 bits. */
enum { LONGEST_PATH = 32767, DRAFT_NAME = 48, MOST_DRAFTS = 10000, MOST_BYTES = 1 << 24 };
enum { SHARE_ALL = FILE_SHARE_READ | FILE_SHARE_WRITE | FILE_SHARE_DELETE };

static int last_failure(void) {
    switch (GetLastError()) {
    case ERROR_FILE_NOT_FOUND:
    case ERROR_PATH_NOT_FOUND:
    case ERROR_INVALID_DRIVE:
    case ERROR_BAD_NETPATH:
    case ERROR_BAD_NET_NAME:
    case ERROR_BAD_PATHNAME:
        return ENOENT;
    case ERROR_INVALID_NAME:
        return EINVAL;
    case ERROR_DIRECTORY:
        return ENOTDIR;
    case ERROR_ACCESS_DENIED:
        return EACCES;
    case ERROR_SHARING_VIOLATION:
    case ERROR_LOCK_VIOLATION:
        return EBUSY;
    case ERROR_FILE_EXISTS:
    case ERROR_ALREADY_EXISTS:
        return EEXIST;
    case ERROR_WRITE_PROTECT:
        return EROFS;
    case ERROR_DISK_FULL:
    case ERROR_HANDLE_DISK_FULL:
        return ENOSPC;
    case ERROR_FILENAME_EXCED_RANGE:
    case ERROR_INSUFFICIENT_BUFFER:
        return ENAMETOOLONG;
    case ERROR_TOO_MANY_OPEN_FILES:
        return EMFILE;
    case ERROR_NOT_ENOUGH_MEMORY:
    case ERROR_OUTOFMEMORY:
        return ENOMEM;
    default:
        return EIO;
    }
}

/* Too large for the stack of a host's thread. */
typedef struct wide_path {
    wchar_t name[LONGEST_PATH + 1];
    wchar_t spare[LONGEST_PATH + 1 + DRAFT_NAME];
} wide_path;

static bool has_prefix(const wchar_t *name, const wchar_t *prefix) {
    return wcsncmp(name, prefix, wcslen(prefix)) == 0;
}

/* Gives the full name, with the prefix that lifts the limit of 260 characters. */
static int widen(const char *path, wide_path *wide) {
    static const wchar_t on_drive[] = L"\\\\?\\";
    static const wchar_t on_server[] = L"\\\\?\\UNC";
    if (!MultiByteToWideChar(CP_UTF8, MB_ERR_INVALID_CHARS, path, -1, wide->name, LONGEST_PATH) &&
        !MultiByteToWideChar(CP_ACP, 0, path, -1, wide->name, LONGEST_PATH)) {
        return last_failure();
    }
    const DWORD length = GetFullPathNameW(wide->name, LONGEST_PATH, wide->spare, NULL);
    if (length == 0 || length + wcslen(on_server) > LONGEST_PATH) {
        return length == 0 ? last_failure() : ENAMETOOLONG;
    }
    const wchar_t *full = wide->spare;
    if (has_prefix(full, on_drive) || has_prefix(full, L"\\\\.\\")) {
        wcscpy(wide->name, full);
    } else if (has_prefix(full, L"\\\\")) {
        wcscat(wcscpy(wide->name, on_server), full + 1);
    } else {
        wcscat(wcscpy(wide->name, on_drive), full);
    }
    return 0;
}

/* Asks for no access, so that another program's lock is no obstacle. It follows links. */
static HANDLE open_to_ask(const wchar_t *name) {
    return CreateFileW(name, 0, SHARE_ALL, NULL, OPEN_EXISTING, FILE_FLAG_BACKUP_SEMANTICS, NULL);
}

static int inspect(const wchar_t *name, bloch_file_facts *facts) {
    *facts = (bloch_file_facts){.kind = BLOCH_SPECIAL_FILE};
    /* The full name of a pipe, or of a device such as NUL or COM1, starts so. */
    if (has_prefix(name, L"\\\\.\\")) {
        return 0;
    }
    const HANDLE file = open_to_ask(name);
    if (file == INVALID_HANDLE_VALUE) {
        return last_failure();
    }
    int failure = 0;
    BY_HANDLE_FILE_INFORMATION found;
    if (GetFileType(file) == FILE_TYPE_DISK) {
        if (GetFileInformationByHandle(file, &found)) {
            const bool is_folder = (found.dwFileAttributes & FILE_ATTRIBUTE_DIRECTORY) != 0;
            facts->kind = is_folder ? BLOCH_DIRECTORY : BLOCH_REGULAR_FILE;
            facts->size = (uintmax_t)found.nFileSizeHigh << 32 | found.nFileSizeLow;
        } else {
            failure = last_failure();
        }
    }
    CloseHandle(file);
    return failure;
}

int bloch_inspect_file(const char *path, bloch_file_facts *facts) {
    wide_path *wide = malloc(sizeof *wide);
    int failure = wide == NULL ? ENOMEM : widen(path, wide);
    if (failure == 0) {
        failure = inspect(wide->name, facts);
    }
    free(wide);
    return failure;
}

int bloch_open_file(const char *path, bloch_input_file *file) {
    wide_path *wide = malloc(sizeof *wide);
    int failure = wide == NULL ? ENOMEM : widen(path, wide);
    if (failure == 0) {
        file->descriptor = _wopen(wide->name, _O_RDONLY | _O_BINARY | _O_NOINHERIT);
        failure = file->descriptor < 0 ? errno : 0;
    }
    free(wide);
    return failure;
}

void bloch_close_file(bloch_input_file file) {
    (void)_close(file.descriptor);
}

static unsigned next_count(size_t left) {
    return left < MOST_BYTES ? (unsigned)left : MOST_BYTES;
}

int bloch_read_file(bloch_input_file file, char *bytes, size_t size, size_t *count) {
    for (*count = 0; *count < size;) {
        const int got = _read(file.descriptor, bytes + *count, next_count(size - *count));
        if (got <= 0) {
            return got == 0 ? 0 : errno;
        }
        *count += (size_t)got;
    }
    return 0;
}

/* Where the file system cannot tell a file's final name, it has no links either. */
static void follow_links(wide_path *wide) {
    const HANDLE file = open_to_ask(wide->name);
    if (file != INVALID_HANDLE_VALUE) {
        const DWORD length = GetFinalPathNameByHandleW(file, wide->spare, LONGEST_PATH, 0);
        if (length > 0 && length < LONGEST_PATH) {
            wcscpy(wide->name, wide->spare);
        }
        CloseHandle(file);
    }
}

/* Leaves the draft's name in `spare`. */
static int open_draft(wide_path *wide, HANDLE *draft) {
    wchar_t *name = wcsrchr(wcscpy(wide->spare, wide->name), L'\\') + 1;
    int failure = EEXIST;
    for (int attempt = 0; failure == EEXIST && attempt < MOST_DRAFTS; attempt++) {
        (void)_snwprintf(name, DRAFT_NAME, L".bloch-%lu-%d.tmp", GetCurrentProcessId(), attempt);
        *draft = CreateFileW(wide->spare, GENERIC_WRITE, 0, NULL, CREATE_NEW, FILE_ATTRIBUTE_NORMAL,
                             NULL);
        failure = *draft == INVALID_HANDLE_VALUE ? last_failure() : 0;
    }
    return failure;
}

static int write_to_disk(HANDLE file, const char *bytes, size_t size) {
    for (size_t done = 0; done < size;) {
        DWORD count = 0;
        if (!WriteFile(file, bytes + done, next_count(size - done), &count, NULL)) {
            return last_failure();
        }
        done += count;
    }
    return FlushFileBuffers(file) ? 0 : last_failure();
}

/* Asked beforehand, since ReplaceFileW may leave a file of its own behind when it fails. */
static int check_replaceable(const wchar_t *name) {
    const HANDLE file =
        CreateFileW(name, GENERIC_WRITE | DELETE, SHARE_ALL, NULL, OPEN_EXISTING, 0, NULL);
    if (file == INVALID_HANDLE_VALUE) {
        return last_failure();
    }
    CloseHandle(file);
    return 0;
}

static int replace(wide_path *wide, const char *bytes, size_t size) {
    follow_links(wide);
    const DWORD attributes = GetFileAttributesW(wide->name);
    const bool exists = attributes != INVALID_FILE_ATTRIBUTES;
    if (exists && (attributes & FILE_ATTRIBUTE_READONLY) != 0) {
        return EACCES;
    }
    HANDLE draft = INVALID_HANDLE_VALUE;
    int failure = exists ? check_replaceable(wide->name) : 0;
    if (failure == 0) {
        failure = open_draft(wide, &draft);
    }
    if (failure != 0) {
        return failure;
    }
    failure = write_to_disk(draft, bytes, size);
    CloseHandle(draft);
    /* ReplaceFileW keeps the old file's permissions, but not every file system has it. */
    if (failure == 0 && !(exists && ReplaceFileW(wide->name, wide->spare, NULL, 0, NULL, NULL)) &&
        !MoveFileExW(wide->spare, wide->name, MOVEFILE_REPLACE_EXISTING)) {
        failure = last_failure();
    }
    if (failure != 0) {
        DeleteFileW(wide->spare);
    }
    return failure;
}

int bloch_replace_file(const char *path, const char *bytes, size_t size) {
    wide_path *wide = malloc(sizeof *wide);
    int failure = wide == NULL ? ENOMEM : widen(path, wide);
    if (failure == 0) {
        failure = replace(wide, bytes, size);
    }
    free(wide);
    return failure;
}

bloch_system_message bloch_describe_failure(int code) {
    bloch_system_message message = {""};
    /* On Windows each thread has its own buffer for strerror. Its words for EBUSY tell nothing. */
    (void)snprintf(message.string, sizeof message.string, "%s",
                   code == EBUSY ? "Another program has the file open" : strerror(code));
    return message;
}
#endif
