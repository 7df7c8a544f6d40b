#include "grid.h"

#include "base/check.h"

#include <stdint.h>
#include <stdlib.h>

/* Less than this is taken to fit, since asking the system takes longer than filling it. */
#define SMALL_BYTES 32e6

static bloch_status check_axes(const char *name, bloch_list list, bloch_rule rule,
                               bloch_error *error) {
    bloch_argument argument = {.name = name, .list = list, .width = 1, .rule = rule};
    bloch_arguments arguments = {
        .each = &argument, .count = 1, .noun = "axis", .refuses_nan = true};
    return bloch_check_values(NULL, &arguments, error);
}

bloch_status bloch_read_cells(const char *name, bloch_list n, bloch_grid *grid,
                              bloch_error *error) {
    *grid = (bloch_grid){.axes = n.count, .n = {1, 1, 1}};
    BLOCH_TRY(bloch_require(name, n.data, error));
    if (n.count < 1 || n.count > 3) {
        return bloch_fail(error, BLOCH_ERROR_SIZE, 0,
                          "%s: expected 1 to 3 counts of cells, one for each axis, got %zu", name,
                          n.count);
    }
    BLOCH_TRY(check_axes(name, n, BLOCH_WHOLE_FROM_1, error));
    double cells = 1.0;
    for (size_t axis = 0; axis < n.count; axis++) {
        cells *= n.data[axis];
    }
    /* The margin is for the boxes, which have up to some hundred numbers for each cell. */
    if (cells > (double)(SIZE_MAX >> 12)) {
        return bloch_fail(error, BLOCH_ERROR_LIMIT, 0, "%s: %g cells are too many for any memory",
                          name, cells);
    }
    for (size_t axis = 0; axis < n.count; axis++) {
        grid->n[axis] = (size_t)n.data[axis];
    }
    return BLOCH_OK;
}

bloch_status bloch_read_fov(bloch_list fov, bloch_grid *grid, bloch_error *error) {
    BLOCH_TRY(bloch_require("fov", fov.data, error));
    if (fov.count != grid->axes) {
        return bloch_fail(error, BLOCH_ERROR_SIZE, 0,
                          "fov: expected %zu length%s, one for each axis, got %zu", grid->axes,
                          grid->axes == 1 ? "" : "s", fov.count);
    }
    BLOCH_TRY(check_axes("fov", fov, BLOCH_NOT_NEGATIVE, error));
    for (size_t axis = 0; axis < fov.count; axis++) {
        if (fov.data[axis] == 0.0 && grid->n[axis] > 1) {
            return bloch_fail(error, BLOCH_ERROR_VALUE, axis + 1,
                              "fov: expected a positive length for %zu cells, got 0 (axis %zu)",
                              grid->n[axis], axis + 1);
        }
        grid->fov[axis] = fov.data[axis];
    }
    return BLOCH_OK;
}

static bloch_status refuse_memory(double bytes, bloch_error *error) {
    return bloch_fail(error, BLOCH_ERROR_LIMIT, 0,
                      "out of memory: this many cells and samples need %.3g GB", bytes / 1e9);
}

bloch_status bloch_check_memory(double bytes, bloch_error *error) {
    const bool fits = bytes < SMALL_BYTES || bytes < (double)bloch_memory_limit();
    return fits ? BLOCH_OK : refuse_memory(bytes, error);
}

void *bloch_imaging_memory(double bytes, bloch_error *error) {
    void *memory =
        bloch_check_memory(bytes, error) == BLOCH_OK ? calloc(1, (size_t)bytes + 1) : NULL;
    if (memory == NULL) {
        (void)refuse_memory(bytes, error);
    }
    return memory;
}
