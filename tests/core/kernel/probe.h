/* Lets a test call the vector functions of each instruction set. */
#ifndef TESTS_PROBE_H
#define TESTS_PROBE_H

#include <stdbool.h>

enum { PROBE_VALUES = 8 };

/* Writes exp, sine and cosine of each x: by bloch's own functions, or by those that the kernel
 * calls, which may be SLEEF's. */
typedef void probe(bool own, const double x[PROBE_VALUES], double results[3][PROBE_VALUES]);

probe bloch_probe_baseline, bloch_probe_avx2, bloch_probe_avx512;

#endif
