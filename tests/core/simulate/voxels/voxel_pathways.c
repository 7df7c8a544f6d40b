/* The two oracles that follow orders of dephasing, and so can diffuse. */
#include "voxel_oracles.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* A term of M+ = Mx + i My, of its conjugate, or of Mz. */
enum { PLUS, MINUS, ALONG, ORDERS };

/* to[i][j] is how much of order j an instant pulse turns into order i. */
typedef struct rotation {
    double complex to[ORDERS][ORDERS];
} rotation;

static rotation rotation_of(const bloch_sequence *seq, size_t k, const voxel *v, double share) {
    const double complex w =
        (seq->rf.re[k] + I * seq->rf.im[k]) * (1 + v->b1) * seq->dt.data[k] * share;
    const double complex u = cexp(I * carg(w));
    const double c = cos(cabs(w));
    const double s = sin(cabs(w));
    return (rotation){{{(1 + c) / 2, u * u * (1 - c) / 2, -I * u * s},
                       {conj(u * u) * (1 - c) / 2, (1 + c) / 2, I * conj(u) * s},
                       {-I * conj(u) * s / 2, I * u * s / 2, c}}};
}

static bool has_rf(const bloch_sequence *seq, size_t k) {
    return seq->rf.re[k] != 0 || seq->rf.im[k] != 0;
}

/* The mean of exp(i k x) along one edge. */
static double complex edge_mean(const voxel *v, size_t axis, double k) {
    const double x = k * v->size[axis] / 2;
    return cexp(I * k * v->position[axis]) * (x == 0 ? 1 : sin(x) / x);
}

typedef struct pathway {
    size_t order, step, sample;
    double complex amplitude;
    double k[3], tau;
} pathway;

static double complex voxel_mean(const voxel *v, const pathway *p) {
    return p->amplitude * exp(-v->line * fabs(p->tau)) * edge_mean(v, 0, p->k[0]) *
           edge_mean(v, 1, p->k[1]) * edge_mean(v, 2, p->k[2]);
}

static void precess(const bloch_sequence *seq, const voxel *v, pathway *p) {
    const double dt = seq->dt.data[p->step];
    const double sense = p->order == PLUS ? 1 : p->order == MINUS ? -1 : 0;
    double b = 0;
    for (size_t axis = 0; axis < 3; axis++) {
        const double before = p->k[axis];
        p->k[axis] += sense * seq->grad.data[3 * p->step + axis] * dt;
        b += (before * before + before * p->k[axis] + p->k[axis] * p->k[axis]) * dt / 3;
    }
    p->tau += sense * dt;
    p->amplitude *= cexp(I * sense * (v->offset + seq->offset.data[p->step]) * dt -
                         dt / (p->order == ALONG ? v->T1 : v->T2) - b * v->diffusion);
}

/* Follows a pathway from the end of its step, before the events there. */
static void follow(const bloch_sequence *seq, const voxel *v, pathway p, trace sum) {
    while (cabs(p.amplitude) > 1e-13) {
        if (seq->adc.data[p.step] != 0 && p.order == PLUS) {
            sum.values[p.sample] += voxel_mean(v, &p) * cexp(-I * seq->adc_phase.data[p.step]);
        }
        p.sample += seq->adc.data[p.step] != 0;
        if (seq->spoil.data[p.step] != 0 && p.order != ALONG) {
            return;
        }
        if (++p.step == seq->dt.count) {
            sum.values[p.sample + (p.order == ALONG)] += p.order == MINUS ? 0 : voxel_mean(v, &p);
            return;
        }
        precess(seq, v, &p);
        if (has_rf(seq, p.step)) {
            const rotation r = rotation_of(seq, p.step, v, 1);
            for (size_t order = 0; order < ORDERS; order++) {
                pathway branch = p;
                branch.order = order;
                branch.amplitude *= r.to[order][p.order];
                follow(seq, v, branch, sum);
            }
            return;
        }
    }
}

trace pathway_sum(const bloch_sequence *seq, const voxel *v) {
    assert_false(has_rf(seq, 0));
    const trace sum = new_trace(seq, 1);
    const double complex transverse = v->start[0] + I * v->start[1];
    const double complex starts[] = {transverse, conj(transverse), 1 + v->start[2]};
    for (size_t order = 0; order < ORDERS; order++) {
        pathway p = {order, .amplitude = starts[order]};
        precess(seq, v, &p);
        follow(seq, v, p, sum);
    }
    /* What regrows during each step starts a pathway of its own. */
    for (size_t k = 0, sample = 0; k < seq->dt.count; sample += seq->adc.data[k++] != 0) {
        follow(seq, v, (pathway){ALONG, k, sample, .amplitude = -expm1(-seq->dt.data[k] / v->T1)},
               sum);
    }
    return sum;
}

/* F and Z point at order 0. Orders beyond +-reach are 0. */
typedef struct ladder {
    double complex *F, *Z;
    long reach;
    double quantum;
} ladder;

static void climb(ladder *l, const voxel *v, double dt, double offset, double grad) {
    const long shift = lround(grad * dt / l->quantum);
    assert_true(fabs(grad * dt / l->quantum - (double)shift) < 1e-9);
    const double complex turn = cexp((I * (v->offset + offset) - 1 / v->T2) * dt);
    const double left = exp(-dt / v->T1);
    const double rate = v->diffusion * l->quantum * l->quantum * dt;
    for (long n = -l->reach; n <= l->reach; n++) {
        const double k = (double)n;
        l->F[n] *= l->F[n] == 0 ? 0
                                : turn * exp(-rate * (k * k + k * (double)shift +
                                                      (double)shift * (double)shift / 3.0));
        l->Z[n] *= l->Z[n] == 0 ? 0 : left * exp(-rate * k * k);
    }
    l->Z[0] += 1 - left;
    memmove(l->F - l->reach + shift, l->F - l->reach, (2 * l->reach + 1) * sizeof *l->F);
    memset(shift > 0 ? l->F - l->reach : l->F + l->reach + shift + 1, 0,
           labs(shift) * sizeof *l->F);
    l->reach += labs(shift);
}

static void rotate(const ladder *l, rotation r) {
    for (long n = 0; n <= l->reach; n++) {
        double complex after[ORDERS];
        for (size_t i = 0; i < ORDERS; i++) {
            after[i] = r.to[i][PLUS] * l->F[n] + r.to[i][MINUS] * conj(l->F[-n]) +
                       r.to[i][ALONG] * l->Z[n];
        }
        l->F[n] = after[PLUS];
        l->F[-n] = conj(after[MINUS]);
        l->Z[n] = after[ALONG];
        l->Z[-n] = conj(after[ALONG]);
    }
}

static double complex ladder_mean(const ladder *l, const double complex *orders, const voxel *v) {
    double complex sum = orders[0];
    for (long n = 1; n <= l->reach; n++) {
        const double complex mean = edge_mean(v, 2, (double)n * l->quantum);
        sum += orders[n] * mean + orders[-n] * conj(mean);
    }
    return sum;
}

trace textbook_graph(const bloch_sequence *seq, const voxel *v, double quantum, size_t cuts) {
    size_t most = 0;
    for (size_t k = 0; k < seq->dt.count; k++) {
        most += (size_t)lround(fabs(seq->grad.data[3 * k + 2]) * seq->dt.data[k] / quantum);
    }
    double complex *room = calloc(4 * most + 2, sizeof *room);
    assert_non_null(room);
    ladder l = {room + most, room + 3 * most + 1, 0, quantum};
    l.F[0] = v->start[0] + I * v->start[1];
    l.Z[0] = 1 + v->start[2];
    const trace t = new_trace(seq, 1);
    double complex *next = t.values;
    for (size_t k = 0; k < seq->dt.count; k++) {
        const size_t parts = has_rf(seq, k) ? 2 * cuts : 1;
        for (size_t part = 0; part < parts; part++) {
            if (part % 2 == 1) {
                rotate(&l, rotation_of(seq, k, v, 1.0 / (double)cuts));
            }
            climb(&l, v, seq->dt.data[k] / (double)parts, seq->offset.data[k],
                  seq->grad.data[3 * k + 2]);
        }
        if (seq->adc.data[k] != 0) {
            *next++ = ladder_mean(&l, l.F, v) * cexp(-I * seq->adc_phase.data[k]);
        }
        if (seq->spoil.data[k] != 0) {
            memset(room, 0, (2 * most + 1) * sizeof *room);
        }
    }
    next[0] = ladder_mean(&l, l.F, v);
    next[1] = ladder_mean(&l, l.Z, v);
    free(room);
    return t;
}
