/* The derivatives of the closed form. */
#ifndef BLOCH_KERNEL_JACOBIAN_H
#define BLOCH_KERNEL_JACOBIAN_H

#include "kernel/simd/algebra.h"

typedef struct jacobian {
    affine value;
    affine by_w[3]; /* by the components of w t */
    affine by_R[3]; /* by those of R t */
} jacobian;

#define differentiate KERNEL_SYMBOL(differentiate)

/* E, c and their derivatives for up to BLOCK generators. */
void differentiate(size_t count, const generator *g, jacobian *out);

#endif
