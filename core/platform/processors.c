#include "processors.h"

#include <sched.h>
#include <unistd.h>

size_t bloch_usable_processors(void) {
    long usable = sysconf(_SC_NPROCESSORS_ONLN);
#ifdef CPU_COUNT
    cpu_set_t allowed;
    if (sched_getaffinity(0, sizeof allowed, &allowed) == 0) {
        usable = CPU_COUNT(&allowed);
    }
#endif
    return usable > 1 ? (size_t)usable : 1;
}
