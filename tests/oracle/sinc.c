#include "sinc.h"

#include <math.h>
#include <stdlib.h>

#include "oracle.h"

const sinc_cut sinc_cuts[SINC_CUTS] = {
    {"1,000 steps", 1000, 1, SINC_MAX_PROBES, 1e-12},
    {"each cut in 100", 1000, 100, 4, 1e-11},
    {"100,000 different steps", 100000, 1, 2, 1e-11},
};

/* The probes sit among this many spins, so that they take the path of a full vector. */
enum { CROWD = 4 * SINC_MAX_PROBES };

typedef struct slice {
    double dt;
    double *rf; /* for free() */
    double positions[CROWD][3];
    bloch_sequence seq;
    bloch_spins spins;
} slice;

static void slice_init(slice *s, const sinc_cut *cut) {
    static const double gradient[3] = {0, 0, 2.6752218744e8 * 10e-3};
    static const double R[3] = {1 / 0.08, 1 / 0.08, 1};
    const size_t steps = cut->samples * cut->hold;
    *s = (slice){.dt = 4e-3 / (double)steps, .rf = calloc(steps, sizeof *s->rf)};
    if (!s->rf) {
        abort();
    }
    double area = 0;
    for (size_t step = 0; step < steps; step++) {
        const size_t sample = step / cut->hold;
        const double x = M_PI * ((2 * (double)sample + 1) / (double)cut->samples - 1);
        s->rf[step] = sin(4 * x) / (4 * x) * (0.54 + 0.46 * cos(x));
        area += s->rf[step] * s->dt;
    }
    for (size_t step = 0; step < steps; step++) {
        s->rf[step] *= M_PI / 2 / area;
    }
    /* From the edge inwards, crowding towards the slice, with sides alternating. */
    for (size_t spin = 0; spin < CROWD; spin++) {
        const double inwards = (double)(spin % cut->probes) / (double)cut->probes;
        s->positions[spin][2] = (spin % 2 ? -0.02 : 0.02) * pow(0.01, inwards);
    }
    s->seq = (bloch_sequence){sizeof s->seq, .dt = {&s->dt, 1}, .rf = {s->rf, NULL, 1, steps},
                              .grad = {gradient, 1}};
    s->spins = (bloch_spins){sizeof s->spins, .R = {R, 1}, .position = {s->positions[0], CROWD}};
}

void sinc_exact(const sinc_cut *cut, double *M) {
    slice s;
    slice_init(&s, cut);
    s.spins.position.count = cut->probes;
    oracle_simulate(&s.seq, &s.spins, NULL, M, NULL, NULL);
    free(s.rf);
}

static double slice_error(const slice *s, size_t probes, const double *exact) {
    double M[3 * CROWD];
    if (bloch_simulate(&s->seq, &s->spins, M, NULL, NULL, NULL, NULL) != BLOCH_OK) {
        return INFINITY;
    }
    double error = 0;
    for (size_t i = 0; i < 3 * probes; i++) {
        error = fmax(error, isnan(M[i]) ? INFINITY : fabs(M[i] - exact[i]));
    }
    return error;
}

double sinc_error(const sinc_cut *cut, const double *exact) {
    slice s;
    slice_init(&s, cut);
    double error = slice_error(&s, cut->probes, exact);
    for (size_t probe = 0; probe < cut->probes; probe++) {
        s.spins.position = (bloch_list){s.positions[probe], 1};
        error = fmax(error, slice_error(&s, 1, exact + 3 * probe));
    }
    free(s.rf);
    return error;
}
