#ifndef BLOCH_PLATFORM_PROCESSORS_H
#define BLOCH_PLATFORM_PROCESSORS_H

#include <stddef.h>

/* How many processors this process may use, by its affinity and its CPU quota; at least 1. */
size_t bloch_usable_processors(void);

#endif
