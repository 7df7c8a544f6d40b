/* The slice-selective pulse of the benchmark: a windowed sinc of 4 ms and 90 degrees, under
 * 10 mT/m, on spins over 4 cm with T1 = 1 s and T2 = 80 ms. */
#ifndef TESTS_SINC_H
#define TESTS_SINC_H

#include <stddef.h>

typedef struct sinc_cut {
    const char *name;
    size_t samples; /* of the shape */
    size_t hold;    /* equal steps for each sample */
    size_t probes;  /* spins whose exact answer is computed */
    double limit;   /* of the error in M */
} sinc_cut;

enum { SINC_CUTS = 3, SINC_MAX_PROBES = 24 };

extern const sinc_cut sinc_cuts[SINC_CUTS];

/* The exact M (3 x probes). */
void sinc_exact(const sinc_cut *cut, double *M);

/* The library's largest error at the probes, simulated among many spins and each alone. */
double sinc_error(const sinc_cut *cut, const double *exact);

#endif
