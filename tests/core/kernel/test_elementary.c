/* The vector exp, sine and cosine against Arb. bloch's own are held to the bounds of SLEEF's. */
#include "harness.h"
#include "oracle_elementary.h"
#include "probe.h"
#include "random.h"
#include "simd.h"

#include <float.h>
#include <math.h>
#include <string.h>

static const char *const names[] = {"exp", "sin", "cos"};
static const double allowed_units[] = {1.0, 3.5, 3.5};

/* ln DBL_MAX, rounded down. */
#define LARGEST_EXPONENT 0x1.62e42fefa39efp9

static probe *current_probe;

static int choose_probe(void **state) {
    (void)state;
    current_probe = bloch_probe_baseline;
#ifdef __x86_64__
    const char *set = instruction_set_name();
    if (strcmp(set, "baseline") != 0) {
        current_probe = strcmp(set, "avx2") == 0 ? bloch_probe_avx2 : bloch_probe_avx512;
    }
#endif
    return 0;
}

static double units_off(oracle_function f, double x, double got) {
    if (isnan(x) || (isinf(x) && f != ORACLE_EXP)) {
        return isnan(got) ? 0 : HUGE_VAL;
    }
    if (f == ORACLE_EXP && (x > LARGEST_EXPONENT || x < -800)) {
        return got == (x > 0 ? HUGE_VAL : 0) ? 0 : HUGE_VAL;
    }
    return isfinite(got) ? oracle_units_off(f, x, got) : HUGE_VAL;
}

/* Puts x in one lane among unlike neighbours, which must not change a bit of its results. */
static void check_argument(double x, double worst[3]) {
    static size_t turn;
    const size_t lane = turn++ % PROBE_VALUES;
    double mixed[PROBE_VALUES] = {1e300, 0.5, NAN, -3e7, -HUGE_VAL, 40.0, -1e22, 0.0};
    double alike[PROBE_VALUES] = {x, x, x, x, x, x, x, x};
    mixed[lane] = x;
    double among_mixed[3][PROBE_VALUES];
    double among_alike[3][PROBE_VALUES];
    current_probe(true, mixed, among_mixed);
    current_probe(true, alike, among_alike);
    for (oracle_function f = ORACLE_EXP; f <= ORACLE_COS; f++) {
        const double got = among_mixed[f][lane];
        const double units = units_off(f, x, got);
        if (!(units <= allowed_units[f])) {
            fail_msg("%s(%a) is %a, which is off by %.3g units", names[f], x, got, units);
        }
        assert_near(&got, &among_alike[f][0], 1, 0);
        worst[f] = fmax(worst[f], units);
    }
}

static void print_worst(const double worst[3]) {
    print_message("units off: exp %.2f, sin %.2f, cos %.2f\n", worst[0], worst[1], worst[2]);
}

static void random_arguments_of_every_size(void **state) {
    (void)state;
    rng r = rng_stream(test_seed(), 0);
    double worst[3] = {0};
    for (size_t i = 0; i < scaled(4000); i++) {
        check_argument(uniform(&r, -4, 4), worst);
        check_argument(uniform(&r, -750, 712), worst);
        check_argument(either_sign(&r) * log_uniform(&r, 1e-20, 1e9), worst);
    }
    /* Each power of two reads other digits of 2/pi. */
    for (int exponent = -1074; exponent < 1024; exponent++) {
        check_argument(either_sign(&r) * ldexp(uniform(&r, 1, 2), exponent), worst);
    }
    print_worst(worst);
}

static void angles_beside_the_zeros(void **state) {
    (void)state;
    double worst[3] = {0};
    /* Two doubles that are within 2^-60 of a multiple of pi/2. */
    check_argument(0x1.6c6cbc45dc8dep5, worst);
    check_argument(ldexp(6381956970095103.0, 797), worst);
    rng r = rng_stream(test_seed(), 1);
    for (size_t i = 0; i < scaled(4000); i++) {
        check_argument(floor(log_uniform(&r, 1, 1e10)) * M_PI_2, worst);
    }
    print_worst(worst);
}

static void the_ends_of_each_range(void **state) {
    (void)state;
    const double ends[] = {0,      DBL_MIN, M_LN2 / 2, M_PI_4,  708.3964185322641, LARGEST_EXPONENT,
                           745.13, 746,     0x1p20,    DBL_MAX, HUGE_VAL,          NAN};
    double worst[3] = {0};
    for (size_t i = 0; i < 2 * COUNT(ends); i++) {
        const double x = i % 2 == 0 ? ends[i / 2] : -ends[i / 2];
        check_argument(nextafter(x, -HUGE_VAL), worst);
        check_argument(x, worst);
        check_argument(nextafter(x, HUGE_VAL), worst);
    }
}

/* The kernel relies on these: no relaxation, or no precession, must leave M as it is. */
static void zero_gives_exact_values(void **state) {
    (void)state;
    const double x[PROBE_VALUES] = {0.0, -0.0, -1e4};
    for (int own = 0; own < 2; own++) {
        double results[3][PROBE_VALUES];
        current_probe(own, x, results);
        for (size_t i = 0; i < 2; i++) {
            assert_true(results[ORACLE_EXP][i] == 1 && results[ORACLE_COS][i] == 1);
            assert_memory_equal(&results[ORACLE_SIN][i], &x[i], sizeof(double));
        }
        assert_true(results[ORACLE_EXP][2] == 0);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup(random_arguments_of_every_size, choose_probe),
        cmocka_unit_test_setup(angles_beside_the_zeros, choose_probe),
        cmocka_unit_test_setup(the_ends_of_each_range, choose_probe),
        cmocka_unit_test_setup(zero_gives_exact_values, choose_probe),
    };
    return run_on_every_set(tests, COUNT(tests));
}
