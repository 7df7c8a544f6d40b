/* The eigenbasis of a batch, and what describes it: inverse, condition, normal and obliquity. */
#include "base/assertion.h"
#include "base/error.h"
#include "base/items.h"
#include "batch.h"
#include "eigenvectors.h"

#include <float.h>

/* The items whose roots the kernel finds at a time. */
enum { GROUP = 32 };

/* Jacobi's rotations converge quadratically, so this only bounds the loop. */
enum { MOST_SWEEPS = 12 };

static void rotate_columns(matrix3 *m, size_t i, size_t j, double cosine, double sine) {
    const vector3 first = m->at[i];
    m->at[i] = scaled_sum(cosine, first, scaled(-sine, m->at[j]));
    m->at[j] = scaled_sum(sine, first, scaled(cosine, m->at[j]));
}

/* The singular value decomposition, by Jacobi's method: rotates the columns of U until they are
 * orthogonal, and those of V with them, so that U = P V. Cross products would give the inverse more
 * cheaply, but with no correct digit near a triple root. */
static void orthogonalise(matrix3 *U, matrix3 *V) {
    bool rotated = true;
    for (size_t sweep = 0; rotated && sweep < MOST_SWEEPS; sweep++) {
        rotated = false;
        for (size_t i = 0; i < 3; i++) {
            const size_t j = (i + 1) % 3;
            const double first = dot(U->at[i], U->at[i]);
            const double second = dot(U->at[j], U->at[j]);
            const double mixed = dot(U->at[i], U->at[j]);
            if (mixed * mixed > DBL_EPSILON * DBL_EPSILON * first * second) {
                const double ratio = (second - first) / (2.0 * mixed);
                const double tangent =
                    copysign(1.0, ratio) / (fabs(ratio) + sqrt(1.0 + ratio * ratio));
                const double cosine = 1.0 / sqrt(1.0 + tangent * tangent);
                rotate_columns(U, i, j, cosine, cosine * tangent);
                rotate_columns(V, i, j, cosine, cosine * tangent);
                rotated = true;
            }
        }
    }
}

typedef struct description {
    matrix3 P, G, inverse;
    vector3 normal;
    double obliquity, condition;
} description;

static void invert(description *d) {
    matrix3 U = d->P;
    matrix3 V = {{axis(0), axis(1), axis(2)}};
    orthogonalise(&U, &V);
    double least = HUGE_VAL;
    double most = 0.0;
    for (size_t k = 0; k < 3; k++) {
        const double square = dot(U.at[k], U.at[k]);
        least = fmin(least, square);
        most = fmax(most, square);
        for (size_t j = 0; j < 3; j++) {
            d->inverse.at[j] = scaled_sum(U.at[k].at[j] / square, V.at[k], d->inverse.at[j]);
        }
    }
    d->condition = sqrt(most / least);
}

static description describe(const bloch_working_item *item, bloch_regime regime,
                            const double *rates, const bloch_eigenbasis_result *wanted) {
    description d = {0};
    bloch_find_basis(item, regime, rates, &d.P, &d.G);
    if (wanted->inverse != NULL || wanted->condition != NULL) {
        invert(&d);
    }
    if (wanted->normal != NULL || wanted->obliquity != NULL) {
        const vector3 normal = unit(cross(d.P.at[1], d.P.at[2]));
        const double cosine = dot(normal, d.P.at[0]);
        d.normal = scaled(copysign(1.0, cosine), normal);
        d.obliquity = atan2(length(cross(normal, d.P.at[0])), fabs(cosine));
    }
    return d;
}

static void store_description(const bloch_batch *batch, size_t item, const description *d,
                              bool masked) {
    const bloch_eigenbasis_result *out = &batch->basis;
    for (size_t column = 0; column < 3; column++) {
        const size_t first = 9 * item + 3 * column;
        bloch_store(out->P, first, d->P.at[column].at, 3, masked);
        bloch_store(out->G, first, d->G.at[column].at, 3, masked);
        const double rate = d->G.at[column].at[column];
        bloch_store(batch->damping.rates, 3 * item + column, &rate, 1, masked);
        bloch_store(batch->damping.roots_re, 3 * item + column, &(double){-rate}, 1, masked);
        bloch_store(out->inverse, first, d->inverse.at[column].at, 3, masked);
    }
    bloch_store(out->normal, 3 * item, d->normal.at, 3, masked);
    bloch_store(out->obliquity, item, &d->obliquity, 1, masked);
    bloch_store(out->condition, item, &d->condition, 1, masked);
}

/* Where in a wanted result a group starts. */
static double *part_of(double *wanted, size_t offset, double *otherwise) {
    return wanted != NULL ? wanted + offset : otherwise;
}

static void describe_group(bloch_batch_kernel *find_roots, const bloch_batch *batch, size_t first,
                           size_t count) {
    BLOCH_ASSERT(count <= GROUP);
    bloch_working_item working[GROUP];
    double rates[3 * GROUP];
    double regime[GROUP];
    const bloch_damping_result *wanted = &batch->damping;
    const bloch_batch group = {.w = {bloch_item(batch->w, 3, first), batch->w.count},
                               .R = {bloch_item(batch->R, 3, first), batch->R.count},
                               .working = working,
                               .damping = {.roots_im = part_of(wanted->roots_im, 3 * first, NULL),
                                           .rates = rates,
                                           .frequency = part_of(wanted->frequency, first, NULL),
                                           .regime = part_of(wanted->regime, first, regime),
                                           .a = part_of(wanted->a, first, NULL),
                                           .b = part_of(wanted->b, first, NULL),
                                           .z1 = part_of(wanted->z1, first, NULL)}};
    (void)find_roots(&group, 0, count);

    for (size_t i = 0; i < count; i++) {
        const bool masked = isnan(group.damping.regime[i]);
        description d = {0};
        if (!masked) {
            d = describe(&working[i], (bloch_regime)group.damping.regime[i], rates + 3 * i,
                         &batch->basis);
        }
        store_description(batch, first + i, &d, masked);
    }
}

static void describe_items(bloch_batch_kernel *find_roots, const bloch_batch *batch, size_t first,
                           size_t end) {
    for (; first < end; first += GROUP) {
        describe_group(find_roots, batch, first, end - first < GROUP ? end - first : GROUP);
    }
}

bloch_status bloch_eigenbasis(size_t n, bloch_list w, bloch_list R,
                              const bloch_eigenbasis_result *basis,
                              const bloch_damping_result *damping, const bloch_options *options,
                              bloch_error *error) {
    bloch_batch_call call = {.batch = {.count = n, .w = w, .R = R},
                             .entry = BLOCH_RUN_DAMPING,
                             .drive = describe_items,
                             .item_work = 500};
    BLOCH_TRY(bloch_require("basis", basis, error));
    BLOCH_TRY(bloch_import_struct("basis", basis, &call.batch.basis, sizeof *basis, error));
    BLOCH_TRY(bloch_import_struct("damping", damping, &call.batch.damping, sizeof *damping, error));
    return bloch_run_batch(&call, options, error);
}
