/* Seeded random sequences and spins, and the errors that rounding may cause in them. */
#ifndef TESTS_SCENARIO_H
#define TESTS_SCENARIO_H

#include <stdint.h>
#include <stdio.h>

#include "bloch.h"

/* Each leads the simulator down another path. */
typedef enum step_kind {
    SHORT_STEPS, /* turns of well under a radian */
    LONG_STEPS,  /* turns of up to a hundred */
    FREE_STEPS,  /* no RF in most steps */
    HELD_STEPS,  /* runs of identical steps */
    MIXED_STEPS, /* all of these, and steps of no length */
    WIDE_STEPS,  /* lengths from 1 ns to 1,000 s */
    STEP_KINDS
} step_kind;

typedef enum feature {
    USE_RF = 1 << 0,
    USE_GRADIENT = 1 << 1,
    USE_STEP_OFFSET = 1 << 2,
    USE_ADC = 1 << 3,
    USE_ADC_PHASE = 1 << 4,
    USE_SPOIL = 1 << 5,
    USE_SPIN_OFFSET = 1 << 6,
    USE_POSITION = 1 << 7,
    USE_VELOCITY = 1 << 8,
    USE_B1 = 1 << 9,
    USE_CHANNELS = 1 << 10, /* more than one, given USE_B1 */
    USE_RECEIVE = 1 << 11,
    USE_COILS = 1 << 12, /* more than one, given USE_RECEIVE */
    USE_M0 = 1 << 13,
    USE_START = 1 << 14,
    USE_IMAGINARY = 1 << 15,
    USE_UNEQUAL_RATES = 1 << 16, /* Rx and Ry differ, unless the RF has a frequency */
    EVERY_FIELD = (1 << 17) - 1,
    USE_RF_FREQUENCY = 1 << 17,
    USE_BROADCAST = 1 << 18,  /* some lists hold one item */
    USE_WILD_SPINS = 1 << 19, /* some spins are far off resonance, stiff or free of relaxation */
    FEATURE_BITS = 20,
    STILL_FIELDS = EVERY_FIELD & ~(USE_VELOCITY | USE_START) /* what a steady state allows */
} feature;

typedef struct recipe {
    uint64_t seed;
    size_t steps;
    size_t spins;
    step_kind kind;
    unsigned features;
} recipe;

enum { SCENARIO_ARRAYS = 48 };

typedef struct scenario {
    recipe recipe;
    bloch_sequence seq;
    bloch_spins spins;
    bloch_objective objective;
    bloch_options options;
    size_t array_count;
    double *arrays[SCENARIO_ARRAYS];
} scenario;

scenario scenario_make(recipe how);
void scenario_free(scenario *s);

/* Zeros that live as long as the scenario. */
double *scenario_array(scenario *s, size_t count);

/* Points the spins and the objective at `count` of the spins, from `first`. It borrows from `s`. */
scenario scenario_slice(const scenario *s, size_t first, size_t count);

/* All that is needed to make it again. */
void scenario_print(FILE *file, const scenario *s);

/* Absolute bounds. Those of the gradient's entries are per second of the step, but for `by_dt`. */
typedef struct tolerances {
    double M;
    double signal;
    double J[5];
    double cost;
    double by_field;
    double by_dt;
} tolerances;

tolerances scenario_tolerances(const scenario *s);

#endif
