/* The encoding of Cartesian samples, by FFTs no larger than the scan.
 *
 * On each axis a sample has cycles = shift + node / density + deviation, for a whole `node`. The
 * density is 1, or more if the scan is oversampled. The deviation is small, and comes of gradients
 * that a file has rounded. It is kept, as the Taylor series of exp(2 pi i deviation index / n),
 * with an FFT for each term. Samples at one node are merged. */
#ifndef BLOCH_IMAGING_LATTICE_H
#define BLOCH_IMAGING_LATTICE_H

#include "box.h"
#include "least_squares.h"
#include "trajectory.h"

typedef struct bloch_lattice_node bloch_lattice_node;

/* Zero is a lattice that holds nothing. */
typedef struct bloch_lattice {
    const bloch_trajectory *path;
    size_t density[3];
    double shift[3], largest_deviation[3]; /* in cycles */
    bloch_box box;                         /* with a place for each node */
    bloch_lattice_node *nodes;
    size_t *node_of; /* each sample's */
} bloch_lattice;

/* Whether the samples lie on a lattice. If so, this sets its first four fields. */
bool bloch_find_lattice(const bloch_trajectory *path, bloch_lattice *lattice);

/* End the lattice even after an error. `other_bytes` is the memory that the call needs besides. */
bloch_status bloch_start_lattice(bloch_lattice *lattice, double other_bytes, bloch_encoder *encoder,
                                 bloch_pace *pace);
void bloch_end_lattice(bloch_lattice *lattice);

#endif
