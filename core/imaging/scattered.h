/* The encoding of samples on any trajectory.
 *
 * A' is a non-uniform FFT: each sample is spread over a box of twice the image's length by a smooth
 * kernel, and the kernel's transform is divided out of the result. An entry of A'A depends only on
 * the difference of two cells, so A'A is a convolution with the point spread function A' 1. That is
 * found once, and an iteration then costs two FFTs however many samples there are. */
#ifndef BLOCH_IMAGING_SCATTERED_H
#define BLOCH_IMAGING_SCATTERED_H

#include "box.h"
#include "least_squares.h"
#include "trajectory.h"

/* Zero holds nothing. */
typedef struct bloch_scattered {
    const bloch_trajectory *path;
    bloch_box spreading, convolution;
    double *response; /* the transform of the point spread function, which is real */
} bloch_scattered;

/* End it even after an error. `other_bytes` is the memory that the call needs besides. */
bloch_status bloch_start_scattered(const bloch_trajectory *path, double other_bytes,
                                   bloch_scattered *scattered, bloch_encoder *encoder,
                                   bloch_pace *pace);
void bloch_end_scattered(bloch_scattered *scattered);

#endif
