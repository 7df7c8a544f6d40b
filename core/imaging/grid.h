/* core/imaging makes spins from maps, and images from signals. It simulates nothing.
 *
 *   grid       n cells over a length fov on each of three axes, with x fastest in memory
 *   index      of a cell on an axis, counted from the centre: i - floor(n/2). It lies at index
 * fov/n cycles     k fov / 2 pi, the turns of a sample's phase across the grid encoding   the
 * matrix A from an image to its signal: A = exp(2 pi i cycles . index / n) box        a periodic
 * array for an FFT, with index 0 first (box.h)
 *
 * bloch_image solves A'A image = A' signal by conjugate gradients (least_squares.c). A'A is applied
 * in one of two ways: lattice.c for Cartesian samples, and scattered.c for all others. */
#ifndef BLOCH_IMAGING_GRID_H
#define BLOCH_IMAGING_GRID_H

#include "base/error.h"

typedef struct bloch_grid {
    size_t axes; /* as the caller gave them; the others have one cell */
    size_t n[3];
    double fov[3];
} bloch_grid;

static inline size_t bloch_cells(const size_t n[3]) {
    return n[0] * n[1] * n[2];
}

static inline double bloch_centred_index(size_t i, size_t n) {
    const size_t centre = n / 2;
    return (double)i - (double)centre;
}

/* Checks 1 to 3 counts of cells, and sets `axes` and `n`. The cells' bytes then fit in a size_t. */
bloch_status bloch_read_cells(const char *name, bloch_list n, bloch_grid *grid, bloch_error *error);

/* Checks a length for each of grid->axes, and sets `fov`. Only an axis of one cell may have 0. */
bloch_status bloch_read_fov(bloch_list fov, bloch_grid *grid, bloch_error *error);

/* Zeroed memory for free(). NULL, with BLOCH_ERROR_LIMIT in `error`, if it cannot be had. */
void *bloch_imaging_memory(double bytes, bloch_error *error);

/* Refuses work that takes more memory in all than the process could hold. */
bloch_status bloch_check_memory(double bytes, bloch_error *error);

#endif
