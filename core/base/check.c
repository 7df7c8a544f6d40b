#include "check.h"

#include "error.h"
#include "team.h"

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

/* The real and imaginary parts of the arguments are lists 2i and 2i + 1. */
static const double *values_of(const bloch_arguments *arguments, size_t list) {
    const bloch_argument *argument = &arguments->each[list / 2];
    return list % 2 == 0 ? argument->list.data : argument->imaginary;
}

static size_t count_of(const bloch_arguments *arguments, size_t list) {
    const bloch_argument *argument = &arguments->each[list / 2];
    return values_of(arguments, list) == NULL ? 0 : argument->list.count * argument->width;
}

static void join_extents(bloch_extent *all, bloch_extent part) {
    all->low = part.low < all->low ? part.low : all->low;
    all->high = part.high > all->high ? part.high : all->high;
    all->has_nan |= part.has_nan;
    all->has_fraction |= part.has_fraction;
}

/* Fewer values than this take less time than starting a thread does. A task takes a piece of one
 * list, and looks up from it once in a stride. */
enum { FEWEST_SHARED_VALUES = 1 << 19, PIECES = 4, STRIDE = 1 << 18, MOST_LISTS = 32 };

typedef struct survey {
    const bloch_arguments *arguments;
    bloch_extent_finder *find_extent;
    bloch_extent *found; /* by each task */
} survey;

static void survey_piece(const void *context, size_t task, void *scratch, bloch_worker *worker) {
    (void)scratch;
    const survey *s = context;
    const size_t count = count_of(s->arguments, task / PIECES);
    const size_t end = task % PIECES == PIECES - 1 ? count : count / PIECES * (task % PIECES + 1);
    s->found[task] = (bloch_extent){.low = HUGE_VAL, .high = -HUGE_VAL};
    for (size_t k = count / PIECES * (task % PIECES); k < end && bloch_advance(worker, 0.0);
         k += STRIDE) {
        join_extents(&s->found[task], s->find_extent(values_of(s->arguments, task / PIECES) + k,
                                                     end - k < STRIDE ? end - k : STRIDE));
    }
}

/* Sets `*surveyed` if the lists were long enough to be shared out. */
static bloch_status survey_long_lists(const survey *s, bool *surveyed, bloch_error *error) {
    const size_t lists = 2 * s->arguments->count;
    double values = 0.0;
    for (size_t list = 0; list < lists; list++) {
        values += (double)count_of(s->arguments, list);
    }
    *surveyed = values >= FEWEST_SHARED_VALUES && lists <= MOST_LISTS;
    const bloch_job job = {
        .run = survey_piece, .context = s, .tasks = lists * PIECES, .work = values};
    size_t singular = 0;
    return *surveyed ? bloch_run_job(&job, s->arguments->options, &singular, error) : BLOCH_OK;
}

static bloch_status check_list(bloch_arguments *arguments, size_t list, bloch_extent extent,
                               bloch_error *error) {
    bloch_argument *argument = &arguments->each[list / 2];
    const double *values = values_of(arguments, list);
    const size_t count = count_of(arguments, list);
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
    bloch_extent found[MOST_LISTS * PIECES];
    const survey s = {arguments, find_extent != NULL ? find_extent : scalar_extent, found};
    bool surveyed = false;
    if (arguments->options != NULL && arguments->items >= FEWEST_SHARED_VALUES / MOST_LISTS) {
        BLOCH_TRY(survey_long_lists(&s, &surveyed, error));
    }
    for (size_t list = 0; list < 2 * arguments->count; list++) {
        if (values_of(arguments, list) == NULL) {
            list |= 1; /* there is no imaginary part without a real one */
            continue;
        }
        if (list % 2 == 0) {
            arguments->each[list / 2].largest = 0.0;
        }
        bloch_extent extent =
            surveyed ? found[list * PIECES]
                     : s.find_extent(values_of(arguments, list), count_of(arguments, list));
        for (size_t piece = 1; surveyed && piece < PIECES; piece++) {
            join_extents(&extent, found[list * PIECES + piece]);
        }
        BLOCH_TRY(check_list(arguments, list, extent, error));
    }
    return BLOCH_OK;
}

bloch_status bloch_check_item(const bloch_argument *argument, size_t item, const char *noun,
                              bloch_error *error) {
    const size_t first = argument->list.count == 1 ? 0 : item * argument->width;
    const double *const parts[2] = {argument->list.data, argument->imaginary};
    for (size_t i = 0; i < 2 && parts[i] != NULL; i++) {
        for (size_t k = first; k < first + argument->width; k++) {
            if (!obeys(argument->rule, parts[i][k]) && !isnan(parts[i][k])) {
                return refuse_value(&(bloch_arguments){.noun = noun}, argument, parts[i][k], k,
                                    error);
            }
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
