/* The discrete Fourier transform along one axis of an array, for any length. */
#ifndef BLOCH_IMAGING_FFT_H
#define BLOCH_IMAGING_FFT_H

#include "base/pace.h"
#include "base/phasor.h"

/* An entry of each of two lines, which are transformed together. */
typedef struct bloch_fft_pair bloch_fft_pair;

/* Zero is a plan that holds nothing. */
typedef struct bloch_fft {
    size_t length;
    size_t padded;          /* `length` if its factors are small; else that of a convolution */
    bloch_fft_pair *lines;  /* two buffers of `padded`. The tables below share their memory */
    bloch_phasor *roots;    /* exp(-2 pi i j / padded) */
    bloch_phasor *chirp;    /* for the convolution: exp(-pi i j^2 / length) */
    bloch_phasor *response; /* and the transform of its conjugate, over `padded` */
} bloch_fft;

/* The least length from `least` on whose prime factors are 2, 3 and 5. */
size_t bloch_fast_length(size_t least);

/* End the plan even after an error. */
bloch_status bloch_plan_fft(size_t length, bloch_fft *fft, bloch_error *error);
void bloch_end_fft(bloch_fft *fft);

/* In place, data[m] = the sum over j of data[j] exp(sign 2 pi i m j / length), along each line of
 * an array of `size` numbers in which that index has the given stride. `sign` is 1 or -1. */
bloch_status bloch_run_fft(const bloch_fft *fft, double sign, bloch_phasor *data, size_t size,
                           size_t stride, bloch_pace *pace);

#endif
