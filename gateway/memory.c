/* Refuses at once what cannot fit in memory. A system that overcommits would grant it, and then
 * kill the interpreter while it is being filled. */
#include "gateway.h"
#include "platform/pages.h"

#include <stdlib.h>

/* Asking the system reads a few files, some 50 us: under 1% of the time to fill this many bytes. */
static const double large_bytes = 32e6;

double gw_shape_size(const gw_shape *shape) {
    double size = 1;
    for (size_t i = 0; i < shape->rank; i++) {
        size *= shape->length[i] == GW_IMPLIED ? 1 : (double)shape->length[i];
    }
    return size;
}

static gw_phrase bytes_phrase(double bytes) {
    static const char *const units[] = {"MB", "GB", "TB", "PB"};
    size_t unit = 0;
    double amount = bytes / 1e6;
    while (amount >= 999.5 && unit + 1 < GW_COUNT(units)) {
        amount /= 1000;
        unit++;
    }
    return gw_format("%.3g %s", amount, units[unit]);
}

bool gw_could_hold(double bytes, gw_phrase *why) {
    if (bytes < large_bytes) {
        return true;
    }
    const double limit = (double)bloch_memory_limit();
    if (bytes < limit) {
        return true;
    }
    *why = gw_format("needs %s of memory, and the limit is %s", bytes_phrase(bytes).text,
                     bytes_phrase(limit).text);
    return false;
}

bool gw_can_allocate(double bytes, gw_phrase *why) {
    if (bytes < large_bytes) {
        return true;
    }
    if (!gw_could_hold(bytes, why)) {
        return false;
    }
    /* The limit does not count what is in use. A trial touches no page, so it costs little. */
    void *volatile trial = malloc((size_t)bytes);
    const bool granted = trial != NULL;
    free(trial);
    *why = gw_format("needs %s of memory, which is not free", bytes_phrase(bytes).text);
    return granted;
}

/* Measured on a virtual machine: the first touch of 4 kB costs 15 us in an ordinary page and 0.4 us
 * in a huge one. Filling the same bytes with results takes about 1 us. */
void gw_reserve(gw_call *call, const char *name, const gw_shape *shape, double bytes) {
    call->bytes += bytes;
    if (bytes < large_bytes) {
        return;
    }
    gw_phrase why;
    if (!gw_could_hold(call->bytes, &why) || !gw_can_allocate(bytes, &why)) {
        gw_fail(call, BLOCH_ERROR_LIMIT, "%s: %s (%s) is too large: the call %s%s%s", name,
                gw_shape_phrase(shape).text,
                bytes_phrase(gw_shape_size(shape) * sizeof(double)).text, why.text,
                call->advice == NULL ? "" : "; ", call->advice == NULL ? "" : call->advice);
    }
}

double *gw_scratch(gw_call *call, const char *name, gw_shape shape) {
    /* One more, so that an empty list is not NULL. */
    const double bytes = (gw_shape_size(&shape) + 1) * sizeof(double);
    gw_reserve(call, name, &shape, bytes);
    double *numbers = gw_host_scratch(call->host, (size_t)bytes);
    (void)bloch_prefer_huge_pages(numbers, (size_t)bytes);
    return numbers;
}
