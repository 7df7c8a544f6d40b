/* What the tests of shape files share. */
#ifndef TESTS_FILES_SHAPE_SUPPORT_H
#define TESTS_FILES_SHAPE_SUPPORT_H

#include "support.h"

typedef struct warning_log {
    int count;
    bloch_warning kind;
    char message[1024];
} warning_log;

/* A bloch_warn, whose `user` is a warning_log. */
static inline void log_warning(bloch_warning kind, const char *message, void *user) {
    warning_log *log = user;
    log->count++;
    log->kind = kind;
    snprintf(log->message, sizeof log->message, "%s", message);
}

/* Writes a scratch file, which the caller removes, and returns its path. */
static inline const char *save_as(const char *name, const char *text) {
    const char *path = scratch_path(name);
    FILE *file = fopen(path, "wb");
    assert_non_null(file);
    assert_true(fputs(text, file) >= 0);
    assert_int_equal(fclose(file), 0);
    return path;
}

/* A bloch_progress that stops the call at its first report. */
static inline int stop_at_once(double fraction, void *user) {
    (void)user;
    assert_true(fraction >= 0 && fraction <= 1);
    return 1;
}

#endif
