#include "line_shape.h"

#include "base/phasor.h"
#include "pools.h"

#include <math.h>

/* The super-Lorentzian is infinite at x = 0, so it is flat below this. */
#define LEAST_X 0.01

/* A line as h(x), where g = T2 h and x = |d| T2. */
typedef struct height {
    double value, slope;
} height;

/* The roots of the Legendre polynomial by Newton's method, from their asymptotic places. */
static void find_rule(bloch_quadrature *rule) {
    enum { N = BLOCH_LINE_POINTS, HALF = N / 2, ROUNDS = 4 };
    double x[HALF];
    for (size_t i = 0; i < HALF; i++) {
        x[i] = cos(0.5 * BLOCH_TWO_PI * ((double)i + 0.75) / (N + 0.5));
    }
    for (size_t round = 0; round < ROUNDS; round++) {
        double P[HALF];
        double before[HALF];
        for (size_t i = 0; i < HALF; i++) {
            P[i] = x[i];
            before[i] = 1.0;
        }
        for (size_t k = 2; k <= N; k++) {
            const double share = (double)(k - 1) / (double)k;
            for (size_t i = 0; i < HALF; i++) {
                const double next = x[i] * P[i] + share * (x[i] * P[i] - before[i]);
                before[i] = P[i];
                P[i] = next;
            }
        }
        for (size_t i = 0; i < HALF; i++) {
            const double room = (1.0 - x[i]) * (1.0 + x[i]);
            const double slope = N * (before[i] - x[i] * P[i]) / room;
            x[i] -= P[i] / slope;
            rule->point[i] = 0.5 * (1.0 - x[i]);
            rule->point[N - 1 - i] = 0.5 * (1.0 + x[i]);
            rule->weight[i] = rule->weight[N - 1 - i] = 1.0 / (room * slope * slope);
        }
    }
}

void bloch_prepare_lines(const bloch_spins *spins, bloch_quadrature *rule) {
    bloch_tissue tissue;
    bloch_tissue_of(spins, 0, &tissue);
    for (size_t p = 1; p < tissue.count; p++) {
        if (tissue.line[p] == BLOCH_LINE_SUPER_LORENTZIAN) {
            find_rule(rule);
            return;
        }
    }
}

/* With s = |u - 1/sqrt(3)|, v = 3 s (2/sqrt(3) +- s), and the integrand is smooth in log s. Each
 * side is cut where it has fallen to exp(-42) of its value at the far end. */
static height super_lorentzian(double x, const bloch_quadrature *rule) {
    const double magic = sqrt(1.0 / 3.0);
    height sum = {0.0, 0.0};
    for (int side = -1; side <= 1; side += 2) {
        const double far = side < 0 ? magic : 1.0 - magic;
        const double least_v = 1.0 / sqrt((side < 0 ? 1.0 : 0.25) + 21.0 / (x * x));
        const double near = least_v / (3.0 * (magic + sqrt((1.0 + side * least_v) / 3.0)));
        const double span = log(far / near);
        for (size_t i = 0; i < BLOCH_LINE_POINTS; i++) {
            const double s = far * exp(-span * rule->point[i]);
            const double v_over_s = 3.0 * (2.0 * magic + side * s);
            const double ratio = x / (s * v_over_s);
            const double term = span * rule->weight[i] * exp(-2.0 * ratio * ratio) / v_over_s;
            sum.value += term;
            sum.slope -= 4.0 * ratio * ratio / x * term;
        }
    }
    const double factor = 2.0 / sqrt(BLOCH_TWO_PI);
    return (height){factor * sum.value, factor * sum.slope};
}

static height height_of(bloch_line line, double x, const bloch_quadrature *rule) {
    if (line == BLOCH_LINE_LORENTZIAN && x < 1e150) {
        const double h = 2.0 / (BLOCH_TWO_PI * (1.0 + x * x));
        return (height){h, -BLOCH_TWO_PI * x * h * h};
    }
    if (x > 40.0) {
        return (height){0.0, 0.0}; /* it has underflowed */
    }
    if (line == BLOCH_LINE_GAUSSIAN) {
        const double h = exp(-0.5 * x * x) / sqrt(BLOCH_TWO_PI);
        return (height){h, -x * h};
    }
    return x < LEAST_X ? (height){super_lorentzian(LEAST_X, rule).value, 0.0}
                       : super_lorentzian(x, rule);
}

bloch_absorption bloch_absorption_of(bloch_line line, double detuning, double R2,
                                     const bloch_quadrature *rule) {
    const double x = fmin(fabs(detuning) / R2, 1e150);
    const height h = height_of(line, x, rule);
    return (bloch_absorption){.g = h.value / R2,
                              .by_detuning = (detuning < 0.0 ? -h.slope : h.slope) / R2 / R2,
                              .by_R2 = -(h.value + x * h.slope) / R2 / R2};
}
