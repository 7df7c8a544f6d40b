/* A hint to the system about large lists that are about to be filled. */
#ifndef BLOCH_PAGES_H
#define BLOCH_PAGES_H

#include <stdint.h>
#include <sys/mman.h>
#include <unistd.h>

/* The first touch of each small page can take longer than working out what goes on it. A list of
 * two huge pages (2 MiB each) holds a whole one wherever it starts. Returns `list`, NULL too. */
static inline void *bloch_prefer_huge_pages(void *list, size_t bytes) {
#ifdef MADV_HUGEPAGE
    if (list != NULL && bytes >= (size_t)4 << 20) {
        const size_t lead = (uintptr_t)list % (size_t)sysconf(_SC_PAGESIZE);
        (void)madvise((char *)list - lead, lead + bytes, MADV_HUGEPAGE);
    }
#endif
    return list;
}

#endif
