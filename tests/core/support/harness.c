#include "harness.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "simd.h"

uint64_t test_seed(void) {
    const char *text = getenv("BLOCH_TEST_SEED");
    return text && *text ? strtoull(text, NULL, 10) : 1;
}

size_t scaled(size_t count) {
    const char *text = getenv("BLOCH_TEST_EFFORT");
    return (size_t)fmax(1, (double)count * (text && *text ? strtod(text, NULL) : 1));
}

int run_once(const struct CMUnitTest *tests, size_t count) {
    return _cmocka_run_group_tests(instruction_set_name(), tests, count, NULL, NULL) != 0;
}

int run_on_every_set(const struct CMUnitTest *tests, size_t count) {
    int status = 0;
    size_t set = 0;
    for (; use_instruction_set(set); set++) {
        print_message("On %s:\n", instruction_set_name());
        status |= run_once(tests, count);
    }
    return status || set == 0;
}

bool all_near(const char *what, const double *got, const double *expected, size_t count,
              double tolerance) {
    for (size_t i = 0; i < count; i++) {
        if (!(fabs(got[i] - expected[i]) <= tolerance) && got[i] != expected[i] &&
            !(isnan(got[i]) && isnan(expected[i]))) {
            print_error("%s[%zu] on %s is %.17g, which is %.2g from %.17g; allowed: %.2g\n", what,
                        i, instruction_set_name(), got[i], fabs(got[i] - expected[i]), expected[i],
                        tolerance);
            return false;
        }
    }
    return true;
}

bool is_refusal(bloch_status got, const bloch_error *error, bloch_status expected, size_t item,
                const char *text) {
    if (got == expected && error->item == item && strstr(error->message, text)) {
        return true;
    }
    print_error("expected %s for item %zu, with \"%s\"; got %s", bloch_status_name(expected), item,
                text, bloch_status_name(got));
    if (got != BLOCH_OK) {
        print_error(" for item %zu: %s", error->item, error->message);
    }
    print_error("\n");
    return false;
}

void mark_unwritten(double *values, size_t count) {
    for (size_t i = 0; i < count; i++) {
        values[i] = UNWRITTEN;
    }
}

bool is_unwritten(const double *values, size_t count) {
    for (size_t i = 0; i < count; i++) {
        if (values[i] != UNWRITTEN) {
            return false;
        }
    }
    return true;
}

double *new_output(size_t count) {
    double *values = malloc((count ? count : 1) * sizeof *values);
    if (!values) {
        abort();
    }
    mark_unwritten(values, count);
    return values;
}
