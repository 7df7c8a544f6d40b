/* The C job of tests/bench/installed: the least processor time, in ms, of a call. */
#include <bloch.h>

#include <stdio.h>
#include <time.h>

enum { STEPS = 1000, SPINS = 4096, CALLS = 40 };

int main(void) {
    static double ramp[SPINS], M[3 * SPINS];
    for (int i = 0; i < SPINS; i++) {
        ramp[i] = i + 1;
    }
    const double dt = 1e-5, R[] = {12, 12, 1};
    const bloch_sequence seq = {
        .struct_size = sizeof seq, .dt = {&dt, 1}, .rf = {.re = ramp, .count = STEPS}};
    const bloch_spins spins = {.struct_size = sizeof spins, .R = {R, 1}, .offset = {ramp, SPINS}};

    clock_t least = 0;
    for (int call = 0; call < CALLS; call++) {
        const clock_t start = clock();
        if (bloch_simulate(&seq, &spins, M, NULL, NULL, NULL, NULL) != BLOCH_OK) {
            return 1;
        }
        const clock_t took = clock() - start;
        least = call == 0 || took < least ? took : least;
    }
    printf("%.3f\n", 1e3 * (double)least / CLOCKS_PER_SEC);
    return 0;
}
