/* SLEEF is used if this links with it, for each instruction set. Compile it as a kernel source. */
#define BLOCH_HAVE_SLEEF
#ifndef BLOCH_KERNEL
#define BLOCH_KERNEL baseline
#endif
#include "../core/kernel/simd/vector.h"

int main(int argc, char **argv) {
    (void)argv;
    vec sine;
    vec cosine;
    vec_sincos(vec_exp(splat(argc)), &sine, &cosine);
    return sine[0] > cosine[0];
}
