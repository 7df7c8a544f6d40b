/* Complex numbers from the magnitudes and phases that files hold. */
#ifndef BLOCH_FILES_PHASOR_H
#define BLOCH_FILES_PHASOR_H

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

#endif
