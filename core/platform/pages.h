/* A hint to the system about large lists that are about to be filled. */
#ifndef BLOCH_PAGES_H
#define BLOCH_PAGES_H

#include <stddef.h>

/* The first touch of each small page can take longer than working out what goes on it. Returns
 * `list`, NULL too. */
void *bloch_prefer_huge_pages(void *list, size_t bytes);

#endif
