/* Scaling a shape to a pulse. */
#include "support.h"

static const double re[] = {3, 0, -1};
static const double im[] = {0, 4, 0};
static const double weights[] = {2, 1, 3};
static const bloch_complex_list shape = {re, im, 1, 3};

/* The weighted sum of the shape is 3 + 4i, of magnitude 5, and each weight is 1 ms. */
static void a_flip_angle_is_the_magnitude_of_the_integral(void **state) {
    (void)state;
    const double flips[] = {M_PI / 2, -1, 0};
    for (size_t f = 0; f < COUNT(flips); f++) {
        const bloch_pulse_options options = {sizeof options, .flip = {&flips[f], 1},
                                             .weights = {weights, 3}};
        double dt[3], rf_re[3], rf_im[3];
        assert_int_equal(bloch_pulse(shape, 6e-3, &options, dt, rf_re, rf_im, NULL), BLOCH_OK);
        for (size_t k = 0; k < 3; k++) {
            assert_near(dt[k], 1e-3 * weights[k], 1e-18);
            assert_near(rf_re[k], re[k] * flips[f] / 5e-3, 1e-12);
            assert_near(rf_im[k], im[k] * flips[f] / 5e-3, 1e-12);
        }
    }
}

static void a_peak_is_the_largest_magnitude_at_any_scale_of_the_shape(void **state) {
    (void)state;
    const double scales[] = {1, 4e307, 1e-310};
    const double peak = 1000;
    for (size_t s = 0; s < COUNT(scales); s++) {
        const double real[] = {3 * scales[s], -4 * scales[s]};
        const bloch_pulse_options options = {sizeof options, .peak = {&peak, 1},
                                             .weights = {&scales[s], 1}};
        double dt[2], rf_re[2], rf_im[2];
        assert_int_equal(bloch_pulse((bloch_complex_list){real, NULL, 0, 2}, 1, &options, dt, rf_re,
                                     rf_im, NULL),
                         BLOCH_OK);
        assert_near(rf_re[0], 750, 1e-9);
        assert_near(rf_re[1], -1000, 0);
        assert_true(dt[0] == 0.5 && dt[1] == 0.5 && rf_im[0] == 0 && rf_im[1] == 0);
    }
}

static void refuse(bloch_complex_list values, double duration, bloch_pulse_options options,
                   bloch_status status, const char *cause) {
    double out[9] = {0};
    bloch_error error = {0};
    options.struct_size = sizeof options;
    assert_int_equal(bloch_pulse(values, duration, &options, out, out + 3, out + 6, &error),
                     status);
    if (strstr(error.message, cause) == NULL) {
        fail_msg("expected \"%s\" in: %s", cause, error.message);
    }
    assert_memory_equal(out, (double[9]){0}, sizeof out);
}

static void bad_input_is_refused_before_anything_is_written(void **state) {
    (void)state;
    const bloch_list one = {(double[]){1}, 1};
    const bloch_pulse_options flip = {.flip = one};
    const double zeros[3] = {0};
    const double with_nan[] = {1, NAN, 1};
    const double balanced[] = {0.1, 0.2, -0.3};
    refuse(shape, 1, (bloch_pulse_options){0}, BLOCH_ERROR_VALUE, "neither");
    refuse(shape, 1, (bloch_pulse_options){.flip = one, .peak = one}, BLOCH_ERROR_VALUE, "both");
    refuse(shape, 1, (bloch_pulse_options){.flip = {re, 3}}, BLOCH_ERROR_SIZE, "opts.flip");
    refuse(shape, 1, (bloch_pulse_options){.flip = {with_nan + 1, 1}}, BLOCH_ERROR_VALUE, "flip");
    refuse(shape, 1, (bloch_pulse_options){.peak = {re + 2, 1}}, BLOCH_ERROR_VALUE, "opts.peak");
    refuse(shape, 0, flip, BLOCH_ERROR_VALUE, "duration");
    refuse(shape, INFINITY, flip, BLOCH_ERROR_VALUE, "duration");
    refuse(shape, 1e-310, flip, BLOCH_ERROR_VALUE, "infinite field");
    refuse((bloch_complex_list){re, with_nan, 1, 3}, 1, flip, BLOCH_ERROR_VALUE, "item 2");
    refuse((bloch_complex_list){zeros, NULL, 1, 3}, 1, flip, BLOCH_ERROR_VALUE, "only zeros");
    refuse((bloch_complex_list){balanced, NULL, 1, 3}, 1, flip, BLOCH_ERROR_VALUE, "opts.peak");
    refuse((bloch_complex_list){re, NULL, 3, 1}, 1, flip, BLOCH_ERROR_SIZE, "one row");
    refuse((bloch_complex_list){re, NULL, 1, 0}, 1, flip, BLOCH_ERROR_SIZE, "got none");
    refuse((bloch_complex_list){NULL, NULL, 1, 3}, 1, flip, BLOCH_ERROR_TYPE, "shape");
    const bloch_list bad_weights[] = {{re, 3}, {with_nan, 3}, {zeros, 3}, {weights, 2}};
    for (size_t i = 0; i < COUNT(bad_weights); i++) {
        refuse(shape, 1, (bloch_pulse_options){.flip = one, .weights = bad_weights[i]},
               i < 3 ? BLOCH_ERROR_VALUE : BLOCH_ERROR_SIZE, "opts.weights");
    }
}

int main(void) {
    const struct CMUnitTest pulse[] = {
        cmocka_unit_test(a_flip_angle_is_the_magnitude_of_the_integral),
        cmocka_unit_test(a_peak_is_the_largest_magnitude_at_any_scale_of_the_shape),
        cmocka_unit_test(bad_input_is_refused_before_anything_is_written),
    };
    return cmocka_run_group_tests(pulse, NULL, NULL);
}
