/* Complex numbers from the magnitudes and phases that files hold. */
#ifndef BLOCH_BASE_PHASOR_H
#define BLOCH_BASE_PHASOR_H

#include "platform/arithmetic.h"
#include "sum.h"

#include <math.h>

#define BLOCH_TWO_PI 6.283185307179586477

typedef struct bloch_phasor {
    double re;
    double im;
} bloch_phasor;

/* magnitude exp(2 pi i cycles). Whole quarter turns are taken out first, so that a pulse with
 * phases of 0 and 180 degrees stays real to the bit. */
static inline bloch_phasor bloch_polar(double magnitude, double cycles) {
    const double fraction = cycles - floor(cycles);
    const int quarters = (int)(4 * fraction + 0.5);
    const double angle = BLOCH_TWO_PI * (fraction - 0.25 * quarters);
    const double c = magnitude * cos(angle);
    const double s = magnitude * sin(angle);
    const bloch_phasor turned[4] = {{c, s}, {0 - s, c}, {0 - c, 0 - s}, {s, 0 - c}};
    return turned[quarters % 4];
}

static inline bloch_phasor bloch_phasor_product(bloch_phasor a, bloch_phasor b) {
    return (bloch_phasor){a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}

/* As hypot gives it, but faster where the squares neither overflow nor underflow. */
static inline double bloch_magnitude(bloch_phasor z) {
    const double square = z.re * z.re + z.im * z.im;
    return square > 0x1p-900 && square < 0x1p900 ? sqrt(square) : hypot(z.re, z.im);
}

/* z / |z|, or 1 if z is 0. */
static inline bloch_phasor bloch_direction(bloch_phasor z) {
    const double size = bloch_magnitude(z);
    return size > 0.0 ? (bloch_phasor){z.re / size, z.im / size} : (bloch_phasor){1.0, 0.0};
}

/* a / b by Smith's method, which squares nothing. It is 1 to the bit if they are equal. */
static inline bloch_phasor bloch_phasor_quotient(bloch_phasor a, bloch_phasor b) {
    if (fabs(b.re) < fabs(b.im)) {
        a = (bloch_phasor){a.im, -a.re};
        b = (bloch_phasor){b.im, -b.re};
    }
    const double slope = b.im / b.re;
    const double size = b.re + b.im * slope;
    const double im = a.re == b.re && a.im == b.im ? 0.0 : a.im - a.re * slope;
    return (bloch_phasor){(a.re + a.im * slope) / size, im / size};
}

/* exp(i frequency time). The angle may be many turns, so its own rounding error is put back. */
static inline bloch_phasor bloch_turn_over(double frequency, bloch_sum time) {
    const double angle = frequency * time.rounded;
    const double rest = bloch_fma(frequency, time.rounded, -angle) + frequency * time.error;
    const bloch_phasor rounded = {cos(angle), sin(angle)};
    return fabs(rest) < 0x1p-27 ? bloch_phasor_product(rounded, (bloch_phasor){1.0, rest})
                                : rounded;
}

#endif
