/* Where the records of M and J go. */
#ifndef BLOCH_KERNEL_RECORD_H
#define BLOCH_KERNEL_RECORD_H

#include "tile.h"

/* Writes record `index` of a result that has `columns` 3-vectors a spin, from values[v][column]. */
INLINE void store_record(const bloch_simulation *sim, double *result, size_t index, const tile *t,
                         const vec3 *values, size_t columns) {
    if (result == NULL) {
        return;
    }
    double *record = result + index * sim->sizes.spins * 3 * columns;
    for (size_t v = 0; v < INTERLEAVE; v++) {
        for (size_t column = 0; column < columns; column++) {
            store_column(record, column, columns, t->spins[v].at, values[v * columns + column],
                         t->spins[v].nan_if_masked);
        }
    }
}

/* Whether M is wanted in the manner `record`. */
INLINE bool records(const bloch_simulation *sim, bloch_record record) {
    return sim->options.record == record && (sim->M != NULL || sim->J != NULL);
}

#endif
