/* bloch_pulse and bloch_build_pulse: a shape, scaled to a flip angle or a peak, and spread over a
 * duration, perhaps under a slice's gradient.
 *
 *     dt_k = duration weight_k / sum(weight),   rf_k = scale exp(i phase) shape_k,
 *     flip = |sum(rf_k dt_k)|,                  peak = max |rf_k|,
 *     Gz = 2 pi tbw / (duration thickness) */
#include "base/option.h"
#include "waveform.h"

#include <float.h>

/* Sums over the waveform. */
typedef struct measures {
    double peak;
    double weight;         /* sum(weight) */
    bloch_phasor integral; /* sum(weight value) */
    double absolute_area;  /* sum(weight |value|) */
} measures;

/* An option that was left out is 0. */
typedef struct pulse {
    bloch_waveform waveform;
    measures measures;
    double duration; /* BLOCH_INSTANT for an instant pulse */
    bool is_instant;
    double flip, peak, phase, frequency, thickness, rewind;
    bloch_phasor scale; /* rf / value */
} pulse;

static bloch_status read_numbers(const bloch_pulse_options *options, pulse *p, bloch_error *error) {
    if ((options->flip.data == NULL) == (options->peak.data == NULL)) {
        return bloch_fail(error, BLOCH_ERROR_VALUE, 0,
                          "opts: expected either opts.flip (rad) or opts.peak (rad/s), got %s",
                          options->flip.data == NULL ? "neither" : "both");
    }
    BLOCH_TRY(bloch_scalar_option("opts.flip", options->flip, -DBL_MAX, DBL_MAX, "a finite angle",
                                  &p->flip, error));
    BLOCH_TRY(bloch_scalar_option("opts.peak", options->peak, 0, DBL_MAX, "a finite field from 0",
                                  &p->peak, error));
    BLOCH_TRY(bloch_scalar_option("opts.phase", options->phase, -DBL_MAX, DBL_MAX, "a finite angle",
                                  &p->phase, error));
    BLOCH_TRY(bloch_scalar_option("opts.frequency", options->frequency, -DBL_MAX, DBL_MAX,
                                  "a finite frequency", &p->frequency, error));
    BLOCH_TRY(bloch_scalar_option("opts.thickness", options->thickness, DBL_MIN, DBL_MAX,
                                  "a finite length above 0", &p->thickness, error));
    return bloch_scalar_option("opts.rewind", options->rewind, 0, DBL_MAX, "a finite time from 0",
                               &p->rewind, error);
}

static bloch_status check_combination(const bloch_pulse_options *options, const pulse *p,
                                      bloch_error *error) {
    const char *fault = NULL;
    if (p->is_instant && options->peak.data != NULL) {
        fault = "opts.peak: a pulse of duration 0 has no peak; give opts.flip";
    } else if (p->is_instant && p->thickness > 0.0) {
        fault = "opts.thickness: a pulse of duration 0 selects no slice";
    } else if (p->thickness > 0.0 && p->waveform.tbw == 0.0) {
        fault = "opts.thickness: needs opts.tbw, the time-bandwidth product of this shape";
    } else if (options->rewind.data != NULL && p->thickness == 0.0) {
        fault = "opts.rewind: needs opts.thickness, whose gradient it rewinds";
    }
    return fault == NULL ? BLOCH_OK : bloch_fail(error, BLOCH_ERROR_VALUE, 0, "%s", fault);
}

static bool is_whole(double x) {
    return fabs(x - round(x)) <= 1e-9 * fabs(x);
}

/* An angle that was converted from degrees is a whole number of them, and not of radians. */
static void warn_of_units(const pulse *p, bloch_reporter *reporter) {
    const double turn = BLOCH_TWO_PI;
    const double flip = fabs(p->flip);
    if ((flip > turn && !is_whole(flip * 360.0 / turn)) || (flip >= 5.0 && is_whole(flip))) {
        bloch_note_warning(reporter, BLOCH_WARNING_DOUBTFUL,
                           "opts.flip is in radians, so %g is %.0f degrees; for %g degrees give "
                           "%g * pi / 180",
                           p->flip, p->flip * 360.0 / turn, p->flip, p->flip);
    }
    if (fabs(p->phase) > turn && fmod(p->phase, 0.5) == 0.0) {
        bloch_note_warning(reporter, BLOCH_WARNING_DOUBTFUL,
                           "opts.phase is in radians; for %g degrees give %g * pi / 180", p->phase,
                           p->phase);
    }
    if (p->peak > 0.0 && p->peak < 1e-3) {
        bloch_note_warning(reporter, BLOCH_WARNING_DOUBTFUL,
                           "opts.peak is in rad/s, and %g looks like tesla; for protons 1 uT is "
                           "267.5 rad/s",
                           p->peak);
    }
    if (p->thickness >= 1.0) {
        bloch_note_warning(reporter, BLOCH_WARNING_DOUBTFUL,
                           "opts.thickness is in metres; for %g mm give %g", p->thickness,
                           p->thickness / 1e3);
    }
}

static bloch_status measure(bloch_builder *builder, const bloch_waveform *waveform, measures *m) {
    for (size_t k = 0; k < waveform->steps; k++) {
        BLOCH_TRY(bloch_poll_item(builder, k, waveform->steps));
        const bloch_phasor value = bloch_waveform_value(waveform, k);
        const double weight = bloch_waveform_weight(waveform, k);
        const double magnitude = hypot(value.re, value.im);
        m->peak = fmax(m->peak, magnitude);
        m->weight += weight;
        m->absolute_area += weight * magnitude;
        m->integral.re += weight * value.re;
        m->integral.im += weight * value.im;
    }
    return BLOCH_OK;
}

static bloch_status find_scale(bloch_builder *builder, bool by_peak, pulse *p) {
    const measures *m = &p->measures;
    BLOCH_TRY(measure(builder, &p->waveform, &p->measures));
    const double integral = hypot(m->integral.re, m->integral.im);
    if (m->peak == 0.0) {
        return bloch_fail(builder->error, BLOCH_ERROR_VALUE, 0,
                          "opts.steps: the shape is 0 in each of %zu steps", p->waveform.steps);
    }
    /* Files hold about six digits, so a smaller integral is their rounding and not the pulse's. */
    if (!by_peak && integral <= 1e-6 * m->absolute_area) {
        return bloch_fail(builder->error, BLOCH_ERROR_VALUE, 0,
                          "opts.flip: the integral of the shape is zero, so no scale gives that "
                          "angle; give opts.peak instead");
    }
    const double scale =
        by_peak ? p->peak / m->peak : p->flip / p->duration * (m->weight / integral);
    if (!isfinite(scale * m->peak)) {
        return bloch_fail(
            builder->error, BLOCH_ERROR_VALUE, 0, "%s: %g in %g s needs an infinite field",
            by_peak ? "opts.peak" : "opts.flip", by_peak ? p->peak : p->flip, p->duration);
    }
    p->scale = (bloch_phasor){.re = scale * cos(p->phase), .im = scale * sin(p->phase)};
    warn_of_units(p, &builder->reporter);
    return BLOCH_OK;
}

/* Checks all that does not depend on the shape's sums. */
static bloch_status read_pulse(bloch_builder *builder, const char *name, bloch_complex_list shape,
                               double duration, const bloch_pulse_options *options, pulse *p) {
    *p = (pulse){.duration = duration == 0.0 ? BLOCH_INSTANT : duration,
                 .is_instant = duration == 0.0};
    BLOCH_TRY(bloch_read_waveform(builder, name, shape, options, &p->waveform));
    BLOCH_TRY(bloch_check_duration(duration, builder->error));
    BLOCH_TRY(read_numbers(options, p, builder->error));
    return check_combination(options, p, builder->error);
}

/* An instant pulse is one step, which holds the shape's mean. */
static size_t steps_of(const pulse *p) {
    return p->is_instant ? 1 : p->waveform.steps;
}

static bloch_status write_rf(bloch_builder *builder, const pulse *p, double *dt,
                             bloch_field_buffer rf) {
    const measures *m = &p->measures;
    const bloch_phasor mean = {m->integral.re / m->weight, m->integral.im / m->weight};
    for (size_t k = 0; k < steps_of(p); k++) {
        BLOCH_TRY(bloch_poll_item(builder, k, steps_of(p)));
        const double length =
            p->is_instant ? p->duration
                          : p->duration * bloch_waveform_weight(&p->waveform, k) / m->weight;
        const bloch_phasor value = bloch_phasor_product(
            p->scale, p->is_instant ? mean : bloch_waveform_value(&p->waveform, k));
        bloch_store(dt, k, &length, 1, false);
        bloch_store(rf.re, k, &value.re, 1, false);
        bloch_store(rf.im, k, &value.im, 1, false);
    }
    return BLOCH_OK;
}

/* The fraction of the pulse after its centre, which is midway between its first and last peak. */
static bloch_status find_tail(bloch_builder *builder, const pulse *p, double *tail) {
    double before = -1.0; /* the weight before the first peak */
    double after = 0.0;   /* and after the last */
    for (size_t k = 0; k < p->waveform.steps; k++) {
        BLOCH_TRY(bloch_poll_item(builder, k, p->waveform.steps));
        const bloch_phasor value = bloch_waveform_value(&p->waveform, k);
        const bool is_peak = hypot(value.re, value.im) >= (1.0 - 1e-5) * p->measures.peak;
        before = is_peak && before < 0.0 ? after : before;
        after = is_peak ? 0.0 : after + bloch_waveform_weight(&p->waveform, k);
    }
    *tail = 0.5 + 0.5 * (after - before) / p->measures.weight;
    return BLOCH_OK;
}

static bloch_status write_gradient(bloch_builder *builder, const pulse *p, bool rewinds) {
    const bloch_field_buffer *to = builder->result->step_values;
    const size_t steps = steps_of(p);
    const double area = BLOCH_TWO_PI * p->waveform.tbw / p->thickness;
    const double rewind = p->rewind == 0.0 ? BLOCH_INSTANT : p->rewind;
    if (!isfinite(area / p->duration) || (rewinds && !isfinite(area / rewind))) {
        return bloch_fail(builder->error, BLOCH_ERROR_VALUE, 0,
                          "opts.thickness: %g m in so short a time needs an infinite gradient",
                          p->thickness);
    }
    for (size_t k = 0; k < steps; k++) {
        BLOCH_TRY(bloch_poll_item(builder, k, steps));
        to[BLOCH_GRAD].re[3 * k + 2] = area / p->duration;
    }
    if (rewinds) {
        double tail = 0.0;
        BLOCH_TRY(find_tail(builder, p, &tail));
        to[BLOCH_DT].re[steps] = rewind;
        to[BLOCH_GRAD].re[3 * steps + 2] = -tail * area / rewind;
    }
    return BLOCH_OK;
}

static bloch_status build(bloch_builder *builder, const char *name, bloch_complex_list shape,
                          double duration, const bloch_pulse_options *options) {
    pulse p;
    BLOCH_TRY(read_pulse(builder, name, shape, duration, options, &p));
    const bool rewinds = options->rewind.data != NULL;
    const bloch_layout layout = {
        .steps = steps_of(&p) + rewinds,
        .channels = 1,
        .step_fields = 1U << BLOCH_DT | 1U << BLOCH_RF | (p.thickness > 0.0 ? 1U << BLOCH_GRAD : 0),
        .complex_rf = true,
        .blocks = 1,
        .block_fields =
            BLOCH_RANGE_FIELDS | (p.frequency != 0.0 ? 1U << BLOCH_BLOCK_FREQUENCY : 0)};
    BLOCH_TRY(bloch_check_result_size(builder, &layout, (double)layout.steps));
    BLOCH_TRY(find_scale(builder, options->peak.data != NULL, &p));
    BLOCH_TRY(bloch_start_result(builder, &layout));

    const bloch_field_buffer *to = builder->result->step_values;
    BLOCH_TRY(write_rf(builder, &p, to[BLOCH_DT].re, to[BLOCH_RF]));
    bloch_block whole = bloch_plain_block(0, layout.steps);
    whole.frequency = p.frequency;
    bloch_put_block(builder, 0, &whole);
    return p.thickness > 0.0 ? write_gradient(builder, &p, rewinds) : BLOCH_OK;
}

bloch_status bloch_build_pulse(const char *name, bloch_complex_list shape, double duration,
                               const bloch_pulse_options *options, bloch_sequence **seq,
                               bloch_error *error) {
    bloch_pulse_options known;
    BLOCH_TRY(bloch_clear_result(seq, error));
    BLOCH_TRY(bloch_import_struct("opts", options, &known, sizeof known, error));
    bloch_builder builder = BLOCH_BUILDER(known, error);
    return bloch_finish_result(&builder, build(&builder, name, shape, duration, &known), seq);
}

bloch_status bloch_pulse(bloch_complex_list shape, double duration,
                         const bloch_pulse_options *options, double *dt, double *rf_re,
                         double *rf_im, bloch_error *error) {
    bloch_pulse_options known;
    BLOCH_TRY(bloch_import_struct("opts", options, &known, sizeof known, error));
    bloch_builder builder = BLOCH_BUILDER(known, error);
    pulse p;
    BLOCH_TRY(read_pulse(&builder, NULL, shape, duration, &known, &p));
    if (p.is_instant || p.frequency != 0.0 || p.thickness > 0.0 || known.form != BLOCH_FORM_FLAT) {
        return bloch_fail(error, BLOCH_ERROR_VALUE, 0,
                          "a duration of 0, opts.frequency, opts.thickness and opts.form give more "
                          "than T values of dt and rf; use bloch_build_pulse");
    }
    BLOCH_TRY(find_scale(&builder, known.peak.data != NULL, &p));
    return bloch_end_call(&builder.reporter,
                          write_rf(&builder, &p, dt, (bloch_field_buffer){rf_re, rf_im}));
}
