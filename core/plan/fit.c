#include "fit.h"

#include <math.h>

/* Beyond the highest degree, two coefficients set the kicks, and two show what is left out. */
enum { HIGHEST = BLOCH_SMOOTH_DEGREE + 4 };

/* An effect on M below this is not worth a term. */
#define NEGLIGIBLE 0x1p-53

/* The kernel turns by a kick with three terms, which reach rounding up to this angle. */
#define LARGEST_KICK 2e-4

/* P[0] to P[degree] at x, by Bonnet's recurrence. */
BLOCH_INLINE void legendre(double x, size_t degree, double *P) {
    P[0] = 1.0;
    P[1] = x;
    _Pragma("GCC unroll 20") for (size_t l = 1; l < degree; l++) {
        P[l + 1] = (double)(2 * l + 1) / (double)(l + 1) * x * P[l] -
                   (double)l / (double)(l + 1) * P[l - 1];
    }
}

/* Adds coefficient times P_l to a polynomial in powers of x. */
static void add_legendre(double coefficient, size_t l, double *powers) {
    double term = 1.0; /* of x^l: (2l - 1)!! / l! */
    for (size_t i = 1; i <= l; i++) {
        term *= (double)(2 * i - 1) / (double)i;
    }
    for (size_t k = 0; 2 * k <= l; k++) {
        const double n = (double)(l - 2 * k);
        powers[l - 2 * k] += coefficient * term;
        term *= -n * (n - 1.0) / ((double)(2 * k + 2) * ((double)(2 * l - 2 * k) - 1.0));
    }
}

/* The Legendre coefficients of rf half_time. The integral of P_l is (P_l+1 - P_l-1) / (2l + 1),
 * which is 0 at both ends, so beyond the mean only the jumps between the stairs count. */
static void project(const bloch_stair *stairs, size_t count, double half_time, bloch_phasor *a) {
    bloch_sum time = {0.0, 0.0};
    bloch_sum mean[2] = {{0.0, 0.0}, {0.0, 0.0}};
    bloch_phasor moments[HIGHEST + 2] = {{0.0, 0.0}};
    for (size_t k = 0; k < count; k++) {
        bloch_add(&mean[0], stairs[k].rf.re * stairs[k].dt);
        bloch_add(&mean[1], stairs[k].rf.im * stairs[k].dt);
        bloch_add(&time, stairs[k].dt);
        const bloch_phasor next = stairs[k + 1 < count ? k + 1 : k].rf;
        double P[HIGHEST + 2];
        legendre((bloch_total(time) - half_time) / half_time, HIGHEST + 1, P);
        for (size_t l = 0; l < HIGHEST + 2; l++) {
            moments[l].re += (stairs[k].rf.re - next.re) * P[l];
            moments[l].im += (stairs[k].rf.im - next.im) * P[l];
        }
    }
    a[0] = (bloch_phasor){0.5 * bloch_total(mean[0]), 0.5 * bloch_total(mean[1])};
    for (size_t l = 1; l <= HIGHEST; l++) {
        a[l] = (bloch_phasor){0.5 * half_time * (moments[l + 1].re - moments[l - 1].re),
                              0.5 * half_time * (moments[l + 1].im - moments[l - 1].im)};
    }
}

/* A kick k at x = 1 has the Legendre coefficients k (2l + 1) / 2, and one at -1 has (-1)^l times
 * those. Finds the two that account for coefficients degree + 1 and degree + 2, and sets `rest` to
 * the coefficients without them. */
static void take_out_kicks(const bloch_phasor *a, size_t degree, bloch_phasor *kick,
                           bloch_phasor *rest) {
    bloch_phasor by_parity[2] = {{0.0, 0.0}, {0.0, 0.0}};
    for (size_t l = degree + 1; l <= degree + 2; l++) {
        by_parity[l % 2] =
            (bloch_phasor){a[l].re / (double)(2 * l + 1), a[l].im / (double)(2 * l + 1)};
    }
    kick[0] = (bloch_phasor){by_parity[0].re - by_parity[1].re, by_parity[0].im - by_parity[1].im};
    kick[1] = (bloch_phasor){by_parity[0].re + by_parity[1].re, by_parity[0].im + by_parity[1].im};
    for (size_t l = 0; l <= HIGHEST; l++) {
        rest[l] = (bloch_phasor){a[l].re - (double)(2 * l + 1) * by_parity[l % 2].re,
                                 a[l].im - (double)(2 * l + 1) * by_parity[l % 2].im};
    }
}

/* A term a_l P_l moves M by about 2 |b1 a_l| angle^l / (2l + 1)!!, where M turns by `angle` in half
 * the block. Sets the lowest degree that leaves out nothing of note, with its kicks and its
 * coefficients. False if there is none. */
static bool choose_degree(const bloch_phasor *a, double angle, double gain, bloch_smooth *s,
                          bloch_phasor *rest) {
    for (s->degree = 0; s->degree <= BLOCH_SMOOTH_DEGREE; s->degree++) {
        take_out_kicks(a, s->degree, s->kick, rest);
        double left_out = 0.0;
        double reach = 2.0 * gain;
        for (size_t l = 1; l <= HIGHEST; l++) {
            reach *= angle / (double)(2 * l + 1);
            left_out += l > s->degree + 2 ? reach * bloch_magnitude(rest[l]) : 0.0;
        }
        const double kick = fmax(bloch_magnitude(s->kick[0]), bloch_magnitude(s->kick[1]));
        if (left_out <= 2.0 * NEGLIGIBLE && gain * kick <= LARGEST_KICK) {
            return true;
        }
    }
    return false;
}

/* Turns the polynomial so that its largest coefficient is real, and drops the imaginary part if
 * that is then only rounding. It halves the kernel's work. */
static void find_axis(bloch_phasor *a, bloch_smooth *s) {
    size_t largest = 0;
    for (size_t l = 1; l <= s->degree; l++) {
        largest = bloch_magnitude(a[l]) > bloch_magnitude(a[largest]) ? l : largest;
    }
    const double size = bloch_magnitude(a[largest]);
    s->axis = bloch_direction(a[largest]);
    s->is_real = true;
    for (size_t l = 0; l <= s->degree; l++) {
        a[l] = bloch_phasor_product(a[l], (bloch_phasor){s->axis.re, -s->axis.im});
        s->is_real &= fabs(a[l].im) <= 0x1p-48 * size;
    }
    for (size_t end = 0; end < 2; end++) {
        s->kick[end] = bloch_phasor_product(s->kick[end], (bloch_phasor){s->axis.re, -s->axis.im});
    }
}

/* The integral of the polynomial from 0 to x. */
static bloch_phasor integral_to(const bloch_phasor *integrated, size_t degree, double x) {
    bloch_phasor sum = {0.0, 0.0};
    for (size_t j = degree + 1; j-- > 0;) {
        sum = (bloch_phasor){(sum.re + integrated[j].re) * x, (sum.im + integrated[j].im) * x};
    }
    return sum;
}

/* The mean square over a step of the parabola through a, m and b at its start, middle and end. */
static double mean_square(double a, double m, double b) {
    return (2.0 * (a * a + b * b) + 8.0 * m * m + 2.0 * m * (a + b) - a * b) / 15.0;
}

/* Fits |rho|^2 / 2, and returns its mean. */
static double fit_correction(const bloch_stair *stairs, size_t count, bloch_smooth *s) {
    bloch_phasor integrated[BLOCH_SMOOTH_DEGREE + 1];
    for (size_t j = 0; j <= s->degree; j++) {
        const bloch_phasor term = bloch_phasor_product(s->rf[j], s->axis);
        integrated[j] = (bloch_phasor){term.re / (double)(j + 1), term.im / (double)(j + 1)};
    }
    double sums[BLOCH_CORRECTION_DEGREE + 1] = {0.0};
    double x = -1.0;
    bloch_phasor stair_area = integral_to(integrated, s->degree, x);
    const bloch_phasor kick = bloch_phasor_product(s->kick[0], s->axis);
    bloch_phasor rho[3] = {{-kick.re, -kick.im}};
    stair_area = (bloch_phasor){stair_area.re - kick.re, stair_area.im - kick.im};
    for (size_t k = 0; k < count; k++) {
        const double half_width = 0.5 * stairs[k].dt / s->half_time;
        double P[BLOCH_CORRECTION_DEGREE + 1];
        legendre(x + half_width, BLOCH_CORRECTION_DEGREE, P);
        for (size_t i = 1; i < 3; i++) {
            x += half_width;
            stair_area.re += 0.5 * stairs[k].dt * stairs[k].rf.re;
            stair_area.im += 0.5 * stairs[k].dt * stairs[k].rf.im;
            const bloch_phasor smooth_area = integral_to(integrated, s->degree, x);
            rho[i] = (bloch_phasor){stair_area.re - smooth_area.re, stair_area.im - smooth_area.im};
        }
        const double square = mean_square(rho[0].re, rho[1].re, rho[2].re) +
                              mean_square(rho[0].im, rho[1].im, rho[2].im);
        for (size_t l = 0; l <= BLOCH_CORRECTION_DEGREE; l++) {
            sums[l] += half_width * square * P[l];
        }
        rho[0] = rho[2];
    }
    for (size_t l = 0; l <= BLOCH_CORRECTION_DEGREE; l++) {
        add_legendre(0.5 * (double)(2 * l + 1) * sums[l], l, s->correction);
    }
    return 0.5 * sums[0];
}

/* The kernel's recurrence with every number made positive bounds its terms. Counts those that
 * matter, and those in which a correction of relative size `corrected` does. */
static bool count_terms(bloch_smooth *s, double angle, double gain, double corrected) {
    double bound[BLOCH_MOST_SMOOTH_TERMS + 3] = {1.0};
    for (size_t n = 0; n + 1 < sizeof bound / sizeof *bound; n++) {
        double sum = angle * bound[n];
        for (size_t j = 0; j <= s->degree && j <= n; j++) {
            sum += gain * bloch_magnitude(s->rf[j]) * bound[n - j];
        }
        bound[n + 1] = sum / (double)(n + 1);
        s->terms = bound[n + 1] > NEGLIGIBLE || n <= s->degree ? n + 1 : s->terms;
        if (corrected * bound[n] > NEGLIGIBLE) {
            s->corrected_terms = n + 1 + BLOCH_CORRECTION_DEGREE;
        }
    }
    s->corrected_terms = s->corrected_terms < s->terms ? s->corrected_terms : s->terms;
    return s->terms <= BLOCH_MOST_SMOOTH_TERMS;
}

bool bloch_fit_stairs(const bloch_stair *stairs, size_t count, double rate, double gain,
                      bloch_smooth *smooth) {
    bloch_smooth *s = smooth;
    bloch_phasor all[HIGHEST + 1];
    bloch_phasor a[HIGHEST + 1];
    project(stairs, count, s->half_time, all);
    const double angle = rate * s->half_time;
    if (!choose_degree(all, hypot(angle, gain * bloch_magnitude(all[0])), gain, s, a)) {
        return false;
    }
    find_axis(a, s);
    double re[BLOCH_SMOOTH_DEGREE + 1] = {0.0};
    double im[BLOCH_SMOOTH_DEGREE + 1] = {0.0};
    for (size_t l = s->degree + 1; l-- > 0;) {
        add_legendre(a[l].re, l, re);
        add_legendre(s->is_real ? 0.0 : a[l].im, l, im);
    }
    for (size_t j = 0; j <= s->degree; j++) {
        s->rf[j] = (bloch_phasor){re[j], im[j]};
    }
    const double shrinking = gain * gain * fit_correction(stairs, count, s);
    return count_terms(s, angle, gain, angle * shrinking);
}
