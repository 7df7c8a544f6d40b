#include "companions.h"

#include "base/phasor.h"

void bloch_companion_shift(const bloch_companions *c, size_t companion, double *shift) {
    const size_t nodes = bloch_line_nodes(c);
    shift[BLOCH_TAU] = companion < nodes
                           ? c->width * tan(0.5 * BLOCH_TWO_PI * (double)companion / (double)nodes)
                           : 0.0;
    size_t pair = bloch_companion_count(c) - 2 * bloch_stepped_axes(c);
    for (size_t axis = 0; axis < 3; axis++) {
        shift[axis] = companion == pair       ? c->step[axis]
                      : companion == pair + 1 ? -c->step[axis]
                                              : 0.0;
        pair += c->step[axis] > 0.0 ? 2 : 0;
    }
}

/* For n > 0, u^n is a delay with the mean 2 n / width. So h_n is minus that after the top of an
 * echo, and plus that long before it. In between it grows by integrals of the Laguerre functions
 * f_l(t) = (-1)^l exp(-width t) L_l(2 width t), and h_-n(tau) = h_n(-tau). */
void bloch_weigh_harmonics(const bloch_companions *c, double tau, double *h, size_t stride) {
    const size_t nodes = bloch_line_nodes(c);
    const double x = fmin(2.0 * c->width * fabs(tau), 1000.0);
    double before = 0.0;
    double f = exp(-0.5 * x);
    double integral = 1.0 - f; /* of f_l, times the width */
    double sum = 0.0;
    for (size_t n = 1; n <= c->wing_pairs; n++) {
        sum += integral;
        const double delay = 2.0 * (double)n / c->width;
        h[(tau < 0.0 ? nodes - n : n) * stride] = -delay;
        h[(tau < 0.0 ? n : nodes - n) * stride] = 4.0 * sum / c->width - delay;
        const double next = ((x - (double)(2 * n - 1)) * f - (double)(n - 1) * before) / (double)n;
        integral -= f + next;
        before = f;
        f = next;
    }
}
