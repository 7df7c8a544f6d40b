/* A user's program, in the common subset of C and C++: a quarter turn about x takes +z to -y. */
#include <bloch.h>

#include <math.h>
#include <stdio.h>

int main(void) {
    const double field[] = {acos(0.0), 0, 0}, rates[] = {0, 0, 0}, time = 1;
    const bloch_list w = {field, 1}, R = {rates, 1}, t = {&time, 1};
    double E[9];
    bloch_error problem;
    if (bloch_propagator(1, w, R, t, E, NULL, NULL, &problem) != BLOCH_OK) {
        fprintf(stderr, "%s\n", problem.message);
        return 1;
    }
    printf("bloch %s: My = %.12f\n", BLOCH_VERSION, E[7]);
    return 0;
}
