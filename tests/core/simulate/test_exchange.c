/* Exchange between pools against exact answers: the oracle's, and those of exchange.txt if that is
 * in the folder of BLOCH_TEST_REFERENCE. Each test prints its worst error. */
#include "harness.h"
#include "oracle_pools.h"
#include "simd.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* In multiples of what rounding the inputs does. */
#define MOST_ERROR 100.0
#define AIM 16.0

/* As slope_error judges it. */
#define MOST_SLOPE_ERROR 1e-9

static double worse(double worst, double error) {
    return error <= worst || isnan(worst) ? worst : error;
}

static double error_on_every_set(const pool_case *c, const double *exact, const double moved[2]) {
    double worst = 0;
    for (size_t set = 0; use_instruction_set(set); set++) {
        double M[POOL_ROWS];
        assert_int_equal(simulate_pool_case(c, BLOCH_PLAN_FASTEST, M, NULL), BLOCH_OK);
        worst = worse(worst, pool_error(c, M, exact, moved));
    }
    return worst;
}

/* Each column is judged by its largest entry, or by a thousandth of M0 over the parameter. */
static double slope_error(const pool_case *c, const double *exact) {
    const size_t rows = 3 * c->pools;
    double worst = 0;
    for (size_t set = 0; use_instruction_set(set); set++) {
        static double J[POOL_ROWS * POOL_PARAMETERS];
        assert_int_equal(simulate_pool_case(c, BLOCH_PLAN_FASTEST, NULL, J), BLOCH_OK);
        for (size_t j = 0; j < 5 * c->pools; j++) {
            const size_t p = j / 5;
            const double sizes[] = {c->R2[p], c->R1[p], c->R2[p] + fabs(c->offset[p]), c->k[p][0],
                                    0};
            double scale = 1e-3 * c->M0 / (1 + sizes[j % 5]);
            for (size_t i = 0; i < rows; i++) {
                scale = fmax(scale, fabs(exact[i + rows * j]));
            }
            for (size_t i = 0; i < rows; i++) {
                worst = worse(worst, fabs(J[i + rows * j] - exact[i + rows * j]) / scale);
            }
        }
    }
    return worst;
}

static void fresh_cases_are_right_to_rounding(void **state) {
    (void)state;
    double worst_of_all = 0;
    size_t past_aim = 0;
    for (size_t family = 0; family < POOL_FAMILIES; family++) {
        rng r = rng_stream(test_seed(), family);
        double worst = 0;
        for (size_t i = 0; i < scaled(6); i++) {
            const pool_case c = draw_pool_case(&r, family);
            double exact[POOL_ROWS];
            double moved[2];
            oracle_pools(&c, &r, exact, moved);
            const double error = error_on_every_set(&c, exact, moved);
            if (!(error <= MOST_ERROR)) {
                print_message("case %zu: %.3g\n", i, error);
            }
            past_aim += error > AIM;
            worst = worse(worst, error);
        }
        print_message("%s: %.3g times what rounding the inputs does\n", pool_family_names[family],
                      worst);
        worst_of_all = worse(worst_of_all, worst);
    }
    print_message("%zu of %zu cases are past %g\n", past_aim, scaled(6) * POOL_FAMILIES, AIM);
    assert_true(worst_of_all <= MOST_ERROR);
}

static void fresh_slopes_are_exact(void **state) {
    (void)state;
    double worst_of_all = 0;
    for (size_t family = 0; family < POOL_FAMILIES; family++) {
        rng r = rng_stream(test_seed(), POOL_FAMILIES + family);
        double worst = 0;
        for (size_t i = 0; i < scaled(2); i++) {
            const pool_case c = draw_pool_case(&r, family);
            static double exact[POOL_ROWS * POOL_PARAMETERS];
            oracle_pool_slopes(&c, exact);
            worst = worse(worst, slope_error(&c, exact));
        }
        print_message("%s: slopes within %.2g\n", pool_family_names[family], worst);
        worst_of_all = worse(worst_of_all, worst);
    }
    assert_true(worst_of_all <= MOST_SLOPE_ERROR);
}

static void sixteen_pools_are_right_to_rounding(void **state) {
    (void)state;
    rng r = rng_stream(test_seed(), 2 * POOL_FAMILIES);
    pool_case c = {.pools = BLOCH_MAX_POOLS, .steps = 1, .repeats = 1, .M0 = 1, .b1 = 1};
    c.dt[0] = 0.01;
    c.rf_re[0] = 300;
    for (size_t p = 0; p < c.pools; p++) {
        c.fraction[p] = log_uniform(&r, 1e-3, 1);
        c.R1[p] = uniform(&r, 0.5, 2);
        c.R2[p] = uniform(&r, 10, 100);
        c.offset[p] = uniform(&r, -500, 500);
        c.is_balanced[p] = true;
        c.k[p][p == 0 ? 1 : below(&r, p)] = log_uniform(&r, 1, 1e3);
    }
    double exact[POOL_ROWS];
    double moved[2];
    oracle_pools(&c, &r, exact, moved);
    assert_true(error_on_every_set(&c, exact, moved) <= MOST_ERROR);
}

/* Pools in balance, with a pulse that is the same backwards, take the mirrored shortcuts. Its
 * middle is one step, or two that are equal and so merged, or two that differ by rounding. */
static void symmetric_pulses_are_right_to_rounding(void **state) {
    (void)state;
    static const size_t pools[] = {5, 2, 6, 3};
    for (size_t i = 0; i < COUNT(pools); i++) {
        rng r = rng_stream(test_seed(), 2 * POOL_FAMILIES + 1 + i);
        pool_case c = {.pools = pools[i], .steps = 18 + i % 2, .repeats = 3, .M0 = 1.5, .b1 = 1};
        for (size_t p = 0; p < c.pools; p++) {
            c.fraction[p] = log_uniform(&r, 1e-3, 0.1);
            c.R1[p] = uniform(&r, 1, 2);
            c.R2[p] = uniform(&r, 10, 100);
            c.offset[p] = uniform(&r, -500, 500);
            c.is_balanced[p] = true;
            c.k[p][0] = p == 0 ? 0 : uniform(&r, 5, 50);
        }
        c.line[1] = i == 2 ? BLOCH_LINE_GAUSSIAN : BLOCH_LINE_NONE;
        for (size_t k = 0; k < c.steps; k++) {
            const double from_middle = fabs((double)k - 0.5 * (double)(c.steps - 1));
            c.dt[k] = i == 3 && from_middle == 4 ? 3e-4 : 2e-4;
            c.rf_im[k] = 400 * cos(0.15 * from_middle) * (i == 2 && k == 9 ? 1 + 0x1p-52 : 1);
        }
        double exact[POOL_ROWS];
        double moved[2];
        oracle_pools(&c, &r, exact, moved);
        assert_true(error_on_every_set(&c, exact, moved) <= MOST_ERROR);
    }
}

/* The worst of bloch_pool_evolve or bloch_pool_steady, and of E M + c M0. */
static double constant_field_error(const pool_case *c, const double *exact, const double moved[2]) {
    double worst = 0;
    for (size_t set = 0; use_instruction_set(set); set++) {
        double M[2][POOL_ROWS];
        assert_int_equal(solve_pool_case(c, M[0], M[1]), BLOCH_OK);
        worst = worse(worst, pool_error(c, M[0], exact, moved));
        worst = worse(worst, c->steady ? 0 : pool_error(c, M[1], exact, moved));
    }
    return worst;
}

static void constant_fields_are_right_to_rounding(void **state) {
    (void)state;
    double worst[2] = {0};
    for (size_t i = 0; i < scaled(4) * POOL_FAMILIES; i++) {
        rng r = rng_stream(test_seed(), 3 * POOL_FAMILIES + i);
        pool_case c = draw_pool_case(&r, i % POOL_FAMILIES);
        c.steps = c.repeats = 1;
        c.b1 = 1;
        c.frequency[0] = c.step_offset[0] = c.spoil[0] = 0;
        c.has_start = !c.steady;
        double exact[POOL_ROWS];
        double moved[2];
        oracle_pools(&c, &r, exact, moved);
        worst[c.steady] = worse(worst[c.steady], constant_field_error(&c, exact, moved));
    }
    print_message("constant fields: %.3g, and their steady states %.3g\n", worst[0], worst[1]);
    assert_true(worst[0] <= MOST_ERROR && worst[1] <= MOST_ERROR);
}

/* ---- The file of cases ----------------------------------------------------------------------- */

typedef struct answers {
    double M[2][POOL_ROWS], moved[2][2]; /* final, and steady */
    double J[POOL_ROWS * POOL_PARAMETERS];
    bool has_steady, has_slopes;
} answers;

static const char *next_word(void) {
    const char *word = strtok(NULL, " \r\n");
    assert_non_null(word);
    return word;
}

static double next_number(void) {
    return strtod(next_word(), NULL);
}

static void read_numbers(double *to, size_t count) {
    for (size_t i = 0; i < count; i++) {
        to[i] = next_number();
    }
}

/* The file gives each pool its own M0 and offset, where ours are relative to pool 1. */
static void read_pool(pool_case *c) {
    static const char *const lines[] = {"bloch", "lorentzian", "gaussian", "super-lorentzian"};
    const size_t p = c->pools++;
    const char *line = next_word();
    while (strcmp(line, lines[c->line[p]]) != 0) {
        assert_true(++c->line[p] < COUNT(lines));
    }
    const double M0 = next_number();
    c->M0 = p == 0 ? M0 : c->M0;
    c->fraction[p] = M0 / c->M0;
    c->R1[p] = next_number();
    c->R2[p] = next_number();
    c->offset[p] = next_number() - (p == 0 ? 0 : c->offset[0]);
}

static void read_slope(const pool_case *c, answers *a) {
    const char *what = next_word();
    const size_t p = (size_t)fmax(next_number() - 1, 0);
    const bool is_to_first = next_number() == 1;
    const bool is_M0 = strcmp(what, "M0") == 0;
    const bool is_offset = strcmp(what, "offset") == 0;
    const double own[] = {strcmp(what, "R2") == 0, strcmp(what, "R1") == 0, is_offset && p > 0,
                          strcmp(what, "b1") == 0 || is_to_first, is_M0 && p > 0 ? c->M0 : 0};
    const double shared[] = {0, 0, is_offset, 0, is_M0 ? c->fraction[p] : 0};
    const size_t rows = 3 * c->pools;
    for (size_t i = 0; i < rows; i++) {
        const double slope = next_number();
        for (size_t j = 0; j < 5; j++) {
            a->J[i + rows * (5 * p + j)] += own[j] * slope;
            a->J[i + rows * j] += shared[j] * slope;
        }
    }
    a->has_slopes = true;
}

static void read_line(const char *key, pool_case *c, answers *a) {
    if (strcmp(key, "case") == 0) {
        double counts[5];
        read_numbers(counts, COUNT(counts));
        *c = (pool_case){.repeats = (size_t)counts[4], .b1 = 1, .has_start = true};
        memset(a, 0, sizeof *a);
    } else if (strcmp(key, "pool") == 0) {
        read_pool(c);
    } else if (strcmp(key, "link") == 0) {
        const size_t p = (size_t)next_number() - 1;
        const size_t q = (size_t)next_number() - 1;
        c->k[p][q] = next_number();
        c->k[q][p] = next_number();
    } else if (strcmp(key, "step") == 0) {
        double *const fields[] = {c->dt,        c->rf_re,       c->rf_im,
                                  c->frequency, c->step_offset, c->spoil};
        assert_true(c->steps < POOL_STEPS);
        for (size_t i = 0; i < COUNT(fields); i++) {
            fields[i][c->steps] = next_number();
        }
        c->steps++;
    } else if (strcmp(key, "start") == 0) {
        read_numbers(c->start, 3 * c->pools);
    } else if (strcmp(key, "slope") == 0) {
        read_slope(c, a);
    } else {
        const bool is_steady = strncmp(key, "steady", 6) == 0;
        const bool is_moved = strstr(key, "moved") != NULL;
        a->has_steady |= is_steady;
        read_numbers(is_moved ? a->moved[is_steady] : a->M[is_steady], is_moved ? 2 : 3 * c->pools);
    }
}

static FILE *open_cases(void) {
    const char *beside = getenv("BLOCH_TEST_REFERENCE");
    if (beside == NULL) {
        return NULL;
    }
    const char *slash = strrchr(beside, '/');
    char path[4096];
    (void)snprintf(path, sizeof path, "%.*sexchange.txt",
                   slash == NULL ? 0 : (int)(slash + 1 - beside), beside);
    return fopen(path, "r");
}

static void cases_of_the_file_are_right_to_rounding(void **state) {
    (void)state;
    FILE *file = open_cases();
    if (file == NULL) {
        skip_because("there is no exchange.txt in the folder of BLOCH_TEST_REFERENCE");
        return;
    }
    static pool_case c;
    static answers a;
    double worst[3] = {0};
    size_t count = 0;
    for (char line[8192]; fgets(line, sizeof line, file) != NULL;) {
        const char *key = strtok(line, " \r\n");
        if (key != NULL && strcmp(key, "end") == 0) {
            count++;
            worst[0] = worse(worst[0], error_on_every_set(&c, a.M[0], a.moved[0]));
            worst[2] = worse(worst[2], a.has_slopes ? slope_error(&c, a.J) : 0);
            c.steady = true;
            c.has_start = false;
            worst[1] =
                worse(worst[1], a.has_steady ? error_on_every_set(&c, a.M[1], a.moved[1]) : 0);
        } else if (key != NULL && key[0] != '#') {
            read_line(key, &c, &a);
        }
    }
    (void)fclose(file);
    print_message("%zu cases: final %.3g and steady %.3g times moved; slopes within %.2g\n", count,
                  worst[0], worst[1], worst[2]);
    assert_true(count > 0 && worst[0] <= MOST_ERROR && worst[1] <= MOST_ERROR);
    assert_true(worst[2] <= MOST_SLOPE_ERROR);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(cases_of_the_file_are_right_to_rounding),
        cmocka_unit_test(fresh_cases_are_right_to_rounding),
        cmocka_unit_test(fresh_slopes_are_exact),
        cmocka_unit_test(constant_fields_are_right_to_rounding),
        cmocka_unit_test(symmetric_pulses_are_right_to_rounding),
        cmocka_unit_test(sixteen_pools_are_right_to_rounding),
    };
    return run_once(tests, COUNT(tests));
}
