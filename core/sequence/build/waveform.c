#include "waveform.h"

#include "base/option.h"

#include <float.h>
#include <string.h>

#define PI (BLOCH_TWO_PI / 2.0)

/* A smooth shape has this many steps by default, or more for a wide band. Steps repeat the band at
 * multiples of 1 / dt, so STEPS_PER_TBW keeps those copies that many bandwidths away. */
#define DEFAULT_STEPS 256.0
#define STEPS_PER_TBW 16.0
#define MOST_TBW 1e6

/* Of a named shape, all of whose steps are stored in either form. */
enum { MOST_STEPS = 50000000 };

static bloch_phasor block(double x, double tbw) {
    (void)x;
    (void)tbw;
    return (bloch_phasor){1.0, 0.0};
}

/* sin(pi tbw x) / (pi tbw x), under a Hamming window. */
static bloch_phasor windowed_sinc(double x, double tbw) {
    const double angle = PI * tbw * x;
    const double window = 0.54 + 0.46 * cos(BLOCH_TWO_PI * x);
    return (bloch_phasor){angle == 0.0 ? window : window * sin(angle) / angle, 0.0};
}

/* Its spectrum is tbw wide at half its height. */
static bloch_phasor gauss(double x, double tbw) {
    const double angle = PI * tbw * x;
    return (bloch_phasor){exp(-angle * angle / (4.0 * log(2.0))), 0.0};
}

/* The adiabatic sech(2 beta x)^(1 + i mu), which falls to 1% at its ends. Its frequency sweeps by
 * 4 mu beta rad over the pulse's length, which is 2 pi tbw. */
static bloch_phasor hyperbolic_secant(double x, double tbw) {
    const double beta = acosh(100.0);
    const double magnitude = 1.0 / cosh(2.0 * beta * x);
    const double phase = PI * tbw / (2.0 * beta) * log(magnitude);
    return (bloch_phasor){.re = magnitude * cos(phase), .im = magnitude * sin(phase)};
}

static const struct {
    const char *name;
    bloch_phasor (*formula)(double x, double tbw);
    double default_tbw;
} named_shapes[] = {{"block", block, 0.0},
                    {"sinc", windowed_sinc, 4.0},
                    {"gauss", gauss, 3.0},
                    {"sech", hyperbolic_secant, 10.0}};

static bloch_status read_named(bloch_builder *builder, const char *name, size_t steps,
                               bloch_waveform *w) {
    for (size_t i = 0; i < sizeof named_shapes / sizeof *named_shapes; i++) {
        if (strcmp(name, named_shapes[i].name) == 0) {
            w->formula = named_shapes[i].formula;
            w->tbw = w->tbw > 0.0 ? w->tbw : named_shapes[i].default_tbw;
        }
    }
    if (w->formula == NULL) {
        return bloch_fail(builder->error, BLOCH_ERROR_VALUE, 0,
                          "shape: expected 'block', 'sinc', 'gauss', 'sech' or numbers, got '%s'",
                          name);
    }
    if (w->weights.data != NULL) {
        return bloch_fail(builder->error, BLOCH_ERROR_VALUE, 0,
                          "opts.weights: the shape '%s' has equal steps; opts.steps sets how many",
                          name);
    }
    if (steps > MOST_STEPS) {
        return bloch_fail(builder->error, BLOCH_ERROR_LIMIT, 0,
                          "opts.steps: expected at most %d, got %zu", MOST_STEPS, steps);
    }
    const bool is_smooth = w->formula != block;
    const double usual = is_smooth ? fmax(DEFAULT_STEPS, ceil(STEPS_PER_TBW * w->tbw)) : 1.0;
    w->steps = steps > 0 ? steps : (size_t)usual;
    if (is_smooth && (double)w->steps < w->tbw) {
        bloch_note_warning(&builder->reporter, BLOCH_WARNING_DOUBTFUL,
                           "opts.steps: %zu cannot hold the band of a '%s' with a tbw of %g",
                           w->steps, name, w->tbw);
    }
    return BLOCH_OK;
}

static bloch_status read_values(bloch_builder *builder, size_t steps, bloch_waveform *w) {
    bloch_error *error = builder->error;
    const bloch_complex_list shape = w->values;
    if (shape.count == 0) {
        return bloch_fail(error, BLOCH_ERROR_SIZE, 0, "shape: expected some values, got none");
    }
    BLOCH_TRY(bloch_require("shape", shape.re, error));
    if (shape.rows > 1) {
        return bloch_fail(error, BLOCH_ERROR_SIZE, 0, "shape: expected one row, got %zu",
                          shape.rows);
    }
    if (steps != 0 && steps != shape.count) {
        return bloch_fail(error, BLOCH_ERROR_VALUE, 0,
                          "opts.steps: a shape of %zu values is not resampled to %zu steps",
                          shape.count, steps);
    }
    w->steps = shape.count;
    for (size_t k = 0; k < shape.count; k++) {
        BLOCH_TRY(bloch_poll_item(builder, k, shape.count));
        const double im = shape.im != NULL ? shape.im[k] : 0;
        if (!isfinite(shape.re[k]) || !isfinite(im)) {
            return bloch_fail(error, BLOCH_ERROR_VALUE, k + 1,
                              "shape: expected finite values, got %g at item %zu",
                              isfinite(im) ? shape.re[k] : im, k + 1);
        }
        w->largest_part = fmax(w->largest_part, fmax(fabs(shape.re[k]), fabs(im)));
    }
    if (w->largest_part == 0) {
        return bloch_fail(error, BLOCH_ERROR_VALUE, 0,
                          "shape: expected a value other than 0 to scale, got only zeros");
    }
    return BLOCH_OK;
}

static bloch_status read_weights(bloch_builder *builder, bloch_waveform *w) {
    bloch_error *error = builder->error;
    const bloch_list weights = w->weights;
    if (weights.count != 1 && weights.count != w->steps) {
        return bloch_fail(error, BLOCH_ERROR_SIZE, 0,
                          "opts.weights: expected 1 or %zu values, as in shape, got %zu", w->steps,
                          weights.count);
    }
    for (size_t k = 0; k < weights.count; k++) {
        BLOCH_TRY(bloch_poll_item(builder, k, weights.count));
        if (!isfinite(weights.data[k]) || weights.data[k] < 0) {
            return bloch_fail(error, BLOCH_ERROR_VALUE, k + 1,
                              "opts.weights: expected finite values from 0, got %g at item %zu",
                              weights.data[k], k + 1);
        }
        w->largest_weight = fmax(w->largest_weight, weights.data[k]);
    }
    if (w->largest_weight == 0) {
        return bloch_fail(error, BLOCH_ERROR_VALUE, 0,
                          "opts.weights: expected a value above 0, got only zeros");
    }
    return BLOCH_OK;
}

bloch_status bloch_read_waveform(bloch_builder *builder, const char *name,
                                 bloch_complex_list values, const bloch_pulse_options *options,
                                 bloch_waveform *waveform) {
    *waveform = (bloch_waveform){.values = values, .weights = options->weights};
    BLOCH_TRY(bloch_scalar_option("opts.tbw", options->tbw, DBL_MIN, MOST_TBW,
                                  "a number above 0 and at most 1e6", &waveform->tbw,
                                  builder->error));
    if (name != NULL && values.re != NULL) {
        return bloch_fail(builder->error, BLOCH_ERROR_VALUE, 0,
                          "shape: expected a name or values, got both");
    }
    if (name != NULL) {
        return read_named(builder, name, options->steps, waveform);
    }
    BLOCH_TRY(read_values(builder, options->steps, waveform));
    return waveform->weights.data != NULL ? read_weights(builder, waveform) : BLOCH_OK;
}

bloch_phasor bloch_waveform_value(const bloch_waveform *w, size_t step) {
    if (w->formula != NULL) {
        /* The middle of the step. The numerator is exact, so the shape is symmetric to the bit. */
        const double steps = (double)w->steps;
        return w->formula(((double)step + 0.5 - 0.5 * steps) / steps, w->tbw);
    }
    return (bloch_phasor){w->values.re[step] / w->largest_part,
                          w->values.im != NULL ? w->values.im[step] / w->largest_part : 0};
}

double bloch_waveform_weight(const bloch_waveform *w, size_t step) {
    const bool varies = w->weights.data != NULL && w->weights.count > 1;
    return varies ? w->weights.data[step] / w->largest_weight : 1;
}
