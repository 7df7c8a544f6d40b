/* Constant fields and the benchmark's pulse against the oracle. */
#include <math.h>
#include <stdlib.h>

#include "harness.h"
#include "oracle.h"
#include "score.h"
#include "simd.h"
#include "sinc.h"

#define ROUNDING 0x1p-53

static size_t each;
static reference *drawn;

static void check_scores(const reference *refs, size_t count) {
    size_t misses = 0;
    for (size_t set = 0; use_instruction_set(set); set++) {
        worst_case worst[MEASURE_COUNT] = {0};
        score_cases(refs, count, worst);
        const size_t found = report_misses(stderr, worst);
        if (found) {
            print_error("on %s\n", instruction_set_name());
        }
        misses += found;
    }
    assert_int_equal(misses, 0);
}

static void one_family(void **state) {
    check_scores(*state, each);
}

static void the_reference_file(void **state) {
    (void)state;
    const char *path = getenv("BLOCH_TEST_REFERENCE");
    if (!path || !*path) {
        skip_because("BLOCH_TEST_REFERENCE names no file");
    }
    size_t count = 0;
    reference *refs = reference_read(path, &count);
    assert_non_null(refs);
    check_scores(refs, count);
    free(refs);
}

/* Inputs that random draws seldom hit, and that have found faults. */
static void chosen_cases(void **state) {
    (void)state;
    static const field inputs[] = {
        {{0, 0, 0}, {0, 0, 0}, 0},
        {{0, 0, 0}, {0, 0, 0}, 1e300},
        {{0, 0, 1}, {3, 1, 2}, 1.5},
        {{49.5, 0, 0}, {100, 100, 1}, 0.02},
        {{6.2732108632324262e-10, -0.000491272052366374, 2767.8597592705769},
         {6853.9616948253524, 1370.7923389650705, 4112.3770168952115},
         0.0053303270132033171},
        {{7.2432868591931765e-08, 1.009535073292279, -2.4649924101893816e-08}, {2, 3, 4}, 0.29},
        {{34.340814113069378, 0, 0},
         {41.972106138205476, 76.312920251282677, 7.6312920251282677},
         0.003},
        {{1 - 1e-14, 0, 0}, {2 + 1e-8, 1, 3}, 1},
        {{4.266577109865421, 4.139833345882344e-11, 0},
         {5.418991387527204, 9.685568523376547, 1.1524143036457069},
         1},
        {{-16.99072889392302, 0, 0},
         {33.981458861970154, 50.972186681769635, 16.990728893923212},
         1},
        {{0, 1.5128365896882416, 1.1330666238393182e-11},
         {0.20667644429953702, 1.7195130322247989, 3.2323496236760203},
         1},
        {{0, 86.225234584994169, -91.036734565943846},
         {132.25385854075353, 0.12153077023556666, 250.77702351133294},
         0.01},
        {{2.1322382185006297, 0.66070072840927496, -4.7963196880760881},
         {9.8096829865075144, 1.2677945758740987, 0.13133178998396783},
         0.1},
        {{-15.27844913992946, 1.3617983036601304, 4.8291310488253787},
         {0.14543551243530189, 0.21215668143237795, 29.376095332723807},
         0.01},
        {{0, 0, 0}, {0, 0, 1}, 1e9},
        {{1e-80, 0, 0}, {1, 1, 0}, 1},
        {{0, 0, 1e100}, {1e-10, 2e-10, 0}, 1e-100},
    };
    reference refs[COUNT(inputs)];
    for (size_t i = 0; i < COUNT(inputs); i++) {
        refs[i] = (reference){.family = "chosen", .in = inputs[i]};
        oracle_solve(&refs[i]);
    }
    check_scores(refs, COUNT(refs));
}

static void check_families(bool (*holds)(const reference *), size_t families) {
    for (size_t set = 0; use_instruction_set(set); set++) {
        for (const reference *ref = drawn; ref < drawn + each * families; ref++) {
            if (!holds(ref)) {
                field_print(stderr, &ref->in);
                fail_msg("%s on %s", ref->family, instruction_set_name());
            }
        }
    }
}

static void check_each(bool (*holds)(const reference *)) {
    check_families(holds, family_count_with_extremes());
}

static const double start[3] = {0.3, -0.5, 0.2};

static void apply(const reference *ref, double M0, double M[3]) {
    for (size_t i = 0; i < 3; i++) {
        M[i] = ref->E[i] * start[0] + ref->E[i + 3] * start[1] + ref->E[i + 6] * start[2] +
               ref->c[i] * M0;
    }
}

static bool evolve_holds(const reference *ref) {
    const field *in = &ref->in;
    const double M0 = 0.75;
    double M[3];
    double exact[3];
    apply(ref, M0, exact);
    return bloch_evolve(1, (bloch_list){in->w, 1}, (bloch_list){in->R, 1}, (bloch_list){&in->t, 1},
                        (bloch_list){start, 1}, (bloch_list){&M0, 1}, M, NULL, NULL) == BLOCH_OK &&
           all_near("M", M, exact, 3, 16 * ROUNDING * (ref->scale_E + ref->scale_c));
}

static void evolve(void **state) {
    (void)state;
    check_each(evolve_holds);
}

/* The same through the simulator, which has kernels of its own. */
static bool one_step_holds(const reference *ref) {
    enum { SPINS = 19 };
    const field *in = &ref->in;
    const double M0[SPINS] = {0.75};
    const bloch_sequence seq = {sizeof seq, .dt = {&in->t, 1}, .rf = {in->w, in->w + 1, 1, 1},
                                .offset = {in->w + 2, 1}};
    bloch_spins spins = {sizeof spins, .R = {in->R, 1}, .M0 = {M0, 1}, .M = {start, 1}};
    double exact[3];
    apply(ref, M0[0], exact);
    bool good = true;
    for (; good && spins.M0.count <= SPINS; spins.M0.count += SPINS - 1) {
        double M[3 * SPINS];
        good = bloch_simulate(&seq, &spins, M, NULL, NULL, NULL, NULL) == BLOCH_OK &&
               all_near("M", M, exact, 3, 16 * ROUNDING * (1 + ref->scale_E + ref->scale_c));
    }
    return good;
}

static void one_step(void **state) {
    (void)state;
    check_each(one_step_holds);
}

static bool steady_holds(const reference *ref) {
    const double *exact = ref->steady;
    double M[3];
    const bloch_status status =
        bloch_steady(1, (bloch_list){ref->in.w, 1}, (bloch_list){ref->in.R, 1},
                     (bloch_list){&(double){STEADY_M0}, 1}, M, NULL, NULL);
    if (isnan(exact[0])) {
        return status == BLOCH_ERROR_SINGULAR;
    }
    const double size = hypot(hypot(exact[0], exact[1]), exact[2]);
    return status == BLOCH_OK && all_near("M", M, exact, 3, 16 * ROUNDING * fmax(size, 1e-290));
}

static void steady(void **state) {
    (void)state;
    check_each(steady_holds);
}

/* The three terms may cancel, so each brings its own rounding. */
static bool vectors_hold(const reference *ref) {
    const field *in = &ref->in;
    if (in->t > 1e100 || in->t < 1e-100) {
        return true; /* G^2 m is then no double */
    }
    double V[9];
    double a[3];
    if (bloch_vectors(1, (bloch_list){in->w, 1}, (bloch_list){in->R, 1}, (bloch_list){&in->t, 1},
                      (bloch_list){start, 1}, V, a, NULL, NULL) != BLOCH_OK) {
        return false;
    }
    double exact[3];
    double sum[3] = {0};
    double scale = ref->scale_E;
    apply(ref, 0, exact);
    for (size_t i = 0; i < 9; i++) {
        sum[i % 3] += V[i] * a[i / 3];
        scale += fabs(V[i] * a[i / 3]);
    }
    return all_near("V a", sum, exact, 3, 64 * ROUNDING * scale);
}

static void vectors(void **state) {
    (void)state;
    check_families(vectors_hold, family_count());
}

/* Rounding moves a double root by about 1e-8 and a triple root by 1e-5, relative to Gamma. */
static bool regime_holds(const reference *ref) {
    const double *re = ref->roots_re;
    const double *im = ref->roots_im;
    double regime = 0;
    const bloch_damping_result result = {sizeof result, .regime = &regime};
    bloch_damping(1, (bloch_list){ref->in.w, 1}, (bloch_list){ref->in.R, 1}, &result, NULL, NULL);
    double nearest = INFINITY;
    double farthest = 0;
    double size = 0;
    for (size_t i = 0; i < 3; i++) {
        const double gap = hypot(re[i] - re[(i + 1) % 3], im[i] - im[(i + 1) % 3]);
        nearest = fmin(nearest, gap);
        farthest = fmax(farthest, gap);
        size = fmax(size, hypot(re[i], im[i]));
    }
    if (regime == BLOCH_TRIPLE) {
        return farthest <= 1e-4 * size;
    }
    if (regime == BLOCH_CRITICAL) {
        return nearest <= 1e-4 * size && farthest > 0;
    }
    return nearest > 0 && regime == (im[1] != 0 ? BLOCH_UNDERDAMPED : BLOCH_OVERDAMPED);
}

static void regime(void **state) {
    (void)state;
    check_each(regime_holds);
}

static void sinc_pulse(void **state) {
    sinc_cut cut = *(const sinc_cut *)*state;
    cut.probes = scaled(cut.probes / 2) < cut.probes ? scaled(cut.probes / 2) : cut.probes;
    double exact[3 * SINC_MAX_PROBES];
    sinc_exact(&cut, exact);
    for (size_t set = 0; use_instruction_set(set); set++) {
        const double error = sinc_error(&cut, exact);
        assert_near(&error, &(double){0}, 1, cut.limit);
    }
}

int main(void) {
    each = scaled(120);
    drawn = oracle_draw(test_seed(), each, family_count_with_extremes());
    struct CMUnitTest tests[64] = {
        cmocka_unit_test(chosen_cases), cmocka_unit_test(evolve),  cmocka_unit_test(one_step),
        cmocka_unit_test(steady),       cmocka_unit_test(vectors), cmocka_unit_test(regime),
    };
    size_t count = 0;
    while (tests[count].name) {
        count++;
    }
    for (size_t family = 0; family < family_count_with_extremes(); family++) {
        tests[count++] = (struct CMUnitTest){family_name(family), one_family,
                                             .initial_state = drawn + family * each};
    }
    /* The oracle takes seconds over 100,000 steps, so those cuts need the full effort. */
    for (size_t i = 0; i < (scaled(100) < 100 ? 1 : SINC_CUTS); i++) {
        tests[count++] = (struct CMUnitTest){sinc_cuts[i].name, sinc_pulse,
                                             .initial_state = (void *)&sinc_cuts[i]};
    }
    tests[count++] = (struct CMUnitTest)cmocka_unit_test(the_reference_file);
    const int status = run_once(tests, count);
    free(drawn);
    return status;
}
