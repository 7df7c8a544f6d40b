/* Compiled once for each instruction set, as the kernel is. */
#include "probe.h"

#include "kernel/simd/vector.h"

void KERNEL_SYMBOL(probe)(bool own, const double x[PROBE_VALUES], double results[3][PROBE_VALUES]) {
    for (size_t first = 0; first < PROBE_VALUES; first += LANES) {
        const vec given = vec_load(x + first);
        vec found[3];
        if (own) {
            found[0] = KERNEL_SYMBOL(own_exp)(given);
            KERNEL_SYMBOL(own_sincos)(given, &found[1], &found[2]);
        } else {
            found[0] = vec_exp(given);
            vec_sincos(given, &found[1], &found[2]);
        }
        for (size_t f = 0; f < 3; f++) {
            memcpy(results[f] + first, &found[f], sizeof(vec));
        }
    }
}
