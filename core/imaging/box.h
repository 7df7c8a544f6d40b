/* A periodic array on three axes with its FFT, and the way of an image into it and out again. The
 * image's cell of index j has the place j modulo the box's length. */
#ifndef BLOCH_IMAGING_BOX_H
#define BLOCH_IMAGING_BOX_H

#include "fft.h"
#include "grid.h"

/* Zero is a box that holds nothing. */
typedef struct bloch_box {
    size_t n[3];      /* of the image */
    size_t length[3]; /* no less than n */
    size_t size;
    bloch_phasor *data;
    /* For each axis, a factor on each of its n cells. They start as 1. */
    bloch_phasor *factors[3];
    bloch_fft fft[3];
} bloch_box;

/* End the box even after an error. */
bloch_status bloch_make_box(const size_t n[3], const size_t length[3], bloch_box *box,
                            bloch_error *error);
void bloch_end_box(bloch_box *box);

void bloch_clear_box(const bloch_box *box);

/* data[m] = the sum over the cells j of image[j] factors[j] exp(+2 pi i m . j / length). */
bloch_status bloch_image_to_box(const bloch_box *box, const bloch_phasor *image, bloch_pace *pace);

/* The adjoint of that, which is added to `image`. It overwrites the box's data. */
bloch_status bloch_add_box_to_image(const bloch_box *box, bloch_phasor *image, bloch_pace *pace);

#endif
