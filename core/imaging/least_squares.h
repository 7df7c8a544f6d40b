/* The image of least norm among those whose signal best fits a given one. */
#ifndef BLOCH_IMAGING_LEAST_SQUARES_H
#define BLOCH_IMAGING_LEAST_SQUARES_H

#include "base/pace.h"
#include "base/phasor.h"

/* The encoding A, as the solver uses it. Each function adds its result to `image`. */
typedef struct bloch_encoder {
    void *self;
    /* A' signal. It also sets `energy` to |signal|^2. */
    bloch_status (*add_adjoint)(void *self, const bloch_phasor *signal, bloch_phasor *image,
                                double *energy, bloch_pace *pace);
    /* A'A from. */
    bloch_status (*add_normal)(void *self, const bloch_phasor *from, bloch_phasor *image,
                               bloch_pace *pace);
    size_t cells, samples;
    double tolerance; /* the iteration ends when the gradient has fallen by this factor */
} bloch_encoder;

/* How many images the solver needs as scratch. */
enum { BLOCH_SOLVER_IMAGES = 5 };

/* Leaves the result in the first image of `scratch`. The pace's fraction grows by `share`. */
bloch_status bloch_fit_image(const bloch_encoder *encoder, const bloch_phasor *signal,
                             bloch_phasor *scratch, double share, bloch_pace *pace);

#endif
