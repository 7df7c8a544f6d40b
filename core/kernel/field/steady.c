/* bloch_steady: M = Gamma^-1 (0, 0, Rz M0), by the adjugate. It does not depend on the unit of
 * time. The paper has it under "Steady state solution". */
#include "expansion.h"
#include "kernel/entry_points.h"
#include "span.h"

#include <math.h>

/* The largest entry is scaled to this. While the others are at least 1, no product of three of them
 * overflows or underflows. */
#define STEADY_SIZE 0x1p300

/* fraction * 2^exponent: a double whose exponent has no limit. */
typedef struct wide {
    double fraction;
    int exponent;
} wide;

static wide widen(double x) {
    wide result;
    result.fraction = frexp(x, &result.exponent);
    return result;
}

static wide times(wide a, wide b) {
    return (wide){a.fraction * b.fraction, a.exponent + b.exponent};
}

static wide plus(wide a, wide b) {
    const bool a_leads = b.fraction == 0.0 || (a.fraction != 0.0 && a.exponent > b.exponent);
    const int top = a_leads ? a.exponent : b.exponent;
    return (wide){ldexp(a.fraction, a.exponent - top) + ldexp(b.fraction, b.exponent - top), top};
}

/* steady_response for one lane whose entries span more than STEADY_SIZE. False if it is singular.
 */
static bool solve_wide(const generator *g, size_t lane, double M0, vec3 *M) {
    const wide w[3] = {widen(g->w.x[lane]), widen(g->w.y[lane]), widen(g->w.z[lane])};
    const wide R[3] = {widen(g->R.x[lane]), widen(g->R.y[lane]), widen(g->R.z[lane])};
    const wide column[3] = {plus(times(w[0], w[2]), times(w[1], R[1])),
                            plus(times(w[1], w[2]), times(w[0], widen(-g->R.x[lane]))),
                            plus(times(w[2], w[2]), times(R[0], R[1]))};
    wide det = times(R[2], column[2]);
    for (size_t i = 0; i < 2; i++) {
        det = plus(det, times(R[i], times(w[i], w[i])));
    }
    vec *const out[3] = {&M->x, &M->y, &M->z};
    for (size_t i = 0; det.fraction != 0.0 && i < 3; i++) {
        const wide above = times(times(R[2], widen(M0)), column[i]);
        (*out[i])[lane] = ldexp(above.fraction / det.fraction, above.exponent - det.exponent);
    }
    return det.fraction != 0.0;
}

size_t KERNEL_SYMBOL(steady)(const bloch_batch *batch, size_t first, size_t end) {
    for (; first < end; first += LANES) {
        const lanes at = lanes_at(first, end);
        const generator given = load_generator(batch->w, batch->R, at);
        const vec M0 = load_scalars(batch->M0, 1.0, at);
        const vec nan_if_masked =
            nan_if_any_nan(given.w) + nan_if_any_nan(given.R) + nan_if_nan(M0);
        const vec size = size_of(given);
        const generator g = scale_generator(splat(STEADY_SIZE), scale_generator(1.0 / size, given));
        vec3 M = scale3(M0, steady_response(g, g.R.z));
        mask singular = determinant(g) + nan_if_masked == 0.0;
        const mask extreme = has_entry_below(given, size / STEADY_SIZE + nan_if_masked);
        for (size_t lane = 0; any(extreme) && lane < LANES; lane++) {
            if (extreme[lane]) {
                singular[lane] = solve_wide(&given, lane, M0[lane], &M) ? 0 : -1;
            }
        }
        if (any(singular)) {
            return first + first_lane(singular) + 1;
        }
        store_vectors(batch->vectors, at, M, nan_if_masked);
    }
    return 0;
}
