/* The rules that a sequence and its spins must obey. */
#include "experiment.h"

#include "base/check.h"
#include "base/error.h"
#include "base/option.h"

#include <float.h>
#include <math.h>
#include <stdint.h>

enum {
    RATES,
    SPIN_OFFSET,
    POSITION,
    VELOCITY,
    B1,
    RECEIVE,
    EQUILIBRIUM,
    START,
    GROUP,
    SIZE,
    LINE,
    DIFFUSION,
    SPIN_FIELDS
};

typedef struct spin_fields {
    bloch_argument at[SPIN_FIELDS];
} spin_fields;

#define SPIN_FIELD(key, kind, rule)                                                                \
    { #key, "spins." #key, NULL, offsetof(bloch_spins, key), kind, rule }

static const bloch_field spin_table[SPIN_FIELDS] = {
    [RATES] = SPIN_FIELD(R, BLOCH_VECTOR, BLOCH_NOT_NEGATIVE),
    [SPIN_OFFSET] = SPIN_FIELD(offset, BLOCH_SCALAR, BLOCH_FINITE),
    [POSITION] = SPIN_FIELD(position, BLOCH_VECTOR, BLOCH_FINITE),
    [VELOCITY] = SPIN_FIELD(velocity, BLOCH_VECTOR, BLOCH_FINITE),
    [B1] = SPIN_FIELD(b1, BLOCH_CHANNELS, BLOCH_FINITE),
    [RECEIVE] = SPIN_FIELD(receive, BLOCH_CHANNELS, BLOCH_FINITE),
    [EQUILIBRIUM] = SPIN_FIELD(M0, BLOCH_SCALAR, BLOCH_FINITE),
    [START] = SPIN_FIELD(M, BLOCH_VECTOR, BLOCH_FINITE),
    [GROUP] = SPIN_FIELD(group, BLOCH_SCALAR, BLOCH_FINITE),
    [SIZE] = SPIN_FIELD(size, BLOCH_VECTOR, BLOCH_NOT_NEGATIVE),
    [LINE] = SPIN_FIELD(R2prime, BLOCH_SCALAR, BLOCH_NOT_NEGATIVE),
    [DIFFUSION] = SPIN_FIELD(diffusion, BLOCH_SCALAR, BLOCH_NOT_NEGATIVE),
};

static spin_fields fields_of_spins(const bloch_spins *spins) {
    spin_fields fields;
    bloch_fill_arguments(spins, spin_table, SPIN_FIELDS, false, fields.at);
    fields.at[RATES].optional = false;
    fields.at[START].width = 3 * (spins->pool_count + 1);
    return fields;
}

static const bloch_pool_names pool_names = {
    .prefix = "spins.", .start = "spins.M", .noun = "spin", .source = "the other fields of spins"};

static bloch_arguments spins_of(spin_fields *fields) {
    return (bloch_arguments){.each = fields->at,
                             .count = SPIN_FIELDS,
                             .items = bloch_common_count(fields->at, SPIN_FIELDS),
                             .noun = "spin",
                             .source = "spins"};
}

static bloch_status import_arguments(const bloch_sequence *seq, const bloch_spins *spins,
                                     const bloch_options *options, bloch_experiment *s,
                                     bloch_error *error) {
    BLOCH_TRY(bloch_require("seq", seq, error));
    BLOCH_TRY(bloch_require("spins", spins, error));
    BLOCH_TRY(bloch_import_struct("spins", spins, &s->spins, sizeof *spins, error));
    BLOCH_TRY(bloch_import_struct("options", options, &s->options, sizeof *options, error));
    if ((unsigned)s->options.record > BLOCH_RECORD_NONE) {
        return bloch_fail(error, BLOCH_ERROR_VALUE, 0,
                          "options.record: expected a bloch_record, got %d",
                          (int)s->options.record);
    }
    s->options.repeats += s->options.repeats == 0;
    s->spins.b1 = bloch_with_rows(s->spins.b1);
    s->spins.receive = bloch_with_rows(s->spins.receive);
    return BLOCH_OK;
}

/* A NaN does not mask a spin here: it would leave the size of the signal in doubt. */
static bloch_status count_groups(bloch_experiment *s, bloch_error *error) {
    s->sizes.groups = 1;
    if (s->spins.group.data == NULL) {
        return BLOCH_OK;
    }
    bloch_argument group = {
        .name = "spins.group", .list = s->spins.group, .width = 1, .rule = BLOCH_WHOLE_FROM_1};
    bloch_arguments arguments = {.each = &group, .count = 1, .noun = "spin", .refuses_nan = true};
    BLOCH_TRY(bloch_check_values(NULL, &arguments, error));
    if (group.largest >= 0x1p53 || group.largest >= (double)SIZE_MAX) {
        return bloch_fail(error, BLOCH_ERROR_LIMIT, 0,
                          "spins.group: %.3g groups are more than can be counted; number them from "
                          "1 without gaps",
                          group.largest);
    }
    s->sizes.groups = group.largest > 1.0 ? (size_t)group.largest : 1;
    return BLOCH_OK;
}

static bloch_status count_rows(bloch_experiment *s, bloch_error *error) {
    const bloch_list rows = s->options.rows;
    const size_t all = 3 * s->sizes.pools;
    s->sizes.rows = rows.data == NULL ? all : rows.count;
    for (size_t i = 0; rows.data != NULL && i < rows.count; i++) {
        const double row = rows.data[i];
        if (!(row >= 1.0 && row <= (double)all && row == floor(row))) {
            return bloch_fail(error, BLOCH_ERROR_VALUE, i + 1,
                              "opts.rows: expected rows of M, from 1 to %zu, got %g (item %zu)",
                              all, row, i + 1);
        }
    }
    return BLOCH_OK;
}

static bloch_status count_outputs(bloch_experiment *s, bloch_error *error) {
    bloch_sizes *n = &s->sizes;
    const size_t repeats = s->options.repeats;
    size_t played = 0;
    if (__builtin_mul_overflow(n->steps, repeats, &played)) {
        return bloch_fail(error, BLOCH_ERROR_LIMIT, 0,
                          "opts.repeats: %zu passes of %zu steps are more than can be counted",
                          repeats, n->steps);
    }
    n->samples = s->view.samples * repeats;
    const size_t records[] = {[BLOCH_RECORD_FINAL] = 1,
                              [BLOCH_RECORD_ADC] = n->samples,
                              [BLOCH_RECORD_ALL] = played,
                              [BLOCH_RECORD_NONE] = 0};
    n->records = records[s->options.record];

    const double most_bytes = (double)PTRDIFF_MAX;
    const double parameters = (double)(BLOCH_SPIN_PARAMETERS * n->pools);
    const size_t rows = n->rows > 3 * n->pools ? n->rows : 3 * n->pools;
    const double record_bytes =
        (double)n->spins * (double)n->records * (double)rows * sizeof(double);
    const double signal_bytes =
        (double)n->coils * (double)n->samples * (double)n->groups * 2 * sizeof(double);
    if (record_bytes * parameters > most_bytes) {
        return bloch_fail(error, BLOCH_ERROR_LIMIT, 0,
                          "opts.record: M of %zux%zux%zu would take %.3g GB; record 'final' or "
                          "'none' avoids it",
                          3 * n->pools, n->spins, n->records, record_bytes / 1e9);
    }
    if (signal_bytes * parameters > most_bytes) {
        return bloch_fail(error, BLOCH_ERROR_LIMIT, 0,
                          "%s: a signal of %zux%zux%zu would take %.3g GB",
                          n->groups > repeats ? "spins.group" : "opts.repeats", n->coils,
                          n->samples, n->groups, signal_bytes / 1e9);
    }
    return BLOCH_OK;
}

bloch_status bloch_size_experiment(const bloch_sequence *seq, const bloch_spins *spins,
                                   const bloch_options *options, bloch_experiment *experiment,
                                   bloch_error *error) {
    bloch_experiment *s = experiment;
    *s = (bloch_experiment){0};
    BLOCH_TRY(import_arguments(seq, spins, options, s, error));
    /* Before the counts of steps: RF the wrong way round is best told by its channels. */
    BLOCH_TRY(bloch_import_struct("seq", seq, &s->view.stored, sizeof *seq, error));
    const bloch_complex_list rf = bloch_with_rows(s->view.stored.rf);
    if (rf.re != NULL && rf.rows != s->spins.b1.rows) {
        return bloch_fail(error, BLOCH_ERROR_SIZE, 0,
                          "seq.rf: expected as many channels (rows) as spins.b1 has, %zu, got %zu; "
                          "transpose the one whose rows are not channels%s",
                          s->spins.b1.rows, rf.rows,
                          s->spins.b1.re == NULL ? ", or give spins.b1 a gain per channel" : "");
    }
    BLOCH_TRY(bloch_view_sequence(seq, &s->view, error));
    spin_fields per_spin = fields_of_spins(&s->spins);
    bloch_arguments each_spin = spins_of(&per_spin);
    BLOCH_TRY(bloch_check_counts(&each_spin, error));
    BLOCH_TRY(bloch_size_pools(&s->spins, &pool_names, true, &each_spin.items, error));
    s->sizes = (bloch_sizes){.steps = s->view.steps,
                             .spins = each_spin.items,
                             .channels = s->spins.b1.rows,
                             .pools = s->spins.pool_count + 1,
                             .coils = s->spins.receive.rows};
    BLOCH_TRY(count_rows(s, error));
    BLOCH_TRY(count_groups(s, error));
    return count_outputs(s, error);
}

static bool has_nan_in(const bloch_argument *first, const bloch_argument *end, size_t spin) {
    for (const bloch_argument *field = first; field < end; field++) {
        for (size_t i = 0; field->list.data != NULL && i < field->width; i++) {
            const bloch_list imaginary = {field->imaginary, field->list.count};
            if (isnan(bloch_item(field->list, field->width, spin)[i]) ||
                (imaginary.data != NULL && isnan(bloch_item(imaginary, field->width, spin)[i]))) {
                return true;
            }
        }
    }
    return false;
}

bool bloch_is_masked(const bloch_experiment *experiment, size_t spin) {
    if (!experiment->has_nan) {
        return false;
    }
    const spin_fields fields = fields_of_spins(&experiment->spins);
    return has_nan_in(fields.at, fields.at + SPIN_FIELDS, spin) ||
           bloch_pools_have_nan(&experiment->spins, spin);
}

/* A NaN in a voxel's own fields masks nothing. It passes only in a spin that is masked anyway. */
static bloch_status check_voxels(bloch_experiment *s, const spin_fields *fields,
                                 bloch_error *error) {
    for (const bloch_argument *field = fields->at + SIZE; field <= fields->at + DIFFUSION;
         field++) {
        for (size_t p = 0; s->has_nan && field->list.data != NULL && p < s->sizes.spins; p++) {
            if (has_nan_in(field, field + 1, p) && !has_nan_in(fields->at, fields->at + SIZE, p)) {
                return bloch_fail(error, BLOCH_ERROR_VALUE, p + 1,
                                  "%s: expected a finite value of 0 or more, got NaN (spin %zu)",
                                  field->name, p + 1);
            }
        }
        if (s->voxel_field == NULL && field->largest > 0.0) {
            s->voxel_field = field->name;
        }
    }
    s->tolerance = 1e-3;
    return bloch_scalar_option("opts.tolerance", s->options.tolerance, 1e-9, DBL_MAX,
                               "a finite value of 1e-9 or more", &s->tolerance, error);
}

/* The sum of the largest magnitudes of both parts of one stored step's field. */
static double size_in_step(const bloch_view *view, size_t field, size_t k) {
    const bloch_complex_list list = bloch_get_field(&view->stored, &bloch_step_fields[field]);
    const double *const parts[] = {bloch_rows(list.re, list, k), bloch_rows(list.im, list, k)};
    double largest[] = {0.0, 0.0};
    for (size_t part = 0; part < 2; part++) {
        for (size_t i = 0; parts[part] != NULL && i < list.rows; i++) {
            largest[part] = fmax(largest[part], fabs(parts[part][i]));
        }
    }
    return largest[0] + largest[1];
}

/* A bound on every rate and field component that any spin sees, given the sizes of a step's. */
static double field_bound(const bloch_experiment *s, const spin_fields *spin, const double *step,
                          double duration) {
    const bloch_argument *of = spin->at;
    const double *factor = s->view.largest_factor;
    const double gain = s->spins.b1.re == NULL ? 1.0 : of[B1].largest;
    const double reach = of[POSITION].largest + (s->moving ? of[VELOCITY].largest * duration : 0.0);
    const double rf = (double)s->sizes.channels * gain * (step[BLOCH_RF] * factor[BLOCH_BLOCK_RF]);
    return of[RATES].largest + rf + step[BLOCH_RF_FREQUENCY] + factor[BLOCH_BLOCK_FREQUENCY] +
           step[BLOCH_OFFSET] + of[SPIN_OFFSET].largest +
           3.0 * step[BLOCH_GRAD] * factor[BLOCH_BLOCK_GRAD] * reach;
}

static bloch_status check_products(bloch_experiment *s, const spin_fields *spins,
                                   bloch_error *error) {
    const double *largest = s->view.largest;
    const double duration = largest[BLOCH_DT] * (double)s->sizes.steps * (double)s->options.repeats;
    s->field_bound = field_bound(s, spins, largest, duration);
    if (s->field_bound * largest[BLOCH_DT] <= BLOCH_MAX_PRODUCT) {
        return BLOCH_OK;
    }
    for (size_t k = 0; k < s->view.stored_steps; k++) {
        double size[BLOCH_STEP_FIELD_COUNT];
        for (size_t i = 0; i < BLOCH_STEP_FIELD_COUNT; i++) {
            size[i] = size_in_step(&s->view, i, k);
        }
        const double bound = field_bound(s, spins, size, duration);
        if (!(bound * size[BLOCH_DT] <= BLOCH_MAX_PRODUCT)) {
            return bloch_fail(error, BLOCH_ERROR_VALUE, k + 1,
                              "%s: expected a product of at most %g with the fields and rates, "
                              "got %g times up to %g (step %zu)",
                              bloch_field_name(&s->view, BLOCH_DT), BLOCH_MAX_PRODUCT,
                              size[BLOCH_DT], bound, k + 1);
        }
    }
    return BLOCH_OK;
}

/* In the frame that turns with the RF, unequal transverse rates would vary with time. */
static bloch_status check_rotating_frame(const bloch_experiment *s, const char *cause,
                                         bloch_error *error) {
    for (size_t p = 0; p < s->sizes.spins; p++) {
        const double *R = bloch_item(s->spins.R, 3, p);
        if (R[0] != R[1] && !bloch_is_masked(s, p)) {
            return bloch_check_equal_transverse("spins.R", R, p + 1, "spin", cause, error);
        }
    }
    return BLOCH_OK;
}

/* A semisolid absorbs the energy of the RF, which in an instant pulse has no meaning. */
static bloch_status refuse_instant_pulses(const bloch_experiment *s, bloch_error *error) {
    const double factor = s->view.largest_factor[BLOCH_BLOCK_RF];
    const double least_rf = 1e7;
    for (size_t k = 0; s->view.largest[BLOCH_RF] * factor > least_rf && k < s->view.stored_steps;
         k++) {
        const double dt = size_in_step(&s->view, BLOCH_DT, k);
        if (dt > 0.0 && dt <= 1e-15 && size_in_step(&s->view, BLOCH_RF, k) * factor > least_rf) {
            size_t pool = 0;
            bloch_tissue tissue;
            bloch_tissue_of(&s->spins, 0, &tissue);
            while (tissue.line[pool] == BLOCH_LINE_NONE) {
                pool++;
            }
            return bloch_fail(
                error, BLOCH_ERROR_VALUE, k + 1,
                "spins.pools(%zu).line, of pool %zu: a semisolid cannot take an instant "
                "pulse, since its saturation depends on the pulse's length; give "
                "the pulse a duration (step %zu)",
                pool, pool + 1, k + 1);
        }
    }
    return BLOCH_OK;
}

static bloch_status check_pools(bloch_experiment *s, const spin_fields *fields,
                                bloch_error *error) {
    if (s->voxel_field != NULL) {
        return bloch_fail(error, BLOCH_ERROR_VALUE, 0,
                          "%s: voxels do not work with spins.pools; leave out one of them, and "
                          "spread point spins over the voxel instead",
                          s->voxel_field);
    }
    BLOCH_TRY(bloch_check_pools(&s->spins, &pool_names, s->sizes.spins, &s->pools, error));
    s->has_nan |= s->pools.has_nan;
    if (s->pools.semisolids > 0 && s->sizes.spins > 0) {
        BLOCH_TRY(refuse_instant_pulses(s, error));
    }
    const double gain = s->spins.b1.re == NULL ? 1.0 : fields->at[B1].largest;
    const double rf = (double)s->sizes.channels * gain * s->view.largest[BLOCH_RF] *
                      s->view.largest_factor[BLOCH_BLOCK_RF];
    return bloch_check_pool_products(&s->pools, bloch_field_name(&s->view, BLOCH_DT),
                                     s->view.largest[BLOCH_DT], rf, error);
}

bloch_status bloch_check_experiment(bloch_experiment *experiment, bloch_extent_finder *find_extent,
                                    bloch_error *error) {
    bloch_experiment *s = experiment;
    spin_fields per_spin = fields_of_spins(&s->spins);
    bloch_arguments spins = spins_of(&per_spin);
    spins.options = s->view.options = &s->options;
    BLOCH_TRY(bloch_check_steps(&s->view, find_extent, error));
    s->view.options = NULL;
    BLOCH_TRY(bloch_check_values(find_extent, &spins, error));
    s->has_nan = spins.has_nan;
    s->moving = per_spin.at[VELOCITY].largest > 0.0;
    BLOCH_TRY(check_voxels(s, &per_spin, error));
    BLOCH_TRY(s->sizes.pools > 1 ? check_pools(s, &per_spin, error) : BLOCH_OK);

    if (s->options.steady != 0 && (s->moving || s->spins.M.data != NULL)) {
        return bloch_fail(error, BLOCH_ERROR_VALUE, 0, "opts.steady: %s",
                          s->moving ? "expected still spins, got a spins.velocity that is not zero"
                                    : "it sets the start itself, so leave out spins.M");
    }
    if (s->options.steady != 0 && s->view.largest[BLOCH_RESET] > 0.0) {
        return bloch_fail(error, BLOCH_ERROR_VALUE, 0,
                          "opts.steady: seq.reset returns M to its start, which opts.steady would "
                          "take from the end; leave out one of them");
    }
    if (s->view.largest[BLOCH_RF_FREQUENCY] > 0.0) {
        BLOCH_TRY(check_rotating_frame(s, bloch_field_name(&s->view, BLOCH_RF_FREQUENCY), error));
    } else if (s->view.largest_factor[BLOCH_BLOCK_FREQUENCY] > 0.0) {
        BLOCH_TRY(check_rotating_frame(s, "seq.blocks.frequency", error));
    }
    return check_products(s, &per_spin, error);
}
