#include "check.h"

#include "error.h"

#include <float.h>
#include <math.h>
#include <stdio.h>

static bool is_absent(const bloch_argument *argument) {
    return argument->optional && argument->list.data == NULL;
}

size_t bloch_common_count(const bloch_argument *each, size_t count) {
    for (size_t i = 0; i < count; i++) {
        if (!is_absent(&each[i]) && each[i].list.count != 1) {
            return each[i].list.count;
        }
    }
    return 1;
}

static bloch_status refuse_count(const bloch_arguments *arguments, const bloch_argument *wrong,
                                 bloch_error *error) {
    const char *source = arguments->source;
    for (size_t i = arguments->count; i-- > 0;) {
        const bloch_argument *other = &arguments->each[i];
        if (!is_absent(other) && other->list.count == arguments->items) {
            source = other->name;
        }
    }
    if (arguments->items == 1) {
        return bloch_fail(error, BLOCH_ERROR_SIZE, 0, "%s: expected 1 %s, to match %s, got %zu",
                          wrong->name, arguments->noun, arguments->source, wrong->list.count);
    }
    return bloch_fail(error, BLOCH_ERROR_SIZE, 0, "%s: expected 1 or %zu %ss, to match %s, got %zu",
                      wrong->name, arguments->items, arguments->noun, source, wrong->list.count);
}

bloch_status bloch_check_counts(const bloch_arguments *arguments, bloch_error *error) {
    for (size_t i = 0; i < arguments->count; i++) {
        const bloch_argument *argument = &arguments->each[i];
        if (is_absent(argument)) {
            continue;
        }
        if (argument->list.count != 0 || arguments->items != 0) {
            BLOCH_TRY(bloch_require(argument->name, argument->list.data, error));
        }
        if (argument->list.count != 1 && argument->list.count != arguments->items) {
            return refuse_count(arguments, argument, error);
        }
    }
    return BLOCH_OK;
}

static bool obeys(bloch_rule rule, double x) {
    switch (rule) {
    case BLOCH_FINITE:
        return fabs(x) <= DBL_MAX;
    case BLOCH_NOT_NEGATIVE:
        return x >= 0.0 && x <= DBL_MAX;
    case BLOCH_POSITIVE:
        return x >= DBL_MIN; /* whose reciprocal is finite */
    case BLOCH_FLAG:
        return x == 0.0 || x == 1.0;
    default:
        return x >= (rule == BLOCH_WHOLE ? 0.0 : 1.0) && x <= DBL_MAX && x == floor(x);
    }
}

static bloch_status refuse_value(const bloch_arguments *arguments, const bloch_argument *argument,
                                 double x, size_t index, bloch_error *error) {
    static const char *const expected[] = {[BLOCH_FINITE] = "finite values",
                                           [BLOCH_NOT_NEGATIVE] =
                                               "finite values that are not negative",
                                           [BLOCH_POSITIVE] = "positive values",
                                           [BLOCH_FLAG] = "0 or 1",
                                           [BLOCH_WHOLE] = "whole numbers from 0",
                                           [BLOCH_WHOLE_FROM_1] = "whole numbers from 1"};
    const size_t item = index / argument->width + 1;
    char number[32];
    (void)snprintf(number, sizeof number, "%.15g", x);
    const char *infinite = x > 0.0 ? "Inf" : "-Inf";
    const char *value = isinf(x) ? infinite : number;
    return bloch_fail(error, BLOCH_ERROR_VALUE, item, "%s: expected %s, got %s (%s %zu)",
                      argument->name, expected[argument->rule], isnan(x) ? "NaN" : value,
                      arguments->noun, item);
}

static bloch_extent scalar_extent(const double *values, size_t count) {
    bloch_extent found = {.low = HUGE_VAL, .high = -HUGE_VAL};
    bloch_widen_extent(&found, values, count);
    return found;
}

/* Most lists are settled by their extent, with no second look at each value. */
static bool surely_obeys(bloch_rule rule, bloch_extent extent) {
    const bool is_range = rule <= BLOCH_POSITIVE || (rule == BLOCH_FLAG && !extent.has_fraction);
    return is_range && obeys(rule, extent.low) && obeys(rule, extent.high);
}

static bloch_status check_part(bloch_extent_finder *find_extent, bloch_arguments *arguments,
                               bloch_argument *argument, const double *values, bloch_error *error) {
    const size_t count = argument->list.count * argument->width;
    const bloch_extent extent = find_extent(values, count);
    if (extent.low <= extent.high) {
        argument->largest += extent.high > -extent.low ? extent.high : -extent.low;
    }
    arguments->has_nan = arguments->has_nan || extent.has_nan;
    if (surely_obeys(argument->rule, extent) && !(extent.has_nan && arguments->refuses_nan)) {
        return BLOCH_OK;
    }
    for (size_t k = 0; k < count; k++) {
        if (!obeys(argument->rule, values[k]) && (arguments->refuses_nan || !isnan(values[k]))) {
            return refuse_value(arguments, argument, values[k], k, error);
        }
    }
    return BLOCH_OK;
}

bloch_status bloch_check_values(bloch_extent_finder *find_extent, bloch_arguments *arguments,
                                bloch_error *error) {
    find_extent = find_extent != NULL ? find_extent : scalar_extent;
    for (size_t i = 0; i < arguments->count; i++) {
        bloch_argument *argument = &arguments->each[i];
        argument->largest = 0.0;
        if (argument->list.data != NULL) {
            BLOCH_TRY(check_part(find_extent, arguments, argument, argument->list.data, error));
        }
        if (argument->imaginary != NULL) {
            BLOCH_TRY(check_part(find_extent, arguments, argument, argument->imaginary, error));
        }
    }
    return BLOCH_OK;
}

bloch_status bloch_check_equal_transverse(const char *name, const double *R, size_t item,
                                          const char *noun, const char *purpose,
                                          bloch_error *error) {
    if (islessgreater(R[0], R[1])) {
        return bloch_fail(error, BLOCH_ERROR_VALUE, item,
                          "%s: %s needs equal transverse rates, Rx = Ry, got Rx = %.17g and "
                          "Ry = %.17g (%s %zu)",
                          name, purpose, R[0], R[1], noun, item);
    }
    return BLOCH_OK;
}
