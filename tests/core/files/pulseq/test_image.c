/* From a file to an image. */
#include "gradient_echo.h"
#include "support.h"

#include <complex.h>

enum { SIZE = 8, SAMPLES = SIZE * SIZE };

/* With Mx and My spoiled after each line, a spin adds -i M0 sin(10 degrees) to its own pixel, times
 * the mean of the cos(10 degrees)^line that earlier pulses have left of Mz. That decay blurs it
 * along y by under 3%. A spin outside the slice adds nothing. */
static void each_spin_appears_at_its_own_pixel(void **state) {
    (void)state;
    const double pixel = GRADIENT_ECHO_FOV / SIZE;
    const double position[] = {3 * pixel, -1 * pixel, 0, -2 * pixel, 2 * pixel, 0, 0, 0, 0.01};
    const double M0[] = {1, 0.5, 1};
    const double R[] = {0, 0, 0};
    const bloch_spins spins = {sizeof spins, .R = {R, 1}, .position = {position, 3}, .M0 = {M0, 3}};
    assert_true(write_gradient_echo(save(""), SIZE, 1));
    bloch_pulseq *pulseq = load_pulseq(scratch_path("input"), 0, 0);
    assert_int_equal(pulseq->adc_times.count, SAMPLES);
    double re[SAMPLES], im[SAMPLES];
    bloch_sequence seq = *pulseq->seq;
    double *spoil = calloc(seq.dt.count, sizeof *spoil);
    assert_non_null(spoil);
    for (size_t line = 1; line <= SIZE; line++) {
        spoil[line * seq.dt.count / SIZE - 1] = 1;
    }
    seq.spoil = (bloch_list){spoil, seq.dt.count};
    assert_int_equal(bloch_simulate(&seq, &spins, NULL, re, im, NULL, NULL), BLOCH_OK);
    free(spoil);
    bloch_free_pulseq(pulseq);
    const double left = (1 - pow(cos(M_PI / 18), SIZE)) / (1 - cos(M_PI / 18)) / SIZE;
    for (int y = -SIZE / 2; y < SIZE / 2; y++) {
        for (int x = -SIZE / 2; x < SIZE / 2; x++) {
            double complex sum = 0;
            for (int s = 0; s < SAMPLES; s++) {
                const int cycles = (s % SIZE - SIZE / 2) * x + (s / SIZE - SIZE / 2) * y;
                sum += (re[s] + I * im[s]) * cexp(-I * TWO_PI * cycles / SIZE) / SAMPLES;
            }
            const double density = x == 3 && y == -1 ? 1 : x == -2 && y == 2 ? 0.5 : 0;
            assert_near(cabs(sum / sin(M_PI / 18) + I * left * density), 0,
                        density > 0 ? 1e-3 : 0.03);
        }
    }
}

int main(void) {
    const struct CMUnitTest image[] = {cmocka_unit_test(each_spin_appears_at_its_own_pixel)};
    return cmocka_run_group_tests(image, NULL, NULL);
}
