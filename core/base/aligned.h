/* Memory that starts on a cache line, as the widest vectors need. Windows has no aligned_alloc. */
#ifndef BLOCH_BASE_ALIGNED_H
#define BLOCH_BASE_ALIGNED_H

#include <stddef.h>

enum { BLOCH_ALIGNMENT = 64 };

/* Room for `count` items, not cleared; NULL if memory runs out. Only bloch_free_aligned frees it.
 */
void *bloch_allocate_aligned(size_t count, size_t item_size);
void bloch_free_aligned(void *items);

#endif
