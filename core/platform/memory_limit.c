/* Linux grants an allocation that it cannot back, and kills the process when it is touched. A host
 * that is to refuse a huge result has to ask beforehand. */
#include "system.h"

#include "bloch.h"
#include "control_group.h"

#include <stdint.h>

#ifdef _WIN32
size_t bloch_memory_limit(void) {
    MEMORYSTATUSEX memory = {.dwLength = sizeof memory};
    return GlobalMemoryStatusEx(&memory) ? (size_t)memory.ullTotalPhys : SIZE_MAX;
}
#else
#include <sys/resource.h>
#include <unistd.h>

static size_t lesser(size_t limit, unsigned long long other) {
    return other > 0 && other < limit ? (size_t)other : limit;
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
    const double group = bloch_group_memory_bytes("");
    return group < (double)limit ? (size_t)group : limit;
}
#endif
