/* bloch_image against signals that are summed cell by cell. */
#include "harness.h"
#include "random.h"

#include <complex.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_CELLS = 4096, MOST_SAMPLES = 16384 };

typedef struct scan {
    size_t axes, samples, warnings;
    double n[3], fov[3];
    double k[3 * MOST_SAMPLES];
    double complex truth[MOST_CELLS], image[MOST_CELLS], signal[MOST_SAMPLES];
} scan;

static size_t cells_of(const scan *s) {
    return (size_t)(s->n[0] * s->n[1] * s->n[2]);
}

/* With a random image, and no samples yet. */
static scan *new_scan(rng *r, size_t axes, size_t nx, size_t ny, size_t nz) {
    static scan s;
    s.axes = axes;
    s.samples = s.warnings = 0;
    memcpy(s.n, (double[]){(double)nx, (double)ny, (double)nz}, sizeof s.n);
    memcpy(s.fov, (double[]){0.2, 0.3, 0.05}, sizeof s.fov);
    for (size_t i = 0; i < cells_of(&s); i++) {
        s.truth[i] = uniform(r, -1, 1) + I * uniform(r, -1, 1);
    }
    return &s;
}

static void add_sample(scan *s, const double cycles[3]) {
    assert_true(s->samples < MOST_SAMPLES);
    for (size_t axis = 0; axis < 3; axis++) {
        s->k[3 * s->samples + axis] = 2 * M_PI * cycles[axis] / s->fov[axis];
    }
    s->samples++;
}

/* `density` samples for each cell along x, on a randomly shifted grid. */
static void add_grid(rng *r, scan *s, double density, double jitter, size_t every_line) {
    double shift[3];
    random_vector(r, 0.7, shift);
    const size_t lines = (size_t)s->n[1];
    for (size_t line = 0; line < lines * (size_t)s->n[2]; line += every_line) {
        const size_t partition = line / lines;
        for (size_t i = 0; (double)i < density * s->n[0]; i++) {
            double cycles[3] = {(double)i / density, (double)(line % lines), (double)partition};
            for (size_t axis = 0; axis < 3; axis++) {
                cycles[axis] += shift[axis] - s->n[axis] / 2 + uniform(r, -jitter, jitter);
            }
            add_sample(s, cycles);
        }
    }
}

/* exp(i k . r) for every cell. */
static const double complex *row_of(const scan *s, size_t sample) {
    static double complex row[MOST_CELLS];
    size_t size = 1;
    row[0] = 1;
    for (size_t axis = 0; axis < 3; size *= (size_t)s->n[axis++]) {
        for (size_t i = (size_t)s->n[axis]; i-- > 0;) {
            const double r = ((double)i - floor(s->n[axis] / 2)) * s->fov[axis] / s->n[axis];
            const double complex factor = cexp(I * s->k[3 * sample + axis] * r);
            for (size_t j = 0; j < size; j++) {
                row[i * size + j] = row[j] * factor;
            }
        }
    }
    return row;
}

static double complex signal_of(const scan *s, const double complex *row, const double complex *x) {
    double complex sum = 0;
    for (size_t i = 0, cells = cells_of(s); i < cells; i++) {
        sum += row[i] * x[i];
    }
    return sum;
}

static void encode(scan *s) {
    for (size_t j = 0; j < s->samples; j++) {
        s->signal[j] = signal_of(s, row_of(s, j), s->truth);
    }
}

static void count_warning(bloch_warning kind, const char *message, void *user) {
    assert_int_equal(kind, BLOCH_WARNING_DOUBTFUL);
    assert_non_null(message);
    ((scan *)user)->warnings++;
}

static bloch_status reconstruct(scan *s) {
    static double re[MOST_SAMPLES], im[MOST_SAMPLES], image_re[MOST_CELLS], image_im[MOST_CELLS];
    for (size_t j = 0; j < s->samples; j++) {
        re[j] = creal(s->signal[j]);
        im[j] = cimag(s->signal[j]);
    }
    const bloch_options options = {sizeof options, .warn = count_warning, .user = s};
    const bloch_status status =
        bloch_image((bloch_complex_list){re, im, 1, s->samples}, (bloch_list){s->k, s->samples},
                    (bloch_list){s->n, s->axes}, (bloch_list){s->fov, s->axes}, image_re, image_im,
                    &options, NULL);
    for (size_t i = 0; i < cells_of(s); i++) {
        s->image[i] = image_re[i] + I * image_im[i];
    }
    return status;
}

static void assert_recovered(scan *s, double tolerance) {
    encode(s);
    assert_int_equal(reconstruct(s), BLOCH_OK);
    assert_near((double *)s->image, (double *)s->truth, 2 * cells_of(s), tolerance);
    assert_int_equal(s->warnings, 0);
}

static void profiles_of_every_length(void **state) {
    (void)state;
    rng r = rng_stream(test_seed(), 1);
    for (size_t n = 1; n <= 130; n++) {
        scan *s = new_scan(&r, 1, n, 1, 1);
        add_grid(&r, s, 1, 0, 1);
        assert_recovered(s, 1e-11);
    }
}

/* The jitters are those of exact grids, of rounded files, and of samples that are on no grid. */
static void full_grids_are_inverted(void **state) {
    (void)state;
    const double densities[] = {1, 1, 2, 3, 1.25}, jitters[] = {0, 1e-4, 0.009, 0.1};
    for (size_t trial = 0; trial < 40; trial++) {
        rng r = rng_stream(test_seed(), 100 + trial);
        const bool is_volume = trial >= 20;
        scan *s = is_volume ? new_scan(&r, 3, 4 + below(&r, 5), 2 + below(&r, 6), 2 + below(&r, 5))
                            : new_scan(&r, 2, 4 + below(&r, 28), 1 + below(&r, 31), 1);
        add_grid(&r, s, densities[trial % 5], jitters[trial % (is_volume ? 3 : 4)], 1);
        assert_recovered(s, 1e-6);
    }
}

/* An image that is a sum of the encoding's rows is the one of least norm that has its signal. */
static void too_few_samples_give_the_least_norm(void **state) {
    (void)state;
    for (size_t trial = 0; trial < 3; trial++) {
        rng r = rng_stream(test_seed(), 200 + trial);
        scan *s = new_scan(&r, 2, 12, 15, 1);
        add_grid(&r, s, 1, (double[]){0, 0.005, 0.2}[trial], 2);
        memset(s->truth, 0, sizeof s->truth);
        for (size_t j = 0; j < s->samples; j++) {
            const double complex *row = row_of(s, j);
            const double weight = uniform(&r, -0.1, 0.1);
            for (size_t i = 0; i < cells_of(s); i++) {
                s->truth[i] += weight * conj(row[i]);
            }
        }
        assert_recovered(s, 1e-6);
    }
}

/* The misfit of a least-squares image is orthogonal to the signal of every cell. */
static void noise_is_fitted_by_least_squares(void **state) {
    (void)state;
    for (size_t trial = 0; trial < 6; trial++) {
        rng r = rng_stream(test_seed(), 300 + trial);
        scan *s = new_scan(&r, 2, 10, 9, 1);
        add_grid(&r, s, 2, trial % 2 ? 0.5 : 0, 1);
        if (trial >= 2) {
            add_grid(&r, s, 1, 0.5, 2);
        }
        for (size_t j = 0; j < s->samples; j++) {
            s->signal[j] = uniform(&r, -1, 1) + I * uniform(&r, -1, 1);
        }
        assert_int_equal(reconstruct(s), BLOCH_OK);
        double complex gradient[90] = {0}, zero[90] = {0};
        for (size_t j = 0; j < s->samples; j++) {
            const double complex *row = row_of(s, j);
            const double complex misfit = signal_of(s, row, s->image) - s->signal[j];
            for (size_t i = 0; i < 90; i++) {
                gradient[i] += conj(row[i]) * misfit;
            }
        }
        assert_near((double *)gradient, (double *)zero, 180, 1e-6);
    }
}

static double relative_error(scan *s) {
    assert_int_equal(reconstruct(s), BLOCH_OK);
    assert_int_equal(s->warnings, 0);
    double error = 0, size = 0;
    for (size_t i = 0; i < cells_of(s); i++) {
        error = hypot(error, cabs(s->image[i] - s->truth[i]));
        size = hypot(size, cabs(s->truth[i]));
    }
    print_message("off by %.2g\n", error / size);
    return error / size;
}

/* Golden-angle spokes through the head's M0, as far as `reach` times the edge of k-space. */
static scan *radial_scan(rng *r, double reach) {
    enum { N = 40 };
    scan *s = new_scan(r, 2, N, N, 1);
    bloch_maps *head = NULL;
    assert_int_equal(bloch_head_maps((bloch_list){s->n, 2}, &head, NULL, NULL), BLOCH_OK);
    for (size_t i = 0; i < cells_of(s); i++) {
        s->truth[i] = head->M0.data[i];
    }
    bloch_free_maps(head);
    for (size_t spoke = 0; spoke < 2 * N; spoke++) {
        const double angle = (double)spoke * M_PI * (sqrt(5) - 1) / 2;
        for (int i = -N; i < N; i++) {
            add_sample(s, (double[]){reach * i / 2 * cos(angle), reach * i / 2 * sin(angle), 0});
        }
    }
    encode(s);
    return s;
}

static void enough_spokes_give_the_image(void **state) {
    (void)state;
    rng r = rng_stream(test_seed(), 400);
    assert_true(relative_error(radial_scan(&r, 1.42)) < 1e-4);
    scan *s = radial_scan(&r, 1);
    for (size_t i = 0; i < cells_of(s); i++) {
        const size_t row = i / 40;
        const double x = (double)(i % 40) - 23, y = (double)row - 18;
        s->truth[i] = 1 / (1 + exp(2 * (hypot(x, 1.4 * y) - 12)));
    }
    encode(s);
    assert_true(relative_error(s) < 0.03);
}

/* An exact fit would blow the noise up in the corners of k-space, which the spokes miss. */
static void noise_on_spokes_is_not_amplified(void **state) {
    (void)state;
    rng r = rng_stream(test_seed(), 500);
    scan *s = radial_scan(&r, 1);
    const double clean = relative_error(s);
    for (size_t j = 0; j < s->samples; j++) {
        s->signal[j] += uniform(&r, -1, 1) + I * uniform(&r, -1, 1);
    }
    assert_true(relative_error(s) < 0.15 && clean < 0.1);
}

static void one_recurring_readout_is_noticed(void **state) {
    (void)state;
    rng r = rng_stream(test_seed(), 600);
    scan *s = radial_scan(&r, 1);
    memcpy(s->k + 3 * s->samples, s->k + 3 * 800, 3 * 80 * sizeof *s->k);
    s->samples += 80;
    assert_int_equal(reconstruct(s), BLOCH_OK);
    assert_int_equal(s->warnings, 1);
}

static void a_volume_off_any_grid_is_refused(void **state) {
    (void)state;
    rng r = rng_stream(test_seed(), 700);
    scan *s = new_scan(&r, 3, 6, 6, 6);
    add_grid(&r, s, 2, 0.5, 1);
    assert_int_equal(reconstruct(s), BLOCH_ERROR_VALUE);
}

static int cancel(double fraction, void *user) {
    *(double *)user = fraction;
    return 1;
}

/* Uncancelled, this would take minutes. */
static void a_long_fit_can_be_cancelled(void **state) {
    (void)state;
    enum { N = 256, SAMPLES = 100000, COILS = 16 };
    static double k[3 * SAMPLES], signal[COILS * SAMPLES];
    rng r = rng_stream(test_seed(), 800);
    for (size_t j = 0; j < SAMPLES; j++) {
        random_vector(&r, N * M_PI, k + 3 * j);
        for (size_t coil = 0; coil < COILS; coil++) {
            signal[COILS * j + coil] = uniform(&r, -1, 1);
        }
    }
    double fraction = -1;
    double *image = new_output(2 * COILS * N * N);
    const bloch_options options = {sizeof options, .progress = cancel, .user = &fraction};
    assert_int_equal(bloch_image((bloch_complex_list){signal, NULL, COILS, SAMPLES},
                                 (bloch_list){k, SAMPLES}, (bloch_list){(double[]){N, N}, 2},
                                 (bloch_list){(double[]){1, 1}, 2}, image, image + COILS * N * N,
                                 &options, NULL),
                     BLOCH_CANCELLED);
    assert_true(fraction >= 0 && fraction < 1);
    free(image);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(profiles_of_every_length),
                                       cmocka_unit_test(full_grids_are_inverted),
                                       cmocka_unit_test(too_few_samples_give_the_least_norm),
                                       cmocka_unit_test(noise_is_fitted_by_least_squares),
                                       cmocka_unit_test(enough_spokes_give_the_image),
                                       cmocka_unit_test(noise_on_spokes_is_not_amplified),
                                       cmocka_unit_test(one_recurring_readout_is_noticed),
                                       cmocka_unit_test(a_volume_off_any_grid_is_refused),
                                       cmocka_unit_test(a_long_fit_can_be_cancelled)};
    return run_once(tests, COUNT(tests));
}
