/* Conjugate gradients on A'A x = A' signal. From x = 0 they stay in the span of the rows of A, so
 * their limit is the least-squares image of least norm.
 *
 * Spokes and spirals hardly see the corners of k-space, and no real signal is quite that of an
 * image, since it decays while it is read. The exact fit would then fill those corners with huge
 * values for a negligible gain. So an iterate becomes the best only if it lowers misfit + price
 * |x|^2. The best is the result, unless the iteration converges without inflating x. */
#include "least_squares.h"

#include "base/error.h"

#include <string.h>

/* The price is this many times a Wiener filter's: the misfit of a sample over the power of a cell.
 * That is 0 for a signal that an image can fit. It is raised because an image has far less than its
 * mean power at the edge of k-space. */
#define WIENER_FACTOR 100.0

/* But it is at most this share of the mean eigenvalue of A'A, which is the number of samples. So
 * what the samples see well is always fitted, and no noise is amplified more than about 4 times. */
#define MOST_PRICE 0.02

/* |x|^2 may grow by this factor beyond the best iterate's. */
#define MOST_INFLATION 2.0

/* A misfit below this share of the signal's energy is lost in the error of A'A. */
#define EXACT_FIT 1e-9

/* The iterations that may pass without a new best, and the most in all. A small image gets
 * more of both, for a fraction of a second. */
enum { PATIENCE = 40, MOST_ITERATIONS = 300, SPARE_CELL_ITERATIONS = 500000 };

/* The real part of a' b. */
static double dot(const bloch_phasor *a, const bloch_phasor *b, size_t count) {
    double re = 0.0;
    double im = 0.0;
    for (size_t i = 0; i < count; i++) {
        re += a[i].re * b[i].re;
        im += a[i].im * b[i].im;
    }
    return re + im;
}

/* y = keep y + add x. */
static void mix(bloch_phasor *y, double keep, double add, const bloch_phasor *x, size_t count) {
    for (size_t i = 0; i < count; i++) {
        y[i] = (bloch_phasor){keep * y[i].re + add * x[i].re, keep * y[i].im + add * x[i].im};
    }
}

static double price_of(const bloch_encoder *encoder, double misfit, double norm) {
    const double samples = (double)encoder->samples;
    const double wiener = (misfit / samples) / (norm / (double)encoder->cells);
    return fmin(WIENER_FACTOR * wiener, MOST_PRICE * samples);
}

bloch_status bloch_fit_image(const bloch_encoder *encoder, const bloch_phasor *signal,
                             bloch_phasor *scratch, double share, bloch_pace *pace) {
    const size_t cells = encoder->cells;
    const size_t bytes = cells * sizeof *scratch;
    bloch_phasor *best = scratch;
    bloch_phasor *x = best + cells;
    bloch_phasor *gradient = x + cells;
    bloch_phasor *direction = gradient + cells;
    bloch_phasor *product = direction + cells;
    memset(scratch, 0, 3 * bytes);
    double energy = 0.0;
    BLOCH_TRY(encoder->add_adjoint(encoder->self, signal, gradient, &energy, pace));
    memcpy(direction, gradient, bytes);

    const double start = pace->fraction;
    const size_t spare = SPARE_CELL_ITERATIONS / cells;
    double slope = dot(gradient, gradient, cells);
    const double goal = encoder->tolerance * encoder->tolerance * slope;
    double misfit = energy;
    double best_misfit = HUGE_VAL;
    double best_norm = 0.0;
    for (size_t i = 0, best_i = 0;
         slope > goal && i < MOST_ITERATIONS + spare && i < best_i + PATIENCE + spare; i++) {
        pace->fraction = start + share * (double)i / (double)(MOST_ITERATIONS + spare);
        memset(product, 0, bytes);
        BLOCH_TRY(encoder->add_normal(encoder->self, direction, product, pace));
        const double curvature = dot(direction, product, cells);
        if (!(curvature > 0.0)) {
            break;
        }
        const double step = slope / curvature;
        mix(x, 1.0, step, direction, cells);
        mix(gradient, 1.0, -step, product, cells);
        misfit -= step * slope;
        const double last_slope = slope;
        slope = dot(gradient, gradient, cells);
        mix(direction, slope / last_slope, 1.0, gradient, cells);

        const double norm = dot(x, x, cells);
        const bool is_better =
            misfit < EXACT_FIT * energy ||
            best_misfit - misfit > price_of(encoder, misfit, norm) * (norm - best_norm);
        if (!is_better && norm > MOST_INFLATION * best_norm) {
            break;
        }
        if (is_better || slope <= goal) {
            memcpy(best, x, bytes);
            best_i = i;
            best_misfit = misfit;
            best_norm = norm;
        }
    }
    pace->fraction = start + share;
    return BLOCH_OK;
}
