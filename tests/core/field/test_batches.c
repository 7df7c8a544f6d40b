/* What every constant-field call promises about its batch, and about bad input. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "calls.h"

/* More than four of the widest vectors, and a multiple of none. */
enum { ITEMS = 37 };

static void every_count_gives_the_same_items(void **state) {
    (void)state;
    for (const call *c = calls; c < calls + call_count; c++) {
        batch whole = batch_make(c, ITEMS);
        batch_run(&whole);
        for (size_t i = 0; c->widths[i]; i++) {
            for (size_t k = 0; k < ITEMS * c->widths[i]; k++) {
                assert_true(isfinite(whole.out[i][k]) && whole.out[i][k] != UNWRITTEN);
            }
        }
        for (size_t n = 2; n < ITEMS; n++) {
            batch part = batch_make(c, n);
            batch_run(&part);
            assert_true(same_items(&part, 0, &whole, 0, n));
            batch_free(&part);
        }
        batch_free(&whole);
    }
}

static void no_items_write_nothing(void **state) {
    (void)state;
    for (const call *c = calls; c < calls + call_count; c++) {
        batch b = batch_make(c, 1);
        b.n = 0;
        batch_run(&b); /* lists of one broadcast to none */
        memset(b.in, 0, sizeof b.in);
        batch_run(&b);
        batch_free(&b);
    }
}

static void one_item_broadcasts(void **state) {
    (void)state;
    for (const call *c = calls; c < calls + call_count; c++) {
        for (unsigned chosen = 1; chosen < 1U << MOST_ARGUMENTS; chosen++) {
            batch shared = batch_make(c, ITEMS);
            batch copied = batch_make(c, ITEMS);
            for (size_t i = 0; c->arguments[i].name; i++) {
                const size_t width = c->arguments[i].width;
                for (size_t k = width; (chosen >> i & 1U) && k < ITEMS * width; k++) {
                    shared.in[i].count = 1;
                    copied.values[i][k] = copied.values[i][k % width];
                }
            }
            batch_run(&shared);
            batch_run(&copied);
            assert_true(same_items(&shared, 0, &copied, 0, ITEMS));
            batch_free(&shared);
            batch_free(&copied);
        }
    }
}

static void each_output_may_be_asked_for_alone(void **state) {
    (void)state;
    for (const call *c = calls; c < calls + call_count; c++) {
        batch whole = batch_make(c, ITEMS);
        batch_run(&whole);
        for (size_t kept = 0; kept <= MOST_OUTPUTS; kept++) {
            batch b = batch_make(c, ITEMS);
            for (size_t i = 0; i < MOST_OUTPUTS; i++) {
                if (i != kept) {
                    free(b.out[i]);
                    b.out[i] = NULL;
                }
            }
            batch_run(&b);
            assert_true(same_items(&b, 0, &whole, 0, ITEMS));
            batch_free(&b);
        }
        batch_free(&whole);
    }
}

static void check_masked(const batch *clean, size_t which, size_t entry) {
    const call *c = clean->call;
    const size_t item = entry / c->arguments[which].width;
    batch b = batch_make(c, ITEMS);
    b.values[which][entry] = NAN;
    batch_run(&b);
    assert_true(same_items(&b, 0, clean, 0, item));
    assert_true(same_items(&b, item + 1, clean, item + 1, ITEMS - item - 1));
    for (size_t i = 0; c->widths[i]; i++) {
        for (size_t k = 0; k < c->widths[i]; k++) {
            if (!isnan(b.out[i][item * c->widths[i] + k])) {
                fail_msg("%s: NaN in %s[%zu] left a number in output %zu", c->name,
                         c->arguments[which].name, entry, i);
            }
        }
    }
    batch_free(&b);
}

static void a_nan_spoils_all_of_its_item_and_no_other(void **state) {
    (void)state;
    for (const call *c = calls; c < calls + call_count; c++) {
        batch clean = batch_make(c, ITEMS);
        batch_run(&clean);
        for (size_t i = 0; c->arguments[i].name; i++) {
            for (size_t entry = 0; entry < ITEMS * c->arguments[i].width; entry += 4) {
                check_masked(&clean, i, entry);
            }
        }
        batch_free(&clean);
    }
}

static void check_refused(batch *b, size_t which, bloch_status status, size_t item,
                          const char *text) {
    const char *name = b->call->arguments[which].name;
    const bloch_status got = b->call->run(b);
    if (!is_refusal(got, &b->error, status, item, text) ||
        strncmp(b->error.message, name, strlen(name)) != 0 || !outputs_unwritten(b)) {
        fail_msg("%s, argument %s: %s", b->call->name, name, b->error.message);
    }
}

static void bad_values_are_refused_before_any_output(void **state) {
    (void)state;
    for (const call *c = calls; c < calls + call_count; c++) {
        batch b = batch_make(c, ITEMS);
        for (size_t i = 0; c->arguments[i].name; i++) {
            const argument *a = &c->arguments[i];
            const struct {
                double value;
                bool is_bad;
                const char *text;
            } values[] = {{-INFINITY, true, "got -Inf"},
                          {INFINITY, a->rule != POSITIVE_OR_INFINITE, "got Inf"},
                          {-2.5, a->rule != ANY_SIGN, "got -2.5"},
                          {-0x1p-1074, a->rule != ANY_SIGN, "e-324"},
                          {0, a->rule == POSITIVE_OR_INFINITE, "got 0"}};
            for (size_t entry = 0; entry < ITEMS * a->width; entry++) {
                const double good = b.values[i][entry];
                const size_t item = entry / a->width + 1;
                char place[32];
                snprintf(place, sizeof place, "item %zu", item);
                for (size_t v = 0; v < COUNT(values); v++) {
                    if (values[v].is_bad) {
                        b.values[i][entry] = values[v].value;
                        check_refused(&b, i, BLOCH_ERROR_VALUE, item, values[v].text);
                        assert_non_null(strstr(b.error.message, place));
                    }
                }
                b.values[i][entry] = good;
            }
        }
        batch_free(&b);
    }
}

static void a_nan_does_not_hide_a_bad_value(void **state) {
    (void)state;
    for (const call *c = calls; c < calls + call_count; c++) {
        for (size_t i = 0; c->arguments[i].name; i++) {
            const size_t width = c->arguments[i].width;
            batch b = batch_make(c, ITEMS);
            for (size_t entry = 0; entry < ITEMS * width; entry++) {
                b.values[i][entry] = entry == 20 * width ? -INFINITY : NAN;
            }
            check_refused(&b, i, BLOCH_ERROR_VALUE, 21, "-Inf");
            batch_free(&b);
        }
    }
}

static void wrong_counts_and_missing_arguments_are_refused(void **state) {
    (void)state;
    for (const call *c = calls; c < calls + call_count; c++) {
        for (size_t i = 0; c->arguments[i].name; i++) {
            batch b = batch_make(c, ITEMS);
            b.in[i].count = 2;
            check_refused(&b, i, BLOCH_ERROR_SIZE, 0, "37");
            b.in[i].count = 0;
            check_refused(&b, i, BLOCH_ERROR_SIZE, 0, "got 0");
            b.in[i] = (bloch_list){NULL, ITEMS};
            if (c->arguments[i].optional) {
                batch_run(&b);
            } else {
                check_refused(&b, i, BLOCH_ERROR_TYPE, 0, "");
            }
            batch_free(&b);
        }
    }
}

static void products_are_limited_item_by_item(void **state) {
    (void)state;
    for (const call *c = calls; c < calls + call_count; c++) {
        const bool is_timed = c->arguments[2].name && strcmp(c->arguments[2].name, "t") == 0;
        for (size_t i = 0; is_timed && i < 2; i++) {
            batch b = batch_make(c, ITEMS);
            b.values[i][3 * 4 + 2] = 1e40;
            b.values[2][4] = 1e11;
            check_refused(&b, i, BLOCH_ERROR_VALUE, 5, "1e+50");
            b.values[2][4] = 1;
            b.values[2][5] = 1e11;
            batch_run(&b);
            batch_free(&b);
        }
    }
}

static void the_first_singular_item_is_named(void **state) {
    (void)state;
    const double w[] = {1, 2, 3, 0, 0, 1, 1, 2, 3};
    const double R[] = {1, 1, 0, 1, 1, 0, 0, 0, 0};
    double M[9];
    bloch_error error;
    const bloch_status status =
        bloch_steady(3, (bloch_list){w, 3}, (bloch_list){R, 3}, (bloch_list){0}, M, NULL, &error);
    assert_true(is_refusal(status, &error, BLOCH_ERROR_SINGULAR, 2, "item 2"));
}

static void the_curves_refuse_unequal_transverse_rates(void **state) {
    (void)state;
    for (const call *c = calls; c < calls + call_count; c++) {
        if (strcmp(c->arguments[0].name, "w3") == 0) {
            batch b = batch_make(c, ITEMS);
            b.values[1][3 * 8 + 1] = nextafter(b.values[1][3 * 8 + 1], 0);
            check_refused(&b, 1, BLOCH_ERROR_VALUE, 9, "Rx = Ry");
            batch_free(&b);
        }
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_count_gives_the_same_items),
        cmocka_unit_test(no_items_write_nothing),
        cmocka_unit_test(one_item_broadcasts),
        cmocka_unit_test(each_output_may_be_asked_for_alone),
        cmocka_unit_test(a_nan_spoils_all_of_its_item_and_no_other),
        cmocka_unit_test(bad_values_are_refused_before_any_output),
        cmocka_unit_test(a_nan_does_not_hide_a_bad_value),
        cmocka_unit_test(wrong_counts_and_missing_arguments_are_refused),
        cmocka_unit_test(products_are_limited_item_by_item),
        cmocka_unit_test(the_first_singular_item_is_named),
        cmocka_unit_test(the_curves_refuse_unequal_transverse_rates),
    };
    return run_on_every_set(tests, COUNT(tests));
}
