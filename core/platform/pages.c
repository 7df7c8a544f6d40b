#include "system.h"

#include "pages.h"

#ifdef __linux__
#include <stdint.h>
#include <sys/mman.h>
#include <unistd.h>
#endif

void *bloch_prefer_huge_pages(void *list, size_t bytes) {
#ifdef MADV_HUGEPAGE
    /* A list of two huge pages (2 MiB each) holds a whole one wherever it starts. */
    if (list != NULL && bytes >= (size_t)4 << 20) {
        const size_t lead = (uintptr_t)list % (size_t)sysconf(_SC_PAGESIZE);
        (void)madvise((char *)list - lead, lead + bytes, MADV_HUGEPAGE);
    }
#else
    (void)bytes;
#endif
    return list;
}
