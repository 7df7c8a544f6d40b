/* Linux grants an allocation that it cannot back, and kills the process when it is touched. A host
 * that is to refuse a huge result has to ask beforehand. */
#include "bloch.h"

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

enum { PATH_BYTES = 4096 };

static size_t lesser(size_t limit, unsigned long long other) {
    return other > 0 && other < limit ? (size_t)other : limit;
}

/* 0 if there is no such file, or it says "max". */
static unsigned long long number_in(const char *root, const char *group, const char *name) {
    char path[2 * PATH_BYTES];
    char text[32] = "";
    (void)snprintf(path, sizeof path, "%s%s/%s", root, group, name);
    FILE *file = fopen(path, "re");
    if (file == NULL) {
        return 0;
    }
    const char *line = fgets(text, sizeof text, file);
    (void)fclose(file);
    return line == NULL ? 0 : strtoull(line, NULL, 10);
}

/* A limit on any ancestor of the group binds too. `group` is cut short on the way up. */
static size_t group_limit(size_t limit, const char *root, char *group, const char *name) {
    for (char *cut = group + strcspn(group, "\n"); cut != NULL; cut = strrchr(group, '/')) {
        *cut = '\0';
        limit = lesser(limit, number_in(root, group, name));
    }
    return limit;
}

/* Lines read "0::/path" in version 2 of control groups, and "4:memory:/path" in version 1. */
static size_t control_group_limit(size_t limit) {
    FILE *file = fopen("/proc/self/cgroup", "re");
    if (file == NULL) {
        return limit;
    }
    char line[PATH_BYTES];
    while (fgets(line, sizeof line, file) != NULL) {
        char *memory = strstr(line, ":memory:");
        if (strncmp(line, "0::", strlen("0::")) == 0) {
            limit = group_limit(limit, "/sys/fs/cgroup", line + strlen("0::"), "memory.max");
        } else if (memory != NULL) {
            limit = group_limit(limit, "/sys/fs/cgroup/memory", memory + strlen(":memory:"),
                                "memory.limit_in_bytes");
        }
    }
    (void)fclose(file);
    return limit;
}

size_t bloch_memory_limit(void) {
    size_t limit = SIZE_MAX;
    const long pages = sysconf(_SC_PHYS_PAGES);
    const long page_bytes = sysconf(_SC_PAGESIZE);
    if (pages > 0 && page_bytes > 0) {
        limit = lesser(limit, (unsigned long long)pages * (unsigned long long)page_bytes);
    }
    struct rlimit resource;
    if (getrlimit(RLIMIT_AS, &resource) == 0) {
        limit = lesser(limit, resource.rlim_cur);
    }
    if (getrlimit(RLIMIT_DATA, &resource) == 0) {
        limit = lesser(limit, resource.rlim_cur);
    }
    return control_group_limit(limit);
}
