#ifndef BLOCH_PLATFORM_PROCESSORS_H
#define BLOCH_PLATFORM_PROCESSORS_H

#include <stddef.h>

/* How many processors this process may use; at least 1. */
size_t bloch_usable_processors(void);

#endif
