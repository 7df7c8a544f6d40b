/* Every allocation of the calls on images made to fail in turn. */
#include "faults.h"

#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

enum { N = 6, SAMPLES = N * N };

static bloch_status make_a_head(const void *context, uint64_t *digest, bloch_error *error) {
    (void)context;
    bloch_maps *maps = NULL;
    bloch_spins *spins = NULL;
    const bloch_list fov = {(double[]){0.2, 0.2, 0.01}, 3};
    bloch_status status = bloch_head_maps((bloch_list){(double[]){N}, 1}, &maps, NULL, error);
    status = status ? status : bloch_phantom(maps, fov, &spins, NULL, error);
    assert_true((status == BLOCH_OK) == (spins != NULL));
    if (spins != NULL) {
        digest_bytes(digest, spins->R.data, 3 * spins->R.count * sizeof(double));
    }
    bloch_free_maps(maps);
    bloch_free_spins(spins);
    return status;
}

/* The context is the field of view, which decides whether the samples are on the image's grid. */
static bloch_status make_an_image(const void *context, uint64_t *digest, bloch_error *error) {
    const double dt[] = {1, 1}, rf[] = {1, 0}, adc[] = {0, 1}, count = 2;
    const double grad[] = {0, 0, 0, 6.283185307179586, 6.283185307179586, 6.283185307179586};
    double first[SAMPLES], scale[3 * SAMPLES], signal[SAMPLES], k[3 * SAMPLES], image[2 * SAMPLES];
    for (size_t s = 0; s < SAMPLES; s++) {
        first[s] = 1;
        const size_t cell[] = {s % 4, s / 4 % 3, s / 12};
        for (size_t axis = 0; axis < 3; axis++) {
            scale[3 * s + axis] = (double)cell[axis];
        }
        signal[s] = (double)cell[2];
    }
    const bloch_blocks blocks = {
        sizeof blocks, {first, SAMPLES}, {&count, 1}, .grad = {scale, SAMPLES}};
    const bloch_sequence seq = {sizeof seq,        .dt = {dt, 2},   .rf = {rf, NULL, 1, 2},
                                .grad = {grad, 2}, .adc = {adc, 2}, .blocks = &blocks};
    bloch_status status = bloch_kspace(&seq, NULL, k, NULL, NULL, error);
    status = status ? status
                    : bloch_image((bloch_complex_list){signal, NULL, 1, SAMPLES},
                                  (bloch_list){k, SAMPLES}, (bloch_list){(double[]){4, 3, 3}, 3},
                                  (bloch_list){context, 3}, image, image + SAMPLES, NULL, error);
    if (status == BLOCH_OK) {
        digest_bytes(digest, image, sizeof image);
    }
    return status;
}

static void imaging(void **state) {
    (void)state;
    fault_counts counts;
    assert_int_equal(survive_each_fault("head", make_a_head, NULL, &counts), BLOCH_OK);
    assert_int_equal(counts.requests, 2);
    const double fovs[2][3] = {{1, 1, 1}, {0.9, 1, 1}};
    for (size_t i = 0; i < 2; i++) {
        assert_int_equal(survive_each_fault("image", make_an_image, fovs[i], &counts), BLOCH_OK);
        assert_true(counts.requests >= 10);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(imaging)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
