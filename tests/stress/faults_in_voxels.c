/* Every allocation and thread of a call on voxels made to fail in turn. */
#include "faults.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdbool.h>

#include <cmocka.h>

enum { VOXELS = 40, PERIODS = 6, STEPS = 4 * PERIODS };

/* A train of hard pulses; or else a slice that is sampled during its pulses, with a line and
 * diffusion. */
static bloch_status use_voxels(const void *context, uint64_t *digest, bloch_error *error) {
    const bool has_slice = *(const bool *)context;
    double dt[STEPS];
    double rf[STEPS];
    double adc[STEPS];
    double grad[3 * STEPS] = {0};
    for (size_t k = 0; k < STEPS; k++) {
        dt[k] = k % 4 < 2 ? 2e-4 : 4e-3;
        rf[k] = k % 4 < 2 ? 1500 : 0;
        adc[k] = k % 4 == 2 || (has_slice && k == 0);
        grad[3 * k + 2] = has_slice || k % 4 == 3 ? 1e6 : 0;
    }
    double offset[VOXELS];
    for (size_t p = 0; p < VOXELS; p++) {
        offset[p] = (double)p;
    }
    const size_t steps = has_slice ? 8 : STEPS;
    const bloch_sequence seq = {sizeof seq, .dt = {dt, steps}, .rf = {rf, NULL, 1, steps},
                                .grad = {grad, steps}, .adc = {adc, steps}};
    const bloch_spins spins = {sizeof spins,
                               .R = {(const double[]){10, 10, 1}, 1},
                               .offset = {offset, has_slice ? 2 : VOXELS},
                               .size = {(const double[]){0, 0, 1e-3}, 1},
                               .R2prime = {&(double){has_slice ? 20 : 0}, 1},
                               .diffusion = {&(double){has_slice ? 3e-9 : 0}, 1}};
    const bloch_options options = {sizeof options, .threads = 2};
    struct {
        double M[3 * VOXELS], re[PERIODS], im[PERIODS];
    } out = {0};
    const bloch_status status =
        bloch_simulate(&seq, &spins, out.M, out.re, out.im, &options, error);
    if (status == BLOCH_OK) {
        digest_bytes(digest, &out, sizeof out);
    }
    return status;
}

static void voxels(void **state) {
    (void)state;
    for (size_t i = 0; i < 2; i++) {
        fault_counts counts;
        assert_int_equal(survive_each_fault("voxels", use_voxels, &(bool){i == 1}, &counts),
                         BLOCH_OK);
        assert_true(counts.requests > 100);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(voxels)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
