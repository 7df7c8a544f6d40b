#include "posix.h"

#include <windows.h>

enum { LONGEST = 4096 };

int setenv(const char *name, const char *value, int overwrite) {
    return overwrite || getenv(name) == NULL ? _putenv_s(name, value) : 0;
}

int unsetenv(const char *name) {
    return _putenv_s(name, "");
}

void *memmem(const void *bytes, size_t size, const void *part, size_t length) {
    for (size_t at = 0; at + length <= size; at++) {
        if (memcmp((const char *)bytes + at, part, length) == 0) {
            return (char *)bytes + at;
        }
    }
    return NULL;
}

const wchar_t *wide_name(const char *path) {
    static wchar_t name[LONGEST];
    return MultiByteToWideChar(CP_UTF8, 0, path, -1, name, LONGEST) > 0 ? name : L"";
}

char *mkdtemp(char *path) {
    char *digits = path + strlen(path) - strlen("XXXXXX");
    for (unsigned long attempt = 0; attempt < 1000; attempt++) {
        snprintf(digits, sizeof "XXXXXX", "%03lu%03lu", GetCurrentProcessId() % 1000, attempt);
        if (_wmkdir(wide_name(path)) == 0) {
            return path;
        }
    }
    return NULL;
}

/* Always as bytes, as on POSIX. */
FILE *open_by_utf8(const char *path, const char *mode) {
    return _wfopen(wide_name(path), (wchar_t[]){(wchar_t)mode[0], L'b', L'\0'});
}

int remove_by_utf8(const char *path) {
    return _wremove(wide_name(path)) == 0 ? 0 : _wrmdir(wide_name(path));
}

int rename_by_utf8(const char *from, const char *to) {
    wchar_t old_name[LONGEST];
    wcscpy(old_name, wide_name(from));
    return MoveFileExW(old_name, wide_name(to), MOVEFILE_REPLACE_EXISTING) ? 0 : -1;
}

int truncate_by_utf8(const char *path, long size) {
    const HANDLE file =
        CreateFileW(wide_name(path), GENERIC_WRITE, 0, NULL, OPEN_EXISTING, 0, NULL);
    const BOOL done = SetFilePointer(file, size, NULL, FILE_BEGIN) != INVALID_SET_FILE_POINTER &&
                      SetEndOfFile(file);
    CloseHandle(file);
    return done ? 0 : -1;
}
