/* bloch_pulse: a shape, scaled to a flip angle or a peak, and spread over a duration.
 *
 *     dt_k = duration weight_k / sum(weight),   rf_k = scale shape_k,
 *     flip = |sum(rf_k dt_k)|,                  peak = max |rf_k| */
#include "base/option.h"
#include "base/phasor.h"

#include <float.h>

/* A shape and its weights, each divided by its largest value so that no sum overflows. */
typedef struct pulse {
    bloch_complex_list shape;
    bloch_list weights;
    double largest_part;
    double largest_weight;
} pulse;

static bloch_phasor value_at(const pulse *p, size_t k) {
    return (bloch_phasor){p->shape.re[k] / p->largest_part,
                          p->shape.im != NULL ? p->shape.im[k] / p->largest_part : 0};
}

static double weight_at(const pulse *p, size_t k) {
    return p->weights.data != NULL && p->weights.count > 1 ? p->weights.data[k] / p->largest_weight
                                                           : 1;
}

static bloch_status check_shape(pulse *p, bloch_error *error) {
    const bloch_complex_list shape = p->shape;
    if (shape.count == 0) {
        return bloch_fail(error, BLOCH_ERROR_SIZE, 0, "shape: expected some values, got none");
    }
    BLOCH_TRY(bloch_require("shape", shape.re, error));
    if (shape.rows > 1) {
        return bloch_fail(error, BLOCH_ERROR_SIZE, 0, "shape: expected one row, got %zu",
                          shape.rows);
    }
    for (size_t k = 0; k < shape.count; k++) {
        const double im = shape.im != NULL ? shape.im[k] : 0;
        if (!isfinite(shape.re[k]) || !isfinite(im)) {
            return bloch_fail(error, BLOCH_ERROR_VALUE, k + 1,
                              "shape: expected finite values, got %g at item %zu",
                              isfinite(im) ? shape.re[k] : im, k + 1);
        }
        p->largest_part = fmax(p->largest_part, fmax(fabs(shape.re[k]), fabs(im)));
    }
    if (p->largest_part == 0) {
        return bloch_fail(error, BLOCH_ERROR_VALUE, 0,
                          "shape: expected a value other than 0 to scale, got only zeros");
    }
    return BLOCH_OK;
}

static bloch_status check_weights(pulse *p, bloch_error *error) {
    const bloch_list weights = p->weights;
    if (weights.data == NULL) {
        return BLOCH_OK;
    }
    if (weights.count != 1 && weights.count != p->shape.count) {
        return bloch_fail(error, BLOCH_ERROR_SIZE, 0,
                          "opts.weights: expected 1 or %zu values, as in shape, got %zu",
                          p->shape.count, weights.count);
    }
    for (size_t k = 0; k < weights.count; k++) {
        if (!isfinite(weights.data[k]) || weights.data[k] < 0) {
            return bloch_fail(error, BLOCH_ERROR_VALUE, k + 1,
                              "opts.weights: expected finite values from 0, got %g at item %zu",
                              weights.data[k], k + 1);
        }
        p->largest_weight = fmax(p->largest_weight, weights.data[k]);
    }
    if (p->largest_weight == 0) {
        return bloch_fail(error, BLOCH_ERROR_VALUE, 0,
                          "opts.weights: expected a value above 0, got only zeros");
    }
    return BLOCH_OK;
}

typedef struct measures {
    double peak;
    double weight;        /* the sum of the weights */
    double integral;      /* |sum(weight value)| */
    double absolute_area; /* sum(weight |value|) */
} measures;

static measures measure(const pulse *p) {
    measures m = {0};
    bloch_phasor sum = {0};
    for (size_t k = 0; k < p->shape.count; k++) {
        const bloch_phasor value = value_at(p, k);
        const double weight = weight_at(p, k);
        const double magnitude = hypot(value.re, value.im);
        m.peak = fmax(m.peak, magnitude);
        m.weight += weight;
        m.absolute_area += weight * magnitude;
        sum = (bloch_phasor){sum.re + weight * value.re, sum.im + weight * value.im};
    }
    m.integral = hypot(sum.re, sum.im);
    return m;
}

static bloch_status find_scale(const bloch_pulse_options *options, const measures *m,
                               double duration, double *scale, bloch_error *error) {
    if ((options->flip.data == NULL) == (options->peak.data == NULL)) {
        return bloch_fail(error, BLOCH_ERROR_VALUE, 0,
                          "opts: expected either opts.flip (rad) or opts.peak (rad/s), got %s",
                          options->flip.data == NULL ? "neither" : "both");
    }
    double flip = 0;
    double peak = 0;
    BLOCH_TRY(bloch_scalar_option("opts.flip", options->flip, -DBL_MAX, DBL_MAX, "a finite angle",
                                  &flip, error));
    BLOCH_TRY(bloch_scalar_option("opts.peak", options->peak, 0, DBL_MAX, "a finite field from 0",
                                  &peak, error));
    if (options->peak.data != NULL) {
        *scale = peak / m->peak;
        return BLOCH_OK;
    }
    /* Files hold about six digits, so a smaller integral is their rounding and not the pulse's. */
    if (m->integral <= 1e-6 * m->absolute_area) {
        return bloch_fail(error, BLOCH_ERROR_VALUE, 0,
                          "opts.flip: the integral of the shape is zero, so no scale gives that "
                          "angle; give opts.peak instead");
    }
    *scale = flip / duration * (m->weight / m->integral);
    if (!isfinite(*scale * m->peak)) {
        return bloch_fail(error, BLOCH_ERROR_VALUE, 0,
                          "opts.flip: %g rad in %g s needs an infinite field", flip, duration);
    }
    return BLOCH_OK;
}

bloch_status bloch_pulse(bloch_complex_list shape, double duration,
                         const bloch_pulse_options *options, double *dt, double *rf_re,
                         double *rf_im, bloch_error *error) {
    bloch_pulse_options own;
    BLOCH_TRY(bloch_import_struct("opts", options, &own, sizeof own, error));
    pulse p = {.shape = shape, .weights = own.weights};
    BLOCH_TRY(check_shape(&p, error));
    if (!isfinite(duration) || duration <= 0) {
        return bloch_fail(error, BLOCH_ERROR_VALUE, 0,
                          "duration: expected a finite time above 0, got %g", duration);
    }
    BLOCH_TRY(check_weights(&p, error));
    const measures m = measure(&p);
    double scale = 0;
    BLOCH_TRY(find_scale(&own, &m, duration, &scale, error));
    for (size_t k = 0; k < shape.count; k++) {
        const bloch_phasor value = value_at(&p, k);
        if (dt != NULL) {
            dt[k] = duration * weight_at(&p, k) / m.weight;
        }
        if (rf_re != NULL) {
            rf_re[k] = scale * value.re;
        }
        if (rf_im != NULL) {
            rf_im[k] = scale * value.im;
        }
    }
    return BLOCH_OK;
}
