/* The builders in C. tests/cases/building.txt checks their physics from both hosts. */
#include "random.h"
#include "support.h"

#include <complex.h>
#include <stdlib.h>

enum { MOST = 4000, CHANNELS = 2 };

/* A flat sequence, written out the slow way that the manual describes. */
typedef struct listing {
    size_t count;
    double dt[MOST], frequency[MOST], adc[MOST], adc_phase[MOST], grad[MOST][3];
    double complex rf[MOST][CHANNELS];
} listing;

static bool has_rf(const listing *l, size_t k) {
    return l->rf[k][0] != 0 || l->rf[k][1] != 0;
}

static void append(listing *to, const listing *from, double complex z, const double *grad,
                   double f) {
    double tau = 0;
    double pause = INFINITY;
    double before = 0;
    for (size_t k = 0; k < from->count; k++) {
        const size_t j = to->count++;
        assert_true(j < MOST);
        const bool driven = has_rf(from, k);
        tau = driven && pause > fmin(before, from->dt[k]) ? 0 : tau;
        for (size_t c = 0; c < CHANNELS; c++) {
            to->rf[j][c] = from->rf[k][c] * z * cexp(I * f * tau);
        }
        for (size_t axis = 0; axis < 3; axis++) {
            to->grad[j][axis] = from->grad[k][axis] * grad[axis];
        }
        to->dt[j] = from->dt[k];
        to->adc[j] = from->adc[k];
        to->frequency[j] = from->frequency[k] + f;
        to->adc_phase[j] = from->adc_phase[k] + (z == 0 ? 0 : carg(z));
        tau += from->dt[k];
        pause = driven ? 0 : pause + from->dt[k];
        before = driven ? from->dt[k] : before;
    }
}

static bloch_form either_form(rng *r) {
    return chance(r, 0.7) ? BLOCH_FORM_COMPACT : BLOCH_FORM_FLAT;
}

/* Lengths are eighths, so that pauses often equal the steps beside them exactly. */
static bloch_sequence *random_steps(rng *r, listing *l) {
    double re[6][CHANNELS] = {{0}};
    double im[6][CHANNELS] = {{0}};
    const size_t n = l->count = 1 + below(r, 6);
    const bool has_gradient = chance(r, 0.5);
    for (size_t k = 0; k < n; k++) {
        l->dt[k] = (double)below(r, 4) / 8;
        l->adc[k] = chance(r, 0.3);
        l->frequency[k] = chance(r, 0.2) ? uniform(r, -5, 5) : 0;
        for (size_t c = 0; c < CHANNELS; c++) {
            const bool driven = chance(r, 0.3);
            re[k][c] = driven ? uniform(r, -1, 1) : 0;
            im[k][c] = driven ? uniform(r, -1, 1) : 0;
            l->rf[k][c] = re[k][c] + I * im[k][c];
        }
        random_vector(r, has_gradient, l->grad[k]);
    }
    const bloch_sequence seq = {sizeof seq,
                                .dt = {l->dt, n},
                                .rf = {re[0], im[0], CHANNELS, n},
                                .rf_frequency = {l->frequency, n},
                                .grad = {has_gradient ? l->grad[0] : NULL, n},
                                .adc = {l->adc, n}};
    const bloch_join_options options = {sizeof options, .form = either_form(r)};
    bloch_sequence *made = NULL;
    assert_int_equal(bloch_join(1, (const bloch_sequence *[]){&seq}, &options, &made, NULL), 0);
    return made;
}

static bloch_sequence *random_repeat(rng *r, const bloch_sequence *seq, const listing *pass,
                                     listing *l) {
    double re[3], im[3], f[3], grad[3][3];
    const size_t n = below(r, 4);
    const size_t given = chance(r, 0.2) ? 1 : n;
    const bool scales = chance(r, 0.7), moves = chance(r, 0.7), encodes = chance(r, 0.5);
    for (size_t i = 0; i < 3; i++) {
        const double size = chance(r, 0.15) ? 0 : 1;
        re[i] = size * uniform(r, -2, 2);
        im[i] = size * uniform(r, -2, 2);
        f[i] = uniform(r, -5, 5);
        random_vector(r, 2, grad[i]);
    }
    for (size_t i = 0; i < n; i++) {
        const size_t k = given == 1 ? 0 : i;
        append(l, pass, scales ? re[k] + I * im[k] : 1, encodes ? grad[k] : (double[]){1, 1, 1},
               moves ? f[k] : 0);
    }
    const bloch_repeat_options options = {
        sizeof options, .rf = {scales ? re : NULL, scales ? im : NULL, 1, given},
        .grad = {encodes ? grad[0] : NULL, given}, .frequency = {moves ? f : NULL, given},
        .form = either_form(r)};
    bloch_sequence *made = NULL;
    assert_int_equal(bloch_repeat(seq, n, &options, &made, NULL), BLOCH_OK);
    assert_true((made->blocks != NULL) == (options.form == BLOCH_FORM_COMPACT));
    return made;
}

/* Joins and repeats, nested `depth` deep. */
static bloch_sequence *random_sequence(rng *r, size_t depth, listing *l) {
    if (depth == 0) {
        return random_steps(r, l);
    }
    listing *inner = calloc(2, sizeof *inner);
    bloch_sequence *a = random_sequence(r, depth - 1, &inner[0]);
    bloch_sequence *b = NULL;
    bloch_sequence *made = NULL;
    if (chance(r, 0.5)) {
        made = random_repeat(r, a, inner, l);
    } else {
        b = random_sequence(r, depth - 1, &inner[1]);
        const bloch_join_options options = {sizeof options, .form = either_form(r)};
        assert_int_equal(bloch_join(3, (const bloch_sequence *[]){a, b, a}, &options, &made, NULL),
                         BLOCH_OK);
        for (size_t i = 0; i < 3; i++) {
            append(l, &inner[i % 2], 1, (double[]){1, 1, 1}, 0);
        }
    }
    bloch_free_sequence(a);
    bloch_free_sequence(b);
    free(inner);
    return made;
}

static bloch_sequence *flattened(const bloch_sequence *seq) {
    bloch_sequence *flat = NULL;
    assert_int_equal(bloch_join(1, &seq, NULL, &flat, NULL), BLOCH_OK);
    assert_null(flat->blocks);
    return flat;
}

static double entry(const double *data, size_t index) {
    return data == NULL ? 0 : data[index];
}

static void nested_joins_and_repeats_give_the_steps_written_out(void **state) {
    (void)state;
    for (size_t trial = 0; trial < 600; trial++) {
        rng r = rng_stream(1, trial);
        listing *l = calloc(1, sizeof *l);
        bloch_sequence *made = random_sequence(&r, 1 + below(&r, 4), l);
        bloch_sequence *s = flattened(made);
        assert_int_equal(s->dt.count, l->count);
        for (size_t k = 0; k < l->count; k++) {
            assert_near(s->dt.data[k], l->dt[k], 0);
            assert_near(s->adc.data[k], l->adc[k], 0);
            assert_near(entry(s->adc_phase.data, k), l->adc_phase[k], 1e-14);
            assert_near(has_rf(l, k) * (s->rf_frequency.data[k] - l->frequency[k]), 0, 1e-14);
            for (size_t c = 0; c < CHANNELS; c++) {
                assert_near(s->rf.re[CHANNELS * k + c], creal(l->rf[k][c]), 1e-12);
                assert_near(s->rf.im[CHANNELS * k + c], cimag(l->rf[k][c]), 1e-12);
            }
            for (size_t axis = 0; axis < 3; axis++) {
                assert_near(entry(s->grad.data, 3 * k + axis), l->grad[k][axis], 1e-14);
            }
        }
        bloch_free_sequence(made);
        bloch_free_sequence(s);
        free(l);
    }
}

static void a_long_readout_stores_few_steps_and_spoils_once(void **state) {
    (void)state;
    const size_t lengths[] = {65536, 65537, 131070, 131071, 131072, 200000};
    for (size_t i = 0; i < COUNT(lengths); i++) {
        const bloch_interval_options options = {sizeof options, .samples = lengths[i], .spoil = 1,
                                                .form = BLOCH_FORM_COMPACT};
        bloch_sequence *seq = NULL;
        assert_int_equal(bloch_interval(1, &options, &seq, NULL), BLOCH_OK);
        assert_int_equal(seq->dt.count, 65536);
        bloch_sequence *flat = flattened(seq);
        assert_int_equal(flat->dt.count, lengths[i]);
        for (size_t k = 0; k < lengths[i]; k++) {
            assert_true(flat->adc.data[k] == 1 && flat->spoil.data[k] == (k + 1 == lengths[i]));
        }
        bloch_free_sequence(seq);
        bloch_free_sequence(flat);
    }
}

static void very_many_passes_are_grouped_in_order(void **state) {
    (void)state;
    const size_t n = (1U << 22U) + 5;
    const bloch_sequence pass = {sizeof pass, .dt = {(double[]){1, 2}, 2}};
    const bloch_repeat_options options = {sizeof options, .form = BLOCH_FORM_COMPACT};
    bloch_sequence *seq = NULL;
    assert_int_equal(bloch_repeat(&pass, n, &options, &seq, NULL), BLOCH_OK);
    assert_true(seq->dt.count < 4000 && seq->blocks->first.count < 4000);
    size_t played = 0;
    for (size_t b = 0; b < seq->blocks->first.count; b++) {
        const double *dt = seq->dt.data + (size_t)seq->blocks->first.data[b] - 1;
        for (size_t k = 0; k < (size_t)seq->blocks->count.data[b]; k++, played++) {
            assert_true(dt[k] == pass.dt.data[played % 2]);
        }
    }
    assert_int_equal(played, 2 * n);
    bloch_free_sequence(seq);
}

static void in_c_a_result_is_compact_only_on_request(void **state) {
    (void)state;
    const bloch_sequence pass = {sizeof pass, .dt = {(double[]){1}, 1}};
    bloch_sequence *seq = (bloch_sequence *)&pass;
    bloch_error error;
    assert_int_equal(bloch_repeat(&pass, 300000000, NULL, &seq, &error), BLOCH_ERROR_LIMIT);
    assert_null(seq);
    assert_non_null(strstr(error.message, "300000000 steps"));
    const bloch_repeat_options options = {sizeof options, .form = BLOCH_FORM_AUTOMATIC};
    assert_int_equal(bloch_repeat(&pass, 300000000, &options, &seq, NULL), BLOCH_OK);
    assert_non_null(seq->blocks);
    bloch_free_sequence(seq);
}

static void missing_arguments_are_refused(void **state) {
    (void)state;
    const bloch_complex_list shape = {(double[]){1}, NULL, 1, 1};
    const bloch_pulse_options flip = {sizeof flip, .flip = {(double[]){1}, 1}};
    bloch_sequence *seq = NULL;
    assert_int_equal(bloch_interval(1, NULL, NULL, NULL), BLOCH_ERROR_TYPE);
    assert_int_equal(bloch_repeat(NULL, 1, NULL, &seq, NULL), BLOCH_ERROR_TYPE);
    assert_int_equal(bloch_join(1, NULL, NULL, &seq, NULL), BLOCH_ERROR_TYPE);
    assert_int_equal(bloch_join(1, (const bloch_sequence *[]){NULL}, NULL, &seq, NULL),
                     BLOCH_ERROR_TYPE);
    assert_int_equal(bloch_build_pulse("sinc", shape, 1, &flip, &seq, NULL), BLOCH_ERROR_VALUE);
    bloch_pulse_options moved = flip;
    moved.frequency = flip.flip;
    assert_int_equal(bloch_pulse(shape, 1, &moved, NULL, NULL, NULL, NULL), BLOCH_ERROR_VALUE);
}

static int cancel(double fraction, void *calls) {
    (void)fraction;
    ++*(int *)calls;
    return 1;
}

/* The first report comes after 50 ms, and each of these takes many times longer. */
static void a_long_build_can_be_cancelled(void **state) {
    (void)state;
    int calls = 0;
    bloch_sequence *seq = NULL;
    const bloch_pulse_options pulse = {sizeof pulse, .peak = {(double[]){1}, 1}, .steps = 50000000,
                                       .progress = cancel, .user = &calls};
    assert_int_equal(bloch_build_pulse("sech", (bloch_complex_list){0}, 1, &pulse, &seq, NULL),
                     BLOCH_CANCELLED);
    const bloch_sequence pass = {sizeof pass, .dt = {(double[]){1}, 1}};
    const bloch_repeat_options repeat = {sizeof repeat, .progress = cancel, .user = &calls};
    assert_int_equal(bloch_repeat(&pass, 100000000, &repeat, &seq, NULL), BLOCH_CANCELLED);
    assert_null(seq);
    assert_int_equal(calls, 2);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(nested_joins_and_repeats_give_the_steps_written_out),
        cmocka_unit_test(a_long_readout_stores_few_steps_and_spoils_once),
        cmocka_unit_test(very_many_passes_are_grouped_in_order),
        cmocka_unit_test(in_c_a_result_is_compact_only_on_request),
        cmocka_unit_test(missing_arguments_are_refused),
        cmocka_unit_test(a_long_build_can_be_cancelled),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
