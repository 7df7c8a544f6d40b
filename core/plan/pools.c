#include "pools.h"

#include "base/error.h"

#include <stdio.h>
#include <string.h>

enum { FRACTION, RATES, OFFSET, K, K_BACK, FIELDS, NAME_BYTES = 96 };

typedef struct pool_fields {
    bloch_argument at[FIELDS];
} pool_fields;

typedef struct field_names {
    char of[FIELDS][NAME_BYTES];
} field_names;

/* Pool `p`, from 1, of spins whose structs are checked. */
static bloch_pool pool_at(const bloch_spins *spins, size_t p) {
    const bloch_pool *given = spins->pools[p - 1];
    bloch_pool pool = {0};
    memcpy(&pool, given, given->struct_size < sizeof pool ? given->struct_size : sizeof pool);
    pool.k_rows += pool.k_rows == 0;
    return pool;
}

static pool_fields fields_of(const bloch_pool *pool) {
    const bloch_rule rate = BLOCH_NOT_NEGATIVE;
    return (pool_fields){{
        [FRACTION] = {.list = pool->fraction, .width = 1, .rule = BLOCH_NOT_NEGATIVE},
        [RATES] = {.list = pool->R, .width = 3, .rule = rate},
        [OFFSET] = {.list = pool->offset, .width = 1, .rule = BLOCH_FINITE, .optional = true},
        [K] = {.list = pool->k, .width = pool->k_rows, .rule = rate, .optional = true},
        [K_BACK] = {.list = pool->k_back, .width = pool->k_rows, .rule = rate, .optional = true},
    }};
}

static void name_field(char *name, const bloch_pool_names *names, size_t p, const char *field) {
    (void)snprintf(name, NAME_BYTES, "%spools(%zu).%s, of pool %zu", names->prefix, p, field,
                   p + 1);
}

static const char *const field_words[FIELDS] = {"fraction", "R", "offset", "k", "k_back"};

typedef bloch_status field_check(bloch_arguments *arguments, bloch_error *error);

static bloch_status check_counts(bloch_arguments *arguments, bloch_error *error) {
    return bloch_check_counts(arguments, error);
}

static bloch_status check_values(bloch_arguments *arguments, bloch_error *error) {
    return bloch_check_values(NULL, arguments, error);
}

/* Printing the names takes longer than a small call, so they are made only after a failure. */
static bloch_status check_fields(field_check *check, const bloch_pool *pool, size_t p,
                                 const bloch_pool_names *names, size_t items, bool *has_nan,
                                 bloch_error *error) {
    pool_fields fields = fields_of(pool);
    bloch_arguments arguments = {.each = fields.at,
                                 .count = FIELDS,
                                 .items = items,
                                 .noun = names->noun,
                                 .source = names->source};
    for (size_t i = 0; i < FIELDS; i++) {
        fields.at[i].name = field_words[i];
    }
    if (check(&arguments, NULL) == BLOCH_OK) {
        *has_nan |= arguments.has_nan;
        return BLOCH_OK;
    }
    field_names full = {{{0}}};
    for (size_t i = 0; i < FIELDS; i++) {
        name_field(full.of[i], names, p, field_words[i]);
        fields.at[i].name = full.of[i];
    }
    return check(&arguments, error);
}

static bloch_status check_struct(const bloch_spins *spins, const bloch_pool_names *names, size_t p,
                                 bloch_error *error) {
    char name[NAME_BYTES];
    bloch_pool pool;
    const bloch_pool *given = spins->pools[p - 1];
    if (given == NULL || bloch_import_struct("", given, &pool, sizeof pool, NULL) != BLOCH_OK) {
        (void)snprintf(name, sizeof name, "%spools(%zu)", names->prefix, p);
        BLOCH_TRY(bloch_require(name, given, error));
        return bloch_import_struct(name, given, &pool, sizeof pool, error);
    }
    if ((unsigned)pool.line > BLOCH_LINE_SUPER_LORENTZIAN) {
        name_field(name, names, p, "line");
        return bloch_fail(error, BLOCH_ERROR_VALUE, 0, "%s: expected a bloch_line, got %d", name,
                          (int)pool.line);
    }
    if (pool.k_rows > p) {
        name_field(name, names, p, pool.k.data == NULL ? "k_back" : "k");
        return bloch_fail(error, BLOCH_ERROR_SIZE, 0,
                          "%s: expected at most %zu row%s, one for each pool before it, got %zu; "
                          "the exchange with a later pool is given in that pool, and each %s has "
                          "a column",
                          name, p, p == 1 ? "" : "s", pool.k_rows, names->noun);
    }
    return BLOCH_OK;
}

bloch_status bloch_size_pools(const bloch_spins *spins, const bloch_pool_names *names,
                              bool may_grow, size_t *items, bloch_error *error) {
    if (spins->pool_count >= BLOCH_MAX_POOLS) {
        return bloch_fail(error, BLOCH_ERROR_LIMIT, 0,
                          "%spools: expected at most %d, which with pool 1 makes %d pools, got %zu",
                          names->prefix, BLOCH_MAX_POOLS - 1, BLOCH_MAX_POOLS, spins->pool_count);
    }
    if (spins->pool_count > 0 && spins->pools == NULL) {
        return bloch_fail(error, BLOCH_ERROR_TYPE, 0, "%spools: required, but missing",
                          names->prefix);
    }
    for (size_t p = 1; p <= spins->pool_count; p++) {
        BLOCH_TRY(check_struct(spins, names, p, error));
        const bloch_pool pool = pool_at(spins, p);
        const pool_fields fields = fields_of(&pool);
        for (size_t i = 0; may_grow && *items == 1 && i < FIELDS; i++) {
            *items = fields.at[i].list.data == NULL ? 1 : fields.at[i].list.count;
        }
    }
    for (size_t p = 1; p <= spins->pool_count; p++) {
        const bloch_pool pool = pool_at(spins, p);
        bool unused = false;
        BLOCH_TRY(check_fields(check_counts, &pool, p, names, *items, &unused, error));
    }
    return BLOCH_OK;
}

bool bloch_pools_have_nan(const bloch_spins *spins, size_t spin) {
    for (size_t p = 1; p <= spins->pool_count; p++) {
        const bloch_pool pool = pool_at(spins, p);
        const pool_fields fields = fields_of(&pool);
        for (const bloch_argument *field = fields.at; field < fields.at + FIELDS; field++) {
            for (size_t i = 0; field->list.data != NULL && i < field->width; i++) {
                if (isnan(bloch_item(field->list, field->width, spin)[i])) {
                    return true;
                }
            }
        }
    }
    return false;
}

static double rate_in_row(bloch_list list, size_t rows, size_t spin, size_t row) {
    return list.data == NULL || row >= rows ? 0.0 : bloch_item(list, rows, spin)[row];
}

void bloch_tissue_of(const bloch_spins *spins, size_t spin, bloch_tissue *tissue) {
    bloch_tissue *t = tissue;
    t->count = spins->pool_count + 1;
    const bloch_pool first = {.R = spins->R};
    for (size_t p = 0; p < t->count; p++) {
        const bloch_pool pool = p == 0 ? first : pool_at(spins, p);
        const double *R = bloch_item(pool.R, 3, spin);
        t->R2[p] = R[0];
        t->R1[p] = R[2];
        t->offset[p] = bloch_scalar_or_zero(pool.offset, spin);
        t->fraction[p] = p == 0 ? 1.0 : *bloch_item(pool.fraction, 1, spin);
        t->line[p] = pool.line;
        t->is_balanced[p] = pool.k_back.data == NULL;
        t->k[p][p] = 0.0;
        for (size_t q = 0; q < p; q++) {
            const double k = rate_in_row(pool.k, pool.k_rows, spin, q);
            t->k[p][q] = k;
            t->k[q][p] = t->is_balanced[p] && k != 0.0
                             ? k * t->fraction[p] / t->fraction[q]
                             : rate_in_row(pool.k_back, pool.k_rows, spin, q);
        }
    }
}

/* By Gershgorin's circles: what leaves a pool is on the diagonal, and again in its column. */
bloch_tissue_bounds bloch_bounds_of_tissue(const bloch_tissue *tissue) {
    const bloch_tissue *t = tissue;
    bloch_tissue_bounds b = {.least_R2 = t->R2[0]};
    for (size_t p = 0; p < t->count; p++) {
        const bool is_full = t->line[p] == BLOCH_LINE_NONE;
        double decay = is_full && t->R2[p] > t->R1[p] ? t->R2[p] : t->R1[p];
        for (size_t q = 0; q < t->count; q++) {
            decay += 2.0 * t->k[p][q];
        }
        b.decay = decay > b.decay ? decay : b.decay;
        if (is_full) {
            b.low_offset = t->offset[p] < b.low_offset ? t->offset[p] : b.low_offset;
            b.high_offset = t->offset[p] > b.high_offset ? t->offset[p] : b.high_offset;
            b.least_R2 = t->R2[p] < b.least_R2 ? t->R2[p] : b.least_R2;
        }
    }
    return b;
}

/* The rules that join several numbers of one spin. A NaN passes them all. */
static bloch_status check_tissue(const bloch_spins *spins, const bloch_pool_names *names,
                                 size_t spin, bloch_pool_summary *summary, bloch_error *error) {
    bloch_tissue t;
    bloch_tissue_of(spins, spin, &t);
    char name[NAME_BYTES];
    for (size_t p = 0; p < t.count; p++) {
        const double *R = bloch_item(p == 0 ? spins->R : pool_at(spins, p).R, 3, spin);
        const bool is_semisolid = t.line[p] != BLOCH_LINE_NONE;
        if (islessgreater(R[0], R[1])) {
            name_field(name, names, p, "R");
            if (p == 0) {
                (void)snprintf(name, sizeof name, "%sR", names->prefix);
            }
            return bloch_check_equal_transverse(name, R, spin + 1, names->noun,
                                                "exchange between pools", error);
        }
        if (is_semisolid && R[0] == 0.0) {
            name_field(name, names, p, "R");
            return bloch_fail(error, BLOCH_ERROR_VALUE, spin + 1,
                              "%s: expected a finite T2, which sets the width of its line, got a "
                              "transverse rate of 0 (%s %zu)",
                              name, names->noun, spin + 1);
        }
        summary->longest_T2 = fmax(summary->longest_T2, is_semisolid ? 1.0 / R[0] : 0.0);
        double bound = fmax(R[0], R[2] * fmax(1.0, t.fraction[p])) + fabs(t.offset[p]);
        for (size_t q = 0; q < p; q++) {
            if (t.is_balanced[p] && t.k[p][q] > 0.0 && t.fraction[q] == 0.0) {
                name_field(name, names, p, "k_back");
                return bloch_fail(error, BLOCH_ERROR_VALUE, spin + 1,
                                  "%s: required, since pool %zu has a fraction of 0, and so no "
                                  "rate balances the flow into it (%s %zu)",
                                  name, q + 1, names->noun, spin + 1);
            }
            bound += t.k[p][q] + t.k[q][p];
        }
        summary->rate_bound = fmax(summary->rate_bound, bound);
    }
    const bloch_tissue_bounds b = bloch_bounds_of_tissue(&t);
    summary->short_bound = fmax(summary->short_bound, b.decay + fmax(b.high_offset, -b.low_offset));
    return BLOCH_OK;
}

static bloch_status check_start(const bloch_spins *spins, const bloch_pool_names *names, size_t p,
                                bloch_error *error) {
    const size_t rows = 3 * (spins->pool_count + 1);
    for (size_t spin = 0; spins->M.data != NULL && spin < spins->M.count; spin++) {
        const double *M = spins->M.data + rows * spin + 3 * p;
        if (fabs(M[0]) > 0.0 || fabs(M[1]) > 0.0) {
            return bloch_fail(error, BLOCH_ERROR_VALUE, spin + 1,
                              "%s: expected 0 in rows %zu and %zu, since pool %zu is semisolid "
                              "and has Mz alone, got %g and %g (%s %zu)",
                              names->start, 3 * p + 1, 3 * p + 2, p + 1, M[0], M[1], names->noun,
                              spin + 1);
        }
    }
    return BLOCH_OK;
}

bloch_status bloch_check_pools(const bloch_spins *spins, const bloch_pool_names *names,
                               size_t items, bloch_pool_summary *summary, bloch_error *error) {
    *summary = (bloch_pool_summary){.is_uniform = spins->R.count == 1};
    for (size_t p = 1; p <= spins->pool_count; p++) {
        const bloch_pool pool = pool_at(spins, p);
        const pool_fields fields = fields_of(&pool);
        BLOCH_TRY(check_fields(check_values, &pool, p, names, items, &summary->has_nan, error));
        for (size_t i = 0; i < FIELDS; i++) {
            summary->is_uniform &= fields.at[i].list.data == NULL || fields.at[i].list.count == 1;
        }
        if (pool.line != BLOCH_LINE_NONE) {
            summary->semisolids++;
            BLOCH_TRY(check_start(spins, names, p, error));
        }
    }
    for (size_t spin = 0; spin < items && (spin == 0 || !summary->is_uniform); spin++) {
        BLOCH_TRY(check_tissue(spins, names, spin, summary, error));
    }
    return BLOCH_OK;
}

bloch_status bloch_check_pool_products(const bloch_pool_summary *summary, const char *time_name,
                                       double time, double rf, bloch_error *error) {
    const double bound = summary->rate_bound + bloch_saturation_bound(summary, rf);
    if (!(bound <= 1e300)) {
        return bloch_fail(
            error, BLOCH_ERROR_VALUE, 0,
            "pools: expected rates and offsets whose sum is at most 1e300, got up to %g", bound);
    }
    if (bound * time <= BLOCH_MAX_PRODUCT) {
        return BLOCH_OK;
    }
    return bloch_fail(error, BLOCH_ERROR_VALUE, 0,
                      "%s: expected a product of at most %g with the rates and offsets of the "
                      "pools, got up to %g times %g",
                      time_name, BLOCH_MAX_PRODUCT, time, bound);
}
