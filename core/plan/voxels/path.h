/* What a stretch of the sequence does to transverse magnetisation that precesses freely. */
#ifndef BLOCH_PLAN_PATH_H
#define BLOCH_PLAN_PATH_H

#include <stdbool.h>
#include <stddef.h>

/* K(t) is the moment of the gradient since the start, in rad/m. Zero is the empty path. */
typedef struct bloch_path {
    double time;
    double angle;     /* the integral of seq.offset */
    double moment[3]; /* K at the end */
    double first[3];  /* the integral of K */
    double second;    /* the integral of |K|^2 */
} bloch_path;

static inline double bloch_dot(const double *a, const double *b) {
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

static inline bloch_path bloch_path_of_step(double dt, double offset, const double *grad) {
    bloch_path path = {.time = dt, .angle = offset * dt};
    for (size_t axis = 0; axis < 3; axis++) {
        path.moment[axis] = grad[axis] * dt;
        path.first[axis] = 0.5 * path.moment[axis] * dt;
    }
    path.second = bloch_dot(path.moment, path.moment) * dt / 3.0;
    return path;
}

/* The b-value of a state that enters the path at k: the integral of |k + K|^2. */
static inline double bloch_b_value(const bloch_path *path, const double *k) {
    return bloch_dot(k, k) * path->time + 2.0 * bloch_dot(k, path->first) + path->second;
}

static inline void bloch_extend_path(bloch_path *path, const bloch_path *next) {
    path->second += bloch_b_value(next, path->moment);
    for (size_t axis = 0; axis < 3; axis++) {
        path->first[axis] += path->moment[axis] * next->time + next->first[axis];
        path->moment[axis] += next->moment[axis];
    }
    path->time += next->time;
    path->angle += next->angle;
}

static inline bool bloch_is_same_path(const bloch_path *a, const bloch_path *b) {
    bool same = a->time == b->time && a->angle == b->angle && a->second == b->second;
    for (size_t axis = 0; axis < 3; axis++) {
        same = same && a->moment[axis] == b->moment[axis] && a->first[axis] == b->first[axis];
    }
    return same;
}

#endif
