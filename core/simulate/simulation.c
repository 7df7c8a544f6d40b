/* The rules that a sequence and its spins must obey. */
#include "simulation.h"

#include "base/check.h"
#include "base/error.h"

#include <math.h>
#include <stdint.h>

enum { DT, RF_RE, RF_IM, FREQUENCY, GRAD, STEP_OFFSET, ADC, ADC_PHASE, SPOIL, STEP_FIELDS };

enum {
    RATES,
    SPIN_OFFSET,
    POSITION,
    VELOCITY,
    B1_RE,
    B1_IM,
    RECEIVE_RE,
    RECEIVE_IM,
    EQUILIBRIUM,
    START,
    SPIN_FIELDS
};

typedef struct step_fields {
    bloch_argument at[STEP_FIELDS];
} step_fields;

typedef struct spin_fields {
    bloch_argument at[SPIN_FIELDS];
} spin_fields;

static bloch_argument optional(const char *name, bloch_list list, size_t width, bloch_rule rule) {
    return (bloch_argument){name, list, width, rule, true, 0.0};
}

/* The real part is required if the imaginary one is given. */
static bloch_argument real_part(const char *name, bloch_complex_list z) {
    return (bloch_argument){name, {z.re, z.count}, z.rows, BLOCH_FINITE, z.im == NULL, 0.0};
}

static bloch_argument imaginary_part(const char *name, bloch_complex_list z) {
    return optional(name, (bloch_list){z.im, z.count}, z.rows, BLOCH_FINITE);
}

static step_fields fields_of_steps(const bloch_sequence *seq) {
    return (step_fields){{
        [DT] = {"seq.dt", seq->dt, 1, BLOCH_NOT_NEGATIVE, false, 0.0},
        [RF_RE] = real_part("seq.rf", seq->rf),
        [RF_IM] = imaginary_part("seq.rf", seq->rf),
        [FREQUENCY] = optional("seq.rf_frequency", seq->rf_frequency, 1, BLOCH_FINITE),
        [GRAD] = optional("seq.grad", seq->grad, 3, BLOCH_FINITE),
        [STEP_OFFSET] = optional("seq.offset", seq->offset, 1, BLOCH_FINITE),
        [ADC] = optional("seq.adc", seq->adc, 1, BLOCH_FLAG),
        [ADC_PHASE] = optional("seq.adc_phase", seq->adc_phase, 1, BLOCH_FINITE),
        [SPOIL] = optional("seq.spoil", seq->spoil, 1, BLOCH_FLAG),
    }};
}

static spin_fields fields_of_spins(const bloch_spins *spins) {
    return (spin_fields){{
        [RATES] = {"spins.R", spins->R, 3, BLOCH_NOT_NEGATIVE, false, 0.0},
        [SPIN_OFFSET] = optional("spins.offset", spins->offset, 1, BLOCH_FINITE),
        [POSITION] = optional("spins.position", spins->position, 3, BLOCH_FINITE),
        [VELOCITY] = optional("spins.velocity", spins->velocity, 3, BLOCH_FINITE),
        [B1_RE] = real_part("spins.b1", spins->b1),
        [B1_IM] = imaginary_part("spins.b1", spins->b1),
        [RECEIVE_RE] = real_part("spins.receive", spins->receive),
        [RECEIVE_IM] = imaginary_part("spins.receive", spins->receive),
        [EQUILIBRIUM] = optional("spins.M0", spins->M0, 1, BLOCH_FINITE),
        [START] = optional("spins.M", spins->M, 3, BLOCH_FINITE),
    }};
}

static bloch_arguments steps_of(step_fields *fields) {
    return (bloch_arguments){.each = fields->at,
                             .count = STEP_FIELDS,
                             .items = bloch_common_count(fields->at, STEP_FIELDS),
                             .noun = "step",
                             .source = "seq",
                             .refuses_nan = true};
}

static bloch_arguments spins_of(spin_fields *fields) {
    return (bloch_arguments){.each = fields->at,
                             .count = SPIN_FIELDS,
                             .items = bloch_common_count(fields->at, SPIN_FIELDS),
                             .noun = "spin",
                             .source = "spins"};
}

static void count_rows(bloch_complex_list *z) {
    z->rows = z->re == NULL || z->rows == 0 ? 1 : z->rows;
}

static bloch_status import_arguments(const bloch_sequence *seq, const bloch_spins *spins,
                                     const bloch_options *options, bloch_simulation *s,
                                     bloch_error *error) {
    BLOCH_TRY(bloch_require("seq", seq, error));
    BLOCH_TRY(bloch_require("spins", spins, error));
    BLOCH_TRY(bloch_import_struct("seq", seq, &s->seq, sizeof *seq, error));
    BLOCH_TRY(bloch_import_struct("spins", spins, &s->spins, sizeof *spins, error));
    BLOCH_TRY(bloch_import_struct("options", options, &s->options, sizeof *options, error));
    if ((unsigned)s->options.record > BLOCH_RECORD_NONE) {
        return bloch_fail(error, BLOCH_ERROR_VALUE, 0,
                          "options.record: expected a bloch_record, got %d",
                          (int)s->options.record);
    }
    s->options.repeats += s->options.repeats == 0;
    count_rows(&s->seq.rf);
    count_rows(&s->spins.b1);
    count_rows(&s->spins.receive);
    return BLOCH_OK;
}

static size_t samples_of_pass(bloch_list adc, size_t steps) {
    size_t samples = 0;
    for (size_t k = 0; adc.data != NULL && k < adc.count; k++) {
        samples += adc.data[k] != 0.0;
    }
    return adc.count == 1 ? samples * steps : samples;
}

static bloch_status count_outputs(bloch_simulation *s, bloch_error *error) {
    bloch_sizes *n = &s->sizes;
    const size_t repeats = s->options.repeats;
    size_t played = 0;
    if (__builtin_mul_overflow(n->steps, repeats, &played)) {
        return bloch_fail(error, BLOCH_ERROR_LIMIT, 0,
                          "opts.repeats: %zu passes of %zu steps are more than can be counted",
                          repeats, n->steps);
    }
    n->samples = samples_of_pass(s->seq.adc, n->steps) * repeats;
    const size_t records[] = {[BLOCH_RECORD_FINAL] = 1,
                              [BLOCH_RECORD_ADC] = n->samples,
                              [BLOCH_RECORD_ALL] = played,
                              [BLOCH_RECORD_NONE] = 0};
    n->records = records[s->options.record];

    const double most_bytes = (double)PTRDIFF_MAX;
    const double record_bytes = (double)n->spins * (double)n->records * 3 * sizeof(double);
    const double signal_bytes = (double)n->coils * (double)n->samples * 2 * sizeof(double);
    if (record_bytes * BLOCH_SPIN_PARAMETERS > most_bytes) {
        return bloch_fail(error, BLOCH_ERROR_LIMIT, 0,
                          "opts.record: M of 3x%zux%zu would take %.3g GB; record 'final' or "
                          "'none' avoids it",
                          n->spins, n->records, record_bytes / 1e9);
    }
    if (signal_bytes > most_bytes) {
        return bloch_fail(error, BLOCH_ERROR_LIMIT, 0,
                          "opts.repeats: a signal of %zux%zu would take %.3g GB", n->coils,
                          n->samples, signal_bytes / 1e9);
    }
    return BLOCH_OK;
}

bloch_status bloch_size_simulation(const bloch_sequence *seq, const bloch_spins *spins,
                                   const bloch_options *options, bloch_simulation *simulation,
                                   bloch_error *error) {
    bloch_simulation *s = simulation;
    *s = (bloch_simulation){0};
    BLOCH_TRY(import_arguments(seq, spins, options, s, error));
    if (s->seq.rf.re != NULL && s->seq.rf.rows != s->spins.b1.rows) {
        return bloch_fail(error, BLOCH_ERROR_SIZE, 0,
                          "seq.rf: expected as many channels (rows) as spins.b1 has, %zu, got %zu; "
                          "transpose the one whose rows are not channels%s",
                          s->spins.b1.rows, s->seq.rf.rows,
                          s->spins.b1.re == NULL ? ", or give spins.b1 a gain per channel" : "");
    }
    step_fields per_step = fields_of_steps(&s->seq);
    spin_fields per_spin = fields_of_spins(&s->spins);
    const bloch_arguments steps = steps_of(&per_step);
    const bloch_arguments each_spin = spins_of(&per_spin);
    BLOCH_TRY(bloch_check_counts(&steps, error));
    BLOCH_TRY(bloch_check_counts(&each_spin, error));
    s->sizes = (bloch_sizes){.steps = steps.items,
                             .spins = each_spin.items,
                             .channels = s->spins.b1.rows,
                             .coils = s->spins.receive.rows};
    return count_outputs(s, error);
}

bool bloch_is_masked(const bloch_simulation *simulation, size_t spin) {
    if (!simulation->has_nan) {
        return false;
    }
    const spin_fields fields = fields_of_spins(&simulation->spins);
    for (const bloch_argument *field = fields.at; field < fields.at + SPIN_FIELDS; field++) {
        for (size_t i = 0; field->list.data != NULL && i < field->width; i++) {
            if (isnan(bloch_item(field->list, field->width, spin)[i])) {
                return true;
            }
        }
    }
    return false;
}

static double largest_in_item(const bloch_argument *field, size_t item) {
    double largest = 0.0;
    for (size_t i = 0; field->list.data != NULL && i < field->width; i++) {
        largest = fmax(largest, fabs(bloch_item(field->list, field->width, item)[i]));
    }
    return largest;
}

/* A bound on every rate and field component that any spin sees, given the sizes of a step's. */
static double field_bound(const bloch_simulation *s, const spin_fields *spin, const double *step,
                          double duration) {
    const bloch_argument *of = spin->at;
    const double gain = s->spins.b1.re == NULL ? 1.0 : of[B1_RE].largest + of[B1_IM].largest;
    const double reach = of[POSITION].largest + (s->moving ? of[VELOCITY].largest * duration : 0.0);
    return of[RATES].largest + (double)s->sizes.channels * gain * (step[RF_RE] + step[RF_IM]) +
           step[FREQUENCY] + step[STEP_OFFSET] + of[SPIN_OFFSET].largest + 3.0 * step[GRAD] * reach;
}

static bloch_status check_products(const bloch_simulation *s, const step_fields *steps,
                                   const spin_fields *spins, bloch_error *error) {
    double size[STEP_FIELDS];
    for (size_t i = 0; i < STEP_FIELDS; i++) {
        size[i] = steps->at[i].largest;
    }
    const double duration = size[DT] * (double)s->sizes.steps * (double)s->options.repeats;
    if (field_bound(s, spins, size, duration) * size[DT] <= BLOCH_MAX_PRODUCT) {
        return BLOCH_OK;
    }
    for (size_t k = 0; k < s->sizes.steps; k++) {
        for (size_t i = 0; i < STEP_FIELDS; i++) {
            size[i] = largest_in_item(&steps->at[i], k);
        }
        const double bound = field_bound(s, spins, size, duration);
        if (!(bound * size[DT] <= BLOCH_MAX_PRODUCT)) {
            return bloch_fail(error, BLOCH_ERROR_VALUE, k + 1,
                              "seq.dt: expected a product of at most %g with the fields and rates, "
                              "got %g times up to %g (step %zu)",
                              BLOCH_MAX_PRODUCT, size[DT], bound, k + 1);
        }
    }
    return BLOCH_OK;
}

/* In the frame that turns with the RF, unequal transverse rates would vary with time. */
static bloch_status check_rotating_frame(const bloch_simulation *s, bloch_error *error) {
    for (size_t p = 0; p < s->sizes.spins; p++) {
        const double *R = bloch_item(s->spins.R, 3, p);
        if (R[0] != R[1] && !bloch_is_masked(s, p)) {
            return bloch_check_equal_transverse("spins.R", R, p + 1, "spin", "seq.rf_frequency",
                                                error);
        }
    }
    return BLOCH_OK;
}

bloch_status bloch_check_simulation(bloch_simulation *simulation, const bloch_kernel **kernel,
                                    bloch_error *error) {
    bloch_simulation *s = simulation;
    step_fields per_step = fields_of_steps(&s->seq);
    spin_fields per_spin = fields_of_spins(&s->spins);
    bloch_arguments steps = steps_of(&per_step);
    bloch_arguments spins = spins_of(&per_spin);
    BLOCH_TRY(bloch_choose_kernel(kernel, error));
    BLOCH_TRY(bloch_check_values((*kernel)->extent, &steps, error));
    BLOCH_TRY(bloch_check_values((*kernel)->extent, &spins, error));
    s->has_nan = spins.has_nan;
    s->moving = per_spin.at[VELOCITY].largest > 0.0;

    if (s->options.steady != 0 && (s->moving || s->spins.M.data != NULL)) {
        return bloch_fail(error, BLOCH_ERROR_VALUE, 0, "opts.steady: %s",
                          s->moving ? "expected still spins, got a spins.velocity that is not zero"
                                    : "it sets the start itself, so leave out spins.M");
    }
    if (per_step.at[FREQUENCY].largest > 0.0) {
        BLOCH_TRY(check_rotating_frame(s, error));
    }
    return check_products(s, &per_step, &per_spin, error);
}
