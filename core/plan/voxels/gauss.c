#include "gauss.h"

#include "base/phasor.h"

#include <stdlib.h>

/* P_l(u) from the two before it. */
static double next_legendre(size_t l, double u, double last, double before) {
    return ((double)(2 * l - 1) * u * last - (double)(l - 1) * before) / (double)l;
}

/* Root j of P_n by Newton's method, and its weight; the weights sum to 1. */
static double find_node(size_t n, size_t j, double *weight) {
    double u = -cos(0.5 * BLOCH_TWO_PI * ((double)j + 0.75) / ((double)n + 0.5));
    for (size_t round = 0; round < 6; round++) {
        double before = 0.0;
        double last = 1.0;
        for (size_t l = 1; l <= n; l++) {
            const double next = next_legendre(l, u, last, before);
            before = last;
            last = next;
        }
        const double slope = (double)n * (before - u * last) / (1.0 - u * u);
        *weight = 1.0 / ((1.0 - u * u) * slope * slope);
        u -= last / slope;
    }
    return 2 * j + 1 == n ? 0.0 : u;
}

bool bloch_make_gauss_rule(size_t count, bloch_gauss_rule *rule) {
    const size_t half = (count + 1) / 2;
    *rule = (bloch_gauss_rule){.count = count, .stride = (half + 7) / 8 * 8};
    rule->at = calloc(count * (1 + rule->stride), sizeof *rule->at);
    if (rule->at == NULL) {
        return false;
    }
    rule->terms = rule->at + count;
    for (size_t j = 0; j < half; j++) {
        double weight = 0.0;
        const double u = find_node(count, j, &weight);
        rule->at[count - 1 - j] = -u;
        rule->at[j] = u;
        double before = 0.0;
        double last = 1.0;
        for (size_t l = 0; l < count; l++) {
            rule->terms[l * rule->stride + j] =
                (l % 4 < 2 ? weight : -weight) * (double)(2 * l + 1) * last;
            const double next = next_legendre(l + 1, u, last, before);
            before = last;
            last = next;
        }
    }
    return true;
}

/* The recurrence is stable upwards while l is below |x|. Beyond that the ratios j_l / j_(l-1) are
 * stable downwards, from far enough out. */
void bloch_spherical_bessel(double x, size_t count, double *j) {
    const size_t rising = fabs(x) < (double)count ? (size_t)fabs(x) + 1 : count;
    j[0] = x == 0.0 ? 1.0 : sin(x) / x;
    if (rising > 1) {
        const double inverse = 1.0 / x;
        j[1] = (j[0] - cos(x)) * inverse;
        for (size_t l = 2; l < rising; l++) {
            j[l] = (double)(2 * l - 1) * inverse * j[l - 1] - j[l - 2];
        }
    }
    if (rising == count) {
        return;
    }
    double ratio = 0.0;
    for (size_t l = count + 12 + (size_t)sqrt(6.0 * fabs(x)); l >= rising; l--) {
        ratio = x / ((double)(2 * l + 1) - x * ratio);
        if (l < count) {
            j[l] = ratio;
        }
    }
    for (size_t l = rising; l < count; l++) {
        j[l] = fabs(j[l - 1]) < 1e-100 ? 0.0 : j[l] * j[l - 1];
    }
}
