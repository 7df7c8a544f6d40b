/* Options that are one number, given as a list so that they can be absent. */
#ifndef BLOCH_BASE_OPTION_H
#define BLOCH_BASE_OPTION_H

#include "error.h"

/* Leaves `*value` alone if the option is absent. `expected` words the range [least, most]. */
static inline bloch_status bloch_scalar_option(const char *name, bloch_list option, double least,
                                               double most, const char *expected, double *value,
                                               bloch_error *error) {
    if (option.data == NULL) {
        return BLOCH_OK;
    }
    if (option.count != 1) {
        return bloch_fail(error, BLOCH_ERROR_SIZE, 0, "%s: expected one value, got %zu", name,
                          option.count);
    }
    if (!(option.data[0] >= least && option.data[0] <= most)) {
        return bloch_fail(error, BLOCH_ERROR_VALUE, 0, "%s: expected %s, got %g", name, expected,
                          option.data[0]);
    }
    *value = option.data[0];
    return BLOCH_OK;
}

#endif
