/* Any bytes give a refusal, or a shape with peak 1 that bloch_pulse can play. */
#include "harness.h"

#include <math.h>

static void check_shape(const bloch_shape *shape) {
    const size_t count = shape->values.count;
    check_finite(shape->values.re, count);
    check_finite(shape->values.im, count);
    double peak = 0;
    for (size_t k = 0; k < count; k++) {
        peak = fmax(peak, hypot(shape->values.re[k], shape->values.im[k]));
    }
    require(fabs(peak - 1) < 1e-15, "a peak of 1");
    const bloch_pulse_options options = {
        .struct_size = sizeof options, .peak = {&peak, 1}, .weights = shape->weights};
    require(bloch_pulse(shape->values, 1e-3, &options, NULL, NULL, NULL, NULL) == BLOCH_OK,
            "a shape and weights that make a pulse");
    check_entries(shape->header, shape->header_count);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static const char *const columns[] = {
        NULL, NULL, NULL, "real", "amplitude-phase", "phase-amplitude", "real-imaginary"};
    static const char *const units[] = {NULL, "deg", "rad"};
    /* The length chooses the options, so that every seed stays a plain file. */
    const bloch_shape_options options = {sizeof options, .columns = columns[size % 7],
                                         .phase_unit = units[size % 3]};
    const char *path = as_file(data, size);
    bloch_shape *shape = NULL;
    bloch_error error;
    const bloch_status status = bloch_read_shape(path, &options, &shape, &error);
    require((status == BLOCH_OK) == (shape != NULL), "a result on success alone");
    if (shape != NULL) {
        check_shape(shape);
    } else {
        check_refusal(status, &error, path);
    }
    bloch_free_shape(shape);
    return 0;
}
