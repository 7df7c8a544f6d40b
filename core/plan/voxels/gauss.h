/* Gauss-Legendre nodes along one edge of a box, and the mean of their polynomial times exp(i x u)
 * over u from -1 to 1. Node j has the weight w_j sum over l of (2l + 1) i^l j_l(x) P_l(u_j). */
#ifndef BLOCH_PLAN_GAUSS_H
#define BLOCH_PLAN_GAUSS_H

#include <stdbool.h>
#include <stddef.h>

typedef struct bloch_gauss_rule {
    size_t count;
    double *at; /* the nodes, rising from -1 to 1; free it to free the rule */
    /* terms[l stride + j] is the factor of j_l(x) in the weight of node j: in its real part for an
     * even l, else in its imaginary part. It holds the first half of the nodes, padded with zeros
     * to whole vectors. A node's mirror image has the conjugate weight. */
    double *terms;
    size_t stride;
} bloch_gauss_rule;

/* False if memory runs out. */
bool bloch_make_gauss_rule(size_t count, bloch_gauss_rule *rule);

/* The spherical Bessel functions j_l(x), for l below `count`. */
void bloch_spherical_bessel(double x, size_t count, double *j);

#endif
