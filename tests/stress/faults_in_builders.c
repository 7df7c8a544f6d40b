/* Every allocation of the builders made to fail in turn, in both forms. */
#include "faults.h"

#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

static bloch_status build_a_train(const void *context, uint64_t *digest, bloch_error *error) {
    const bloch_form form = *(const bloch_form *)context;
    const double values[] = {0.5, 0.01, 300};
    const bloch_pulse_options pulse = {sizeof pulse, .flip = {values, 1},
                                       .thickness = {values + 1, 1}, .form = form};
    const bloch_interval_options readout = {sizeof readout, .samples = 4, .form = form};
    const bloch_join_options join = {sizeof join, .form = form};
    const bloch_repeat_options repeat = {sizeof repeat, .frequency = {values, 3}, .form = form};
    bloch_sequence *made[4] = {NULL};
    bloch_status status =
        bloch_build_pulse("sinc", (bloch_complex_list){0}, 1e-3, &pulse, &made[0], error);
    status = status ? status : bloch_interval(1e-2, &readout, &made[1], error);
    const bloch_sequence *parts[80];
    for (size_t i = 0; i < 80; i++) {
        parts[i] = made[i % 2];
    }
    status = status ? status : bloch_join(80, parts, &join, &made[2], error);
    status = status ? status : bloch_repeat(made[2], 3, &repeat, &made[3], error);
    assert_true((status == BLOCH_OK) == (made[3] != NULL));
    if (made[3] != NULL) {
        digest_bytes(digest, made[3]->rf.re, made[3]->rf.count * sizeof(double));
    }
    for (size_t i = 0; i < 4; i++) {
        bloch_free_sequence(made[i]);
    }
    return status;
}

static void builders(void **state) {
    (void)state;
    for (bloch_form form = BLOCH_FORM_FLAT; form <= BLOCH_FORM_COMPACT; form++) {
        fault_counts counts;
        assert_int_equal(survive_each_fault("builders", build_a_train, &form, &counts), BLOCH_OK);
        assert_true(counts.requests >= 8);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(builders)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
