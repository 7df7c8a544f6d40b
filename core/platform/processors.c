#include "processors.h"

#include "clock.h"
#include "control_group.h"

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
