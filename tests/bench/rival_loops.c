#include "rivals.h"

#include <math.h>
#include <string.h>

/* A list as a pointer and a stride, so that the loops need no test for broadcasting. */
typedef struct walk {
    const double *at;
    size_t stride;
} walk;

static walk walk_of(const double *data, size_t count, size_t width) {
    static const double zeros[3];
    return (walk){data == NULL ? zeros : data, data == NULL || count == 1 ? 0 : width};
}

static const double *item(walk list, size_t index) {
    return list.at + index * list.stride;
}

static double dot(const double *a, const double *b) {
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

static inline void rotate(const double *turn, double *m) {
    const double angle = sqrt(dot(turn, turn));
    if (angle == 0.0) {
        return;
    }
    double sine = 0.0;
    double cosine = 0.0;
    sincos(angle, &sine, &cosine);
    const double inverse = 1.0 / angle;
    const double n[3] = {turn[0] * inverse, turn[1] * inverse, turn[2] * inverse};
    const double along = dot(n, m) * (1.0 - cosine);
    const double x = cosine * m[0] + sine * (n[1] * m[2] - n[2] * m[1]) + along * n[0];
    const double y = cosine * m[1] + sine * (n[2] * m[0] - n[0] * m[2]) + along * n[1];
    const double z = cosine * m[2] + sine * (n[0] * m[1] - n[1] * m[0]) + along * n[2];
    m[0] = x;
    m[1] = y;
    m[2] = z;
}

void rotate_then_decay(const bloch_sequence *seq, size_t steps, const bloch_spins *spins,
                       size_t count, double *M) {
    const walk lengths = walk_of(seq->dt.data, seq->dt.count, 1);
    const walk rf_re = walk_of(seq->rf.re, seq->rf.count, 1);
    const walk rf_im = walk_of(seq->rf.im, seq->rf.count, 1);
    const walk grad = walk_of(seq->grad.data, seq->grad.count, 3);
    const walk offset = walk_of(seq->offset.data, seq->offset.count, 1);
    for (size_t p = 0; p < count; p++) {
        const double *R = item(walk_of(spins->R.data, spins->R.count, 3), p);
        const double *position = item(walk_of(spins->position.data, spins->position.count, 3), p);
        double m[3] = {0.0, 0.0, 1.0};
        double dt = -1.0;
        double e1 = 0.0;
        double e2 = 0.0;
        for (size_t k = 0; k < steps; k++) {
            if (*item(lengths, k) != dt) {
                dt = *item(lengths, k);
                e2 = exp(-R[0] * dt);
                e1 = exp(-R[2] * dt);
            }
            const double turn[3] = {*item(rf_re, k) * dt, *item(rf_im, k) * dt,
                                    (*item(offset, k) + dot(item(grad, k), position)) * dt};
            rotate(turn, m);
            m[0] *= e2;
            m[1] *= e2;
            m[2] = m[2] * e1 + (1.0 - e1);
        }
        memcpy(M + 3 * p, m, sizeof m);
    }
}

void precess_and_sample(const bloch_sequence *seq, size_t steps, const bloch_spins *spins,
                        size_t count, double *signal_re, double *signal_im) {
    const walk grad = walk_of(seq->grad.data, seq->grad.count, 3);
    const double dt = seq->dt.data[0];
    const double decay = exp(-spins->R.data[0] * dt);
    memset(signal_re, 0, steps * sizeof *signal_re);
    memset(signal_im, 0, steps * sizeof *signal_im);
    for (size_t p = 0; p < count; p++) {
        double x = spins->M.data[0];
        double y = spins->M.data[1];
        for (size_t k = 0; k < steps; k++) {
            double sine = 0.0;
            double cosine = 0.0;
            sincos(dot(item(grad, k), spins->position.data + 3 * p) * dt, &sine, &cosine);
            const double turned = cosine * x - sine * y;
            y = decay * (cosine * y + sine * x);
            x = decay * turned;
            signal_re[k] += x;
            signal_im[k] += y;
        }
    }
}
