/* Whether a size fits in memory. A system that overcommits would grant one that does not, and then
 * kill the interpreter while it is being filled. */
#ifndef BLOCH_GATEWAY_CAPACITY_H
#define BLOCH_GATEWAY_CAPACITY_H

#include "host.h"

/* How many numbers a shape holds; a double, which cannot overflow. */
double gw_shape_size(const gw_shape *shape);

/* Whether that many bytes are within the process's limit, and whether it can also have them now.
 * If not, `why` says so, as in "needs 8 GB of memory, and ...". */
bool gw_could_hold(double bytes, gw_phrase *why);
bool gw_can_allocate(double bytes, gw_phrase *why);

/* Such as "1.5 GB". */
gw_phrase gw_bytes_phrase(double bytes);

/* A smaller size is taken to fit, without asking the system. Asking reads a few files, some 50 us,
 * which is under 1% of the time to fill this many bytes. It is also past 32 MiB, below which a
 * trial allocation would move the threshold at which glibc's malloc turns to mmap. */
#define GW_LARGE_BYTES 34e6

#endif
