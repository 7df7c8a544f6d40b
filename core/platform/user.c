#include "system.h"

#include "user.h"

#include <stdio.h>
#include <stdlib.h>

#ifdef _WIN32
/* _isatty would take every device for a terminal, NUL too. */
bool bloch_errors_go_to_terminal(void) {
    DWORD mode = 0;
    return GetConsoleMode(GetStdHandle(STD_ERROR_HANDLE), &mode) != 0;
}

/* Windows tells a program of no other user's folder. */
bool bloch_home_folder(const char *user, char *folder, size_t size) {
    const wchar_t *home = _wgetenv(L"HOME");
    if (home == NULL || home[0] == L'\0') {
        home = _wgetenv(L"USERPROFILE");
    }
    return user[0] == '\0' && home != NULL &&
           WideCharToMultiByte(CP_UTF8, 0, home, -1, folder, (int)size, NULL, NULL) > 0;
}
#else
#include <pwd.h>
#include <unistd.h>

/* For the texts of one user's record. glibc suggests 1024. */
enum { RECORD_BYTES = 16384 };

bool bloch_errors_go_to_terminal(void) {
    return isatty(STDERR_FILENO) != 0;
}

bool bloch_home_folder(const char *user, char *folder, size_t size) {
    const char *home = user[0] == '\0' ? getenv("HOME") : NULL;
    char texts[RECORD_BYTES];
    if (home == NULL || home[0] == '\0') {
        struct passwd record;
        struct passwd *found = NULL;
        if (user[0] == '\0') {
            (void)getpwuid_r(getuid(), &record, texts, sizeof texts, &found);
        } else {
            (void)getpwnam_r(user, &record, texts, sizeof texts, &found);
        }
        home = found == NULL ? NULL : found->pw_dir;
    }
    return home != NULL && (size_t)snprintf(folder, size, "%s", home) < size;
}
#endif
