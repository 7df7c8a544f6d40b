#include "control_group.h"

#include <math.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { PATH_BYTES = 4096 };

/* Gives the limit that one group's own folder sets. */
typedef double limit_reader(const char *folder, bool is_version_2);

/* Number `index`, from 0, on the first line of a file. Infinity if there is no such file or
 * positive number: "no limit" is written as "max" in version 2, and as -1 in version 1. */
static double number_in(const char *folder, const char *name, int index) {
    char path[2 * PATH_BYTES];
    char text[64] = "";
    const bool fits = (size_t)snprintf(path, sizeof path, "%s/%s", folder, name) < sizeof path;
    FILE *file = fits ? fopen(path, "re") : NULL;
    if (file == NULL) {
        return HUGE_VAL;
    }
    char *rest = fgets(text, sizeof text, file);
    (void)fclose(file);
    long long number = 0;
    for (int i = 0; rest != NULL && i <= index; i++) {
        number = strtoll(rest, &rest, 10);
    }
    return number > 0 ? (double)number : HUGE_VAL;
}

static double memory_limit(const char *folder, bool is_version_2) {
    return number_in(folder, is_version_2 ? "memory.max" : "memory.limit_in_bytes", 0);
}

/* A quota of so many microseconds in each period. */
static double processor_limit(const char *folder, bool is_version_2) {
    const double quota = number_in(folder, is_version_2 ? "cpu.max" : "cpu.cfs_quota_us", 0);
    if (isinf(quota)) {
        return quota;
    }
    const double period =
        is_version_2 ? number_in(folder, "cpu.max", 1) : number_in(folder, "cpu.cfs_period_us", 0);
    return isinf(period) ? period : quota / period;
}

static bool is_listed(const char *word, const char *list) {
    for (const char *at = list; (at = strstr(at, word)) != NULL; at++) {
        const char after = at[strlen(word)];
        if ((at == list || at[-1] == ',') && (after == ',' || after == '\0')) {
            return true;
        }
    }
    return false;
}

/* A line of /proc/self/cgroup reads "0::/group" in version 2, and in version 1 has its controllers
 * in the middle, as in "4:cpu,cpuacct:/group". Within a container the group's folder may be mounted
 * as the top one, which the walk upwards then finds. */
static double limit_of_line(char *line, const char *root, const char *controller,
                            limit_reader *read) {
    char *controllers = strchr(line, ':');
    char *group = controllers == NULL ? NULL : strchr(++controllers, ':');
    if (group == NULL) {
        return HUGE_VAL;
    }
    *group++ = '\0';
    const bool is_version_2 = controllers[0] == '\0';
    double limit = HUGE_VAL;
    char *cut =
        is_version_2 || is_listed(controller, controllers) ? group + strcspn(group, "\n") : NULL;
    for (; cut != NULL; cut = strrchr(group, '/')) {
        *cut = '\0';
        char folder[PATH_BYTES + 256];
        (void)snprintf(folder, sizeof folder, "%s/sys/fs/cgroup/%s%s", root,
                       is_version_2 ? "" : controller, group);
        limit = fmin(limit, read(folder, is_version_2));
    }
    return limit;
}

static double least_limit(const char *root, const char *controller, limit_reader *read) {
    char line[PATH_BYTES];
    (void)snprintf(line, sizeof line, "%s/proc/self/cgroup", root);
    FILE *file = fopen(line, "re");
    double limit = HUGE_VAL;
    if (file != NULL) {
        while (fgets(line, sizeof line, file) != NULL) {
            limit = fmin(limit, limit_of_line(line, root, controller, read));
        }
        (void)fclose(file);
    }
    return limit;
}

double bloch_group_memory_bytes(const char *root) {
    return least_limit(root, "memory", memory_limit);
}

double bloch_group_processors(const char *root) {
    return least_limit(root, "cpu", processor_limit);
}
