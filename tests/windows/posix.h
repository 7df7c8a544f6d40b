/* What the C tests use of POSIX and Windows lacks. The build includes this before each of their
 * files. Paths are UTF-8, as they are to the library. */
#ifndef TESTS_WINDOWS_POSIX_H
#define TESTS_WINDOWS_POSIX_H

#include <direct.h>
#include <io.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

int setenv(const char *name, const char *value, int overwrite);
int unsetenv(const char *name);
void *memmem(const void *bytes, size_t size, const void *part, size_t length);
char *mkdtemp(char *path);

/* In a static buffer, which the next call overwrites. */
const wchar_t *wide_name(const char *path);

FILE *open_by_utf8(const char *path, const char *mode);
int remove_by_utf8(const char *path);
int rename_by_utf8(const char *from, const char *to);
int truncate_by_utf8(const char *path, long size);

#undef truncate
#define fopen open_by_utf8
#define remove remove_by_utf8
#define rename rename_by_utf8
#define rmdir remove_by_utf8
#define truncate truncate_by_utf8
#define mkdir(path, mode) _wmkdir(wide_name(path))

#endif
