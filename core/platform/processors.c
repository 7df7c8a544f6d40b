#include "system.h"

#include "processors.h"

#include "clock.h"
#include "control_group.h"

#ifdef _WIN32
/* The affinity mask covers one group of at most 64 processors, where new threads start. */
size_t bloch_usable_processors(void) {
    DWORD_PTR allowed = 0;
    DWORD_PTR all = 0;
    if (GetProcessAffinityMask(GetCurrentProcess(), &allowed, &all) && allowed != 0) {
        return (size_t)__builtin_popcountll(allowed);
    }
    const DWORD active = GetActiveProcessorCount(ALL_PROCESSOR_GROUPS);
    return active > 0 ? active : 1;
}
#else
#include <math.h>
#include <sched.h>
#include <stdatomic.h>
#include <unistd.h>

/* Reading the quota takes some 50 us, a tenth of the shortest call that starts a thread. So it is
 * read at most once a second. Threads that race here only read it more often. */
static double recent_quota(void) {
    static _Atomic double quota;
    static _Atomic double expiry = -HUGE_VAL;
    const double now = bloch_seconds();
    if (now >= expiry) {
        quota = bloch_group_processors("");
        expiry = now + 1;
    }
    return quota;
}

size_t bloch_usable_processors(void) {
    long usable = sysconf(_SC_NPROCESSORS_ONLN);
#ifdef CPU_COUNT
    cpu_set_t allowed;
    if (sched_getaffinity(0, sizeof allowed, &allowed) == 0) {
        usable = CPU_COUNT(&allowed);
    }
#endif
    /* Rounded up, since a quota of 1.5 processors takes two threads to use. */
    return (size_t)fmax(1, fmin((double)usable, ceil(recent_quota())));
}
#endif
