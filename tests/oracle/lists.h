/* Reading the lists of a call as the oracle understands them. This needs no Arb. */
#ifndef TESTS_LISTS_H
#define TESTS_LISTS_H

#include "bloch.h"

size_t pass_count(const bloch_options *options);

/* Entry `row` of an item of `width` numbers, with broadcasting and a default. */
double list_value(bloch_list list, size_t item, size_t width, size_t row, double absent);

/* The real (part 0) or imaginary (1) part of an entry of a complex list. */
double complex_value(bloch_complex_list list, size_t item, size_t row, int part, double absent);

#endif
