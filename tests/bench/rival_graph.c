/* The extended phase graph as textbooks give it: one entry at a time, in complex numbers. */
#include "rivals.h"

/* No check of each complex product for NaN, which would slow it for nothing. */
#if defined(__GNUC__) && !defined(__clang__)
#pragma GCC optimize("cx-limited-range")
#endif

#include <complex.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct rotation {
    double kept, swapped, tipped, left; /* cos^2(a / 2), sin^2(a / 2), sin a and cos a */
    double complex turn, double_turn;
} rotation;

static void play_entry(const pulse_train *train, const rotation *pulses, size_t orders,
                       const double *R, double *re, double *im) {
    double complex plus[MOST_ORDERS + 1];
    double complex minus[MOST_ORDERS + 1];
    double complex Z[MOST_ORDERS];
    memset(plus, 0, (orders + 1) * sizeof *plus);
    memset(minus, 0, (orders + 1) * sizeof *minus);
    memset(Z, 0, orders * sizeof *Z);
    Z[0] = 1.0;
    const double echo = exp(-R[0] * train->TE);
    const double E2 = exp(-R[0] * train->TR);
    const double E1 = exp(-R[2] * train->TR);
    for (size_t n = 0; n < train->pulses; n++) {
        const rotation r = pulses[n];
        const double complex tip = -I * r.turn * r.tipped;
        const double complex swap = r.double_turn * r.swapped;
        const size_t live = n + 1 < orders ? n + 1 : orders;
        for (size_t k = 0; k < live; k++) {
            const double complex p = plus[k];
            const double complex m = minus[k];
            plus[k] = r.kept * p + swap * m + tip * Z[k];
            minus[k] = conj(swap) * p + r.kept * m + conj(tip) * Z[k];
            Z[k] = r.left * Z[k] - 0.5 * (conj(tip) * p + tip * m);
        }
        re[n] = echo * creal(plus[0]);
        im[n] = echo * cimag(plus[0]);
        for (size_t k = 0; k < live; k++) {
            plus[live - k] = E2 * plus[live - k - 1];
            minus[k] = E2 * minus[k + 1];
            Z[k] *= E1;
        }
        plus[0] = conj(minus[0]);
        Z[0] += 1.0 - E1;
    }
}

void scalar_phase_graph(const pulse_train *train, size_t orders, const double *R, size_t entries,
                        double *signal_re, double *signal_im) {
    rotation *pulses = malloc(train->pulses * sizeof *pulses);
    if (pulses == NULL) {
        abort();
    }
    for (size_t n = 0; n < train->pulses; n++) {
        const double c = cos(train->flip[n]);
        pulses[n] = (rotation){(1.0 + c) / 2.0,           (1.0 - c) / 2.0,
                               sin(train->flip[n]),       c,
                               cexp(I * train->phase[n]), cexp(2.0 * I * train->phase[n])};
    }
    for (size_t i = 0; i < entries; i++) {
        play_entry(train, pulses, orders, R + 3 * i, signal_re + i * train->pulses,
                   signal_im + i * train->pulses);
    }
    free(pulses);
}
