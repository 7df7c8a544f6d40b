/* What the library is measured against. These are built with -O3 -march=native. */
#ifndef BENCH_RIVALS_H
#define BENCH_RIVALS_H

#include "bloch.h"

#ifdef __cplusplus
extern "C" {
#endif

/* E = exp(-Gamma t) by Eigen's Matrix3d::exp(). It does not give c. */
void eigen_propagators(size_t n, const double *w, const double *R, const double *t, double *E);

enum { RIVAL_POOLS = 5 };

/* The usual method for pools: Eigen's exponential of a 16x16 matrix for each step, in the frame
 * that turns at `frequency`. `still` is that matrix without RF, and a state ends in a 1. */
void eigen_exchange(const double *still, const double *start, size_t steps, const double *dt,
                    const double *amplitude, const double *phase, double frequency, double *M);

/* The first-order method: a rotation by Rodrigues' formula, then decays that are computed only when
 * the step length changes. It reads dt, one channel of rf, grad and offset, and R and position. */
void rotate_then_decay(const bloch_sequence *seq, size_t steps, const bloch_spins *spins,
                       size_t count, double *M);

/* Steps of one length without RF and a sample after each, with a sincos for every spin and step. */
void precess_and_sample(const bloch_sequence *seq, size_t steps, const bloch_spins *spins,
                        size_t count, double *signal_re, double *signal_im);

/* Instant pulses, each with a sample after TE and a spoiler before the next. */
typedef struct pulse_train {
    size_t pulses;
    const double *flip, *phase;
    double TE, TR;
} pulse_train;

enum { MOST_ORDERS = 256 };

/* The signals are [entry][pulse]. Higher orders of dephasing than `orders` are dropped. */
void scalar_phase_graph(const pulse_train *train, size_t orders, const double *R, size_t entries,
                        double *signal_re, double *signal_im);

#ifdef __cplusplus
}
#endif

#endif
