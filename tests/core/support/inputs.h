/* The arrays of a scenario by number, so that a test can spoil each in turn. */
#ifndef TESTS_INPUTS_H
#define TESTS_INPUTS_H

#include "outcome.h"

enum { STEPS = 9, SPINS = 21 };

/* STEPS steps of every kind on SPINS spins. */
scenario small_scenario(unsigned features);

/* One array of a scenario. The scenario owns it, so it may be written. */
typedef struct input {
    const char *name;
    double *values;
    size_t *count;
    size_t width;
    bool of_steps;
} input;

enum { INPUTS = 19 };

input find_input(scenario *s, size_t index);
input list_input(const char *name, bloch_list *list, size_t width);

#endif
