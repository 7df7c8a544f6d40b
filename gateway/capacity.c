#include "capacity.h"

#include "words.h"

#include <stdlib.h>

double gw_shape_size(const gw_shape *shape) {
    double size = 1;
    for (size_t i = 0; i < shape->rank; i++) {
        size *= shape->length[i] == GW_IMPLIED ? 1 : (double)shape->length[i];
    }
    return size;
}

gw_phrase gw_bytes_phrase(double bytes) {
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
    if (bytes < GW_LARGE_BYTES) {
        return true;
    }
    const double limit = (double)bloch_memory_limit();
    if (bytes < limit) {
        return true;
    }
    *why = gw_format("needs %s of memory, and the limit is %s", gw_bytes_phrase(bytes).text,
                     gw_bytes_phrase(limit).text);
    return false;
}

bool gw_can_allocate(double bytes, gw_phrase *why) {
    if (bytes < GW_LARGE_BYTES) {
        return true;
    }
    if (!gw_could_hold(bytes, why)) {
        return false;
    }
    /* The limit does not count what is in use. A trial touches no page, so it costs little. */
    void *volatile trial = malloc((size_t)bytes);
    const bool granted = trial != NULL;
    free(trial);
    *why = gw_format("needs %s of memory, which is not free", gw_bytes_phrase(bytes).text);
    return granted;
}
