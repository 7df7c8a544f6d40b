/* Files on POSIX. A file is replaced by writing a draft beside it and renaming that, which the
 * system does in one step. */
#include "system.h"

#include "file.h"

#ifndef _WIN32
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

/* Linux follows 40 links. A draft's name is taken only while another thread writes to the same
 * folder, or if a process with this one's id was killed there. */
enum { MOST_LINKS = 40, MOST_DRAFTS = 10000 };

int bloch_inspect_file(const char *path, bloch_file_facts *facts) {
    struct stat found;
    if (stat(path, &found) != 0) {
        return errno;
    }
    facts->kind = S_ISDIR(found.st_mode) ? BLOCH_DIRECTORY : BLOCH_SPECIAL_FILE;
    if (S_ISREG(found.st_mode)) {
        facts->kind = BLOCH_REGULAR_FILE;
    }
    facts->size = (uintmax_t)found.st_size;
    return 0;
}

int bloch_open_file(const char *path, bloch_input_file *file) {
    file->descriptor = open(path, O_RDONLY | O_CLOEXEC | O_NOCTTY | O_NONBLOCK);
    return file->descriptor < 0 ? errno : 0;
}

void bloch_close_file(bloch_input_file file) {
    (void)close(file.descriptor);
}

int bloch_read_file(bloch_input_file file, char *bytes, size_t size, size_t *count) {
    for (*count = 0; *count < size;) {
        const ssize_t got = read(file.descriptor, bytes + *count, size - *count);
        if (got == 0) {
            break;
        }
        if (got > 0) {
            *count += (size_t)got;
        } else if (errno != EINTR) {
            return errno;
        }
    }
    return 0;
}

/* Makes `path` that of `name`, as seen from the folder that `path` is in. */
static int move_to_neighbour(char path[PATH_MAX], const char *name) {
    const char *slash = strrchr(path, '/');
    const size_t folder = slash == NULL || name[0] == '/' ? 0 : (size_t)(slash - path) + 1;
    const size_t size = strlen(name) + 1;
    if (folder + size > PATH_MAX) {
        return ENAMETOOLONG;
    }
    memcpy(path + folder, name, size);
    return 0;
}

/* realpath would fail on a link whose target is yet to be written. */
static int follow_links(const char *path, char target[PATH_MAX]) {
    target[0] = '\0';
    int failure = move_to_neighbour(target, path);
    for (int links = 0; failure == 0; links++) {
        char next[PATH_MAX];
        const ssize_t length = readlink(target, next, sizeof next - 1);
        if (length < 0) {
            return errno == EINVAL || errno == ENOENT ? 0 : errno; /* no link, or no file yet */
        }
        next[length] = '\0';
        failure = links < MOST_LINKS ? move_to_neighbour(target, next) : ELOOP;
    }
    return failure;
}

/* Unlike mkstemp, this leaves the permissions of a new file to the user's umask. */
static int open_draft(const char *target, mode_t mode, char draft[PATH_MAX], int *descriptor) {
    int failure = EEXIST;
    for (int attempt = 0; failure == EEXIST && attempt < MOST_DRAFTS; attempt++) {
        char name[64];
        (void)snprintf(name, sizeof name, ".bloch-%ld-%d.tmp", (long)getpid(), attempt);
        memcpy(draft, target, strlen(target) + 1);
        failure = move_to_neighbour(draft, name);
        if (failure == 0) {
            *descriptor = open(draft, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, mode);
            failure = *descriptor < 0 ? errno : 0;
        }
    }
    return failure;
}

/* Only root may give a file away, but its owner may still pass it to one of the owner's groups. A
 * file system without owners or permissions refuses all three calls, and then nothing is lost. */
static void copy_permissions(int descriptor, const struct stat *old) {
    if (fchown(descriptor, old->st_uid, old->st_gid) != 0) {
        (void)!fchown(descriptor, (uid_t)-1, old->st_gid);
    }
    (void)fchmod(descriptor, old->st_mode & (mode_t)(S_IRWXU | S_IRWXG | S_IRWXO));
}

static int write_to_disk(int descriptor, const char *bytes, size_t size) {
    for (size_t done = 0; done < size;) {
        const ssize_t count = write(descriptor, bytes + done, size - done);
        if (count >= 0) {
            done += (size_t)count;
        } else if (errno != EINTR) {
            return errno;
        }
    }
    /* Some file systems report a full disk only now. EINVAL is from one that cannot be synced. */
    return fsync(descriptor) == 0 || errno == EINVAL ? 0 : errno;
}

/* A write past `ulimit -f` would end the process by a signal. */
static bool is_past_size_limit(size_t size) {
    struct rlimit limit;
    return getrlimit(RLIMIT_FSIZE, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY &&
           size > limit.rlim_cur;
}

int bloch_replace_file(const char *path, const char *bytes, size_t size) {
    char target[PATH_MAX];
    int failure = is_past_size_limit(size) ? EFBIG : follow_links(path, target);
    if (failure != 0) {
        return failure;
    }
    struct stat old;
    const bool exists = stat(target, &old) == 0;
    if (exists && faccessat(AT_FDCWD, target, W_OK, AT_EACCESS) != 0) {
        return errno; /* a rename would ask only the folder, and so replace a read-only file */
    }
    char draft[PATH_MAX];
    int descriptor = -1;
    failure = open_draft(target, exists ? 0600 : 0666, draft, &descriptor);
    if (failure != 0) {
        return failure;
    }
    if (exists) {
        copy_permissions(descriptor, &old);
    }
    failure = write_to_disk(descriptor, bytes, size);
    if (close(descriptor) != 0 && failure == 0) {
        failure = errno;
    }
    if (failure == 0 && rename(draft, target) != 0) {
        failure = errno;
    }
    if (failure != 0) {
        (void)unlink(draft);
    }
    return failure;
}

bloch_system_message bloch_describe_failure(int code) {
    bloch_system_message message = {""};
#ifdef __GLIBC__
    /* GNU's strerror_r may return a string of its own, and leave the buffer alone. */
    char buffer[sizeof message.string];
    (void)snprintf(message.string, sizeof message.string, "%s",
                   strerror_r(code, buffer, sizeof buffer));
#else
    (void)strerror_r(code, message.string, sizeof message.string);
#endif
    return message;
}
#endif
