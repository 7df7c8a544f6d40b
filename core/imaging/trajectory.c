#include "trajectory.h"

#include "base/check.h"

#include <stdint.h>
#include <stdlib.h>

/* Samples are at one place if they share a bin of 1/256 cycle. The odd shift keeps the round
 * numbers of a Cartesian scan away from the edges of the bins. */
#define BINS_PER_CYCLE 256.0
#define BIN_SHIFT 0.37

/* The shortest whole readout is a spoke from the centre, which crosses half of k-space. */
#define LEAST_READOUT 0.4

/* Spokes that reach the corners of k-space overshoot its edges by 1.41, and draw no remark. */
#define MOST_OVERSHOOT 1.5

/* Never 0. Two places have the same hash once in 2^63 pairs, and only a warning depends on it. */
static uint64_t hash_of_place(const bloch_trajectory *path, size_t sample) {
    uint64_t hash = 0;
    for (size_t axis = 0; axis < 3; axis++) {
        const double bin = floor(bloch_cycles(path, sample, axis) * BINS_PER_CYCLE + BIN_SHIFT);
        hash = (hash + (uint64_t)(int64_t)bin + 1) * UINT64_C(0x9E3779B97F4A7C15);
        hash = (hash ^ hash >> 32) * UINT64_C(0xD6E8FEB86659FD93);
        hash ^= hash >> 32;
    }
    return hash | UINT64_C(1) << 63;
}

/* Adds a hash to a table that has room, and says whether it was there. */
static bool was_seen(uint64_t *table, size_t mask, uint64_t hash) {
    size_t slot = (size_t)hash & mask;
    while (table[slot] != 0 && table[slot] != hash) {
        slot = (slot + 1) & mask;
    }
    const bool seen = table[slot] == hash;
    table[slot] = hash;
    return seen;
}

static double distance_from_last(const bloch_trajectory *path, size_t sample) {
    double square = 0.0;
    for (size_t axis = 0; axis < 3; axis++) {
        const double step = bloch_cycles(path, sample, axis) - bloch_cycles(path, sample - 1, axis);
        square += step * step;
    }
    return sqrt(square);
}

/* Trajectories cross, and spokes share their centre, so single places recur in any scan. A readout
 * recurs if consecutive samples do, over a good part of `width`, which is that of k-space. */
static bloch_status doubt_recurrence(const bloch_trajectory *path, double width, bloch_pace *pace) {
    size_t slots = 2;
    while (slots < path->samples + path->samples / 2 + 1) {
        slots *= 2;
    }
    uint64_t *table = bloch_imaging_memory((double)slots * sizeof *table, pace->error);
    if (table == NULL) {
        return BLOCH_ERROR_LIMIT;
    }
    bloch_status status = BLOCH_OK;
    size_t recurring = 0;
    size_t in_a_row = 0;
    double distance = 0.0;
    bool has_readout = false;
    for (size_t s = 0; status == BLOCH_OK && s < path->samples; s++) {
        in_a_row = was_seen(table, slots - 1, hash_of_place(path, s)) ? in_a_row + 1 : 0;
        recurring += in_a_row > 0;
        distance = in_a_row > 1 ? distance + distance_from_last(path, s) : 0.0;
        has_readout = has_readout || (in_a_row >= 3 && distance >= LEAST_READOUT * width);
        status = bloch_spend(pace, 1);
    }
    free(table);
    if (has_readout || (recurring > 0 && 2 * recurring >= path->samples)) {
        bloch_note_warning(&pace->reporter, BLOCH_WARNING_DOUBTFUL,
                           "k: whole readouts recur (%zu of %zu samples), and were averaged. If "
                           "they are of other slices, echoes or contrasts, pass one at a time%s",
                           recurring, path->samples,
                           path->grid.axes == 1 ? ". For a 2-D image, give n and fov two entries"
                                                : "");
    }
    return status;
}

bloch_status bloch_doubt_trajectory(const bloch_trajectory *path, bloch_pace *pace) {
    double narrowest = HUGE_VAL;
    bool folds = false;
    for (size_t axis = 0; axis < 3; axis++) {
        bloch_extent extent = {.low = HUGE_VAL, .high = -HUGE_VAL};
        for (size_t s = 0; s < path->samples; s++) {
            const double cycles = bloch_cycles(path, s, axis);
            bloch_widen_extent(&extent, &cycles, 1);
        }
        BLOCH_TRY(bloch_spend(pace, path->samples));
        const double width = extent.high - extent.low;
        narrowest = width > 0.5 ? fmin(narrowest, width) : narrowest;
        if (!folds && width > MOST_OVERSHOOT * (double)path->grid.n[axis] + 1.0) {
            folds = true;
            bloch_note_warning(&pace->reporter, BLOCH_WARNING_DOUBTFUL,
                               "k: along %c the samples resolve %.0f cells of this fov, but n is "
                               "%zu, so the outer ones fold onto the inner. Raise n, or leave them "
                               "out; k is in rad/m and fov in m",
                               "xyz"[axis], width + 1.0, path->grid.n[axis]);
        }
    }
    return doubt_recurrence(path, narrowest, pace);
}

/* A Cartesian scan fills a fair share of the grid that its values on each axis span: all of it if
 * it is full, and the limit allows for undersampling and for values on the edge of a bin. */
bloch_status bloch_require_cartesian_volume(const bloch_trajectory *path, bloch_pace *pace) {
    enum { BINS = 32, MOST_PLACES_PER_SAMPLE = 64 };
    const size_t *n = path->grid.n;
    if (n[0] == 1 || n[1] == 1 || n[2] == 1) {
        return BLOCH_OK;
    }
    double places = 1.0;
    for (size_t axis = 0; axis < 3; axis++) {
        const int64_t bins = BINS * (int64_t)n[axis];
        bool *used = bloch_imaging_memory((double)bins * sizeof *used, pace->error);
        if (used == NULL) {
            return BLOCH_ERROR_LIMIT;
        }
        size_t values = 0;
        for (size_t s = 0; s < path->samples; s++) {
            const int64_t bin = (int64_t)floor(bloch_cycles(path, s, axis) * BINS + BIN_SHIFT);
            bool *flag = &used[(bin % bins + bins) % bins];
            values += !*flag;
            *flag = true;
        }
        free(used);
        places *= (double)values;
        BLOCH_TRY(bloch_spend(pace, path->samples));
    }
    if (places > MOST_PLACES_PER_SAMPLE * (double)path->samples) {
        return bloch_fail(pace->error, BLOCH_ERROR_VALUE, 0,
                          "k: a 3-D image needs Cartesian samples, and these lie on no grid. Other "
                          "trajectories are taken in 2-D, with two entries in n and fov");
    }
    return BLOCH_OK;
}
