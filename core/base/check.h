/* The rules about counts and values that every call shares. */
#ifndef BLOCH_CHECK_H
#define BLOCH_CHECK_H

#include "items.h"

/* Of a list of numbers. With nothing but NaN in it, low is +infinity and high -infinity. */
typedef struct bloch_extent {
    double low, high;
    bool has_nan;
    bool has_fraction; /* some number is between 0 and 1 */
} bloch_extent;

static inline void bloch_widen_extent(bloch_extent *extent, const double *values, size_t count) {
    for (size_t i = 0; i < count; i++) {
        extent->low = values[i] < extent->low ? values[i] : extent->low;
        extent->high = values[i] > extent->high ? values[i] : extent->high;
        extent->has_nan |= isnan(values[i]) != 0;
        extent->has_fraction |= values[i] > 0.0 && values[i] < 1.0;
    }
}

/* The kernel has one, on vectors. */
typedef bloch_extent bloch_extent_finder(const double *values, size_t count);

typedef enum bloch_rule {
    BLOCH_FINITE,
    BLOCH_NOT_NEGATIVE, /* and finite */
    BLOCH_POSITIVE,     /* infinity included */
    BLOCH_FLAG,         /* 0 or 1 */
    BLOCH_WHOLE,        /* 0, 1, 2 and so on */
    BLOCH_WHOLE_FROM_1
} bloch_rule;

typedef struct bloch_argument {
    const char *name;
    bloch_list list;
    size_t width; /* doubles in an item */
    bloch_rule rule;
    bool optional;
    /* The largest magnitude, NaN aside, or the sum of those of both parts of complex numbers. Set
     * by bloch_check_values. */
    double largest;
    const double *imaginary; /* of complex numbers, laid out as `list` is; else NULL */
} bloch_argument;

/* An optional argument. Its real part is required if it has an imaginary one. */
static inline bloch_argument bloch_argument_of(const char *name, bloch_complex_list values,
                                               bloch_rule rule) {
    return (bloch_argument){.name = name,
                            .list = {values.re, values.count},
                            .width = values.rows,
                            .rule = rule,
                            .optional = values.im == NULL,
                            .imaginary = values.im};
}

/* Arguments that hold 1 or `items` items each. */
typedef struct bloch_arguments {
    bloch_argument *each;
    size_t count;
    size_t items;
    const char *noun;             /* of an item: "item", "step" or "spin" */
    const char *source;           /* what set `items`, if not one of these arguments */
    const bloch_options *options; /* if set, long lists are checked by threads, with progress */
    bool refuses_nan;
    bool has_nan; /* set by bloch_check_values */
} bloch_arguments;

/* The first count that is not 1, or else 1. */
size_t bloch_common_count(const bloch_argument *each, size_t count);

bloch_status bloch_check_counts(const bloch_arguments *arguments, bloch_error *error);

/* `find_extent` is NULL where no kernel is at hand. */
bloch_status bloch_check_values(bloch_extent_finder *find_extent, bloch_arguments *arguments,
                                bloch_error *error);

/* Checks one item (from 0) of an argument that is present and may broadcast. NaN passes. */
bloch_status bloch_check_item(const bloch_argument *argument, size_t item, const char *noun,
                              bloch_error *error);

/* Refuses the first item whose Rx and Ry differ; `purpose` says what needs them equal. */
bloch_status bloch_check_equal_transverse(const char *name, const double *R, size_t item,
                                          const char *noun, const char *purpose,
                                          bloch_error *error);

#endif
