/* The keys let the line and diffusion see each pulse as an instant. Companions mend that to first
 * order. Each is a copy of a voxel's nodes on which the pulses act as they would a little way off,
 * in frequency or in space, while all between the pulses stays as it is.
 *
 * The line. An amplitude F(w) is known at the offsets w_j = width tan(pi j / N), for an odd N.
 * Between them it is a sum of harmonics A_n u^n, with u = (width + i w) / (width - i w) and |n| < N
 * / 2. To first order in R2prime, the mean of F(w) exp(i w tau) over the line is then
 *
 *     exp(-R2prime |tau|) (F(0) + R2prime sum of A_n h_n(tau)).
 *
 * Diffusion. It changes F(x) exp(i k x) at the rate D (F'' + 2 i k F' - k^2 F). The keys have the
 * last term. Companions one step to each side make F a parabola, on which the other two are solved:
 * over a time t, with c = 2 i D times the integral of k,
 *
 *     F gains c F' + (D t + c^2 / 2) F'',   and F' gains c F''. */
#ifndef BLOCH_PLAN_COMPANIONS_H
#define BLOCH_PLAN_COMPANIONS_H

#include <stdbool.h>
#include <stddef.h>

enum { BLOCH_TAU = 3, BLOCH_KEY_AXES };

/* Number 0 is the voxel itself, and the other offsets of the line follow. Last comes a pair for
 * each axis that has a step. If there are both, a plain copy of the voxel stands between them,
 * which like the offsets is not corrected for diffusion. Zero is the voxel alone. */
typedef struct bloch_companions {
    size_t wing_pairs; /* N = 2 wing_pairs + 1 */
    double width;
    double step[3];
} bloch_companions;

static inline size_t bloch_line_nodes(const bloch_companions *c) {
    return 2 * c->wing_pairs + 1;
}

static inline size_t bloch_stepped_axes(const bloch_companions *c) {
    return (size_t)(c->step[0] > 0.0) + (c->step[1] > 0.0) + (c->step[2] > 0.0);
}

/* The voxel itself included. */
static inline size_t bloch_companion_count(const bloch_companions *c) {
    const size_t axes = bloch_stepped_axes(c);
    return bloch_line_nodes(c) + (axes > 0 && c->wing_pairs > 0) + 2 * axes;
}

/* The one that serves the line as its offset 0. */
static inline size_t bloch_plain_companion(const bloch_companions *c) {
    return bloch_stepped_axes(c) == 0 || c->wing_pairs == 0 ? 0 : bloch_line_nodes(c);
}

/* How far off one of them is: in metres along three axes, and then in rad/s. */
void bloch_companion_shift(const bloch_companions *c, size_t companion, double *shift);

/* Writes h_n(tau) to h[(n mod N) stride], for every n but 0. */
void bloch_weigh_harmonics(const bloch_companions *c, double tau, double *h, size_t stride);

#endif
