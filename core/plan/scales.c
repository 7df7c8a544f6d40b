#include "scales.h"

#include <float.h>
#include <math.h>

/* Scales that differ by the rounding of a product with a phase are one. */
size_t bloch_find_scale(const bloch_scales *s, double scale) {
    size_t i = 0;
    while (i < s->count && !(fabs(s->at[i] - scale) <= 4.0 * DBL_EPSILON * scale)) {
        i++;
    }
    return i;
}

bool bloch_note_scale(bloch_scales *s, double scale) {
    if (bloch_find_scale(s, scale) < s->count) {
        return true;
    }
    if (s->count == BLOCH_MOST_NODES) {
        return false;
    }
    s->at[s->count++] = scale;
    return true;
}

/* The m positive nodes of 2m on [-1, 1]. The n-th derivative of an entry is at most angle^n, so the
 * error is below 2 (angle / 2)^2m / (2m)!. */
bloch_scales bloch_chebyshev_scales(double angle, double allowed_error) {
    bloch_scales s = {.interpolates = true};
    double error = 2.0;
    while (!(error < allowed_error)) {
        if (s.count++ == BLOCH_MOST_NODES) {
            return (bloch_scales){0};
        }
        error *= 0.25 * angle * angle / (double)(2 * s.count * (2 * s.count - 1));
    }
    for (size_t j = 0; j < s.count; j++) {
        s.at[j] = cos(0.25 * BLOCH_TWO_PI * ((double)j + 0.5) / (double)s.count);
    }
    return s;
}

/* Lagrange's weight in the square of the scale. An odd entry is the scale times an even one. */
bloch_weight bloch_scale_weight(const bloch_scales *s, size_t node, double scale) {
    const double own = s->at[node];
    double above = 1.0;
    double below = 1.0;
    for (size_t i = 0; i < s->count; i++) {
        above *= i == node ? 1.0 : (scale - s->at[i]) * (scale + s->at[i]);
        below *= i == node ? 1.0 : (own - s->at[i]) * (own + s->at[i]);
    }
    return (bloch_weight){above / below, above / below * (scale / own)};
}
