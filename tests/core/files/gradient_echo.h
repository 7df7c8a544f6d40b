/* A realistic Pulseq file, for tests and benchmarks. */
#ifndef TESTS_GRADIENT_ECHO_H
#define TESTS_GRADIENT_ECHO_H

#include <stdbool.h>
#include <stddef.h>

#define GRADIENT_ECHO_FOV 0.256 /* m, along x and y */

/* Writes a gradient echo of `size` x `size` samples, `repeats` times over, in version 1.5: a sinc
 * of 3,000 samples and 10 degrees on a slice of 3 mm at z = 0, RF and gradient spoiling, TE = 5.7
 * ms and TR = 12 ms. Sample n of line m is at k = (n - size / 2, m - size / 2) / FOV. `size` is a
 * power of two up to 512. Returns false if the file cannot be written. */
bool write_gradient_echo(const char *path, size_t size, size_t repeats);

#endif
