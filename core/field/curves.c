/* bloch_critical and bloch_isorate: curves in the plane of the offset w3 and the transverse field
 * w12, for Rx = Ry. The paper has them under "Criteria for the existence of degenerate roots" and
 * "A linear relation for the roots". */
#include "base/error.h"
#include "batch.h"

#include <float.h>
#include <math.h>

static bloch_status check_curve(size_t n, bloch_list w3, bloch_list R, const bloch_list *rate,
                                bloch_error *error) {
    bloch_argument each[] = {{.name = "w3", .list = w3, .width = 1, .rule = BLOCH_FINITE},
                             {.name = "R", .list = R, .width = 3, .rule = BLOCH_NOT_NEGATIVE},
                             {.name = "rate",
                              .list = rate == NULL ? (bloch_list){NULL, 0} : *rate,
                              .width = 1,
                              .rule = BLOCH_NOT_NEGATIVE,
                              .optional = rate == NULL}};
    const bloch_kernel *kernel = NULL;
    BLOCH_TRY(bloch_check_items(n, each, 3, &kernel, error));
    for (size_t i = 0; i < R.count; i++) {
        BLOCH_TRY(
            bloch_check_equal_transverse("R", R.data + 3 * i, i + 1, "item", "this call", error));
    }
    return BLOCH_OK;
}

/* With d = (Rx - Rz) / 3, the double root z = (x - 1) d occurs where
 *
 *     3 w3^2 = d^2 x^2 (3 - 2 x)   and   3 w12^2 = 2 d^2 x (3 - x)^2,
 *
 * for x from 0 through 1 (the triple root) to 3/2. These are the paper's curves, in a form that
 * does not cancel at small w3. The first equation has the solutions below by the triple-angle
 * identity. */
static void critical_fields(double w3, const double *R, double *w12) {
    const double d = fabs(R[0] - R[2]) / 3.0;
    const double reach = sqrt(3.0) * fabs(w3);
    /* A w3 computed for the triple root may land a few roundings past it. */
    if (!(reach <= d * (1.0 + 4.0 * DBL_EPSILON)) || isnan(R[1])) {
        w12[0] = w12[1] = NAN;
        return;
    }
    const double angle = 2.0 / 3.0 * asin(reach < d ? reach / d : 1.0);
    const double half_sine = sin(0.5 * angle);
    const double x[2] = {half_sine * half_sine + 0.5 * sqrt(3.0) * sin(angle), 0.5 + cos(angle)};
    w12[1] = d * (3.0 - x[1]) * sqrt(2.0 / 3.0 * x[1]);
    w12[0] = fmin(w12[1], d * (3.0 - x[0]) * sqrt(2.0 / 3.0 * x[0]));
}

bloch_status bloch_critical(size_t n, bloch_list w3, bloch_list R, double *w12,
                            bloch_error *error) {
    BLOCH_TRY(check_curve(n, w3, R, NULL, error));
    for (size_t i = 0; w12 != NULL && i < n; i++) {
        critical_fields(*bloch_item(w3, 1, i), bloch_item(R, 3, i), w12 + 2 * i);
    }
    return BLOCH_OK;
}

/* det(Gamma - rate I) = 0 is w12^2 = (rate - Rz) (e^2 + w3^2) / e, with e = Rx - rate. */
static double isorate_field(double w3, const double *R, double rate) {
    const double to_transverse = R[0] - rate;
    const double from_longitudinal = rate - R[2];
    if (isnan(w3) || isnan(R[1]) || isnan(to_transverse) || isnan(from_longitudinal)) {
        return NAN;
    }
    if (from_longitudinal == 0.0) {
        return 0.0;
    }
    if (to_transverse == 0.0) { /* the rate Rx occurs at every w12 if w3 = 0, and else at none */
        return w3 == 0.0 ? 0.0 : NAN;
    }
    if ((to_transverse > 0.0) != (from_longitudinal > 0.0)) {
        return NAN;
    }
    return hypot(to_transverse, w3) * (sqrt(fabs(from_longitudinal)) / sqrt(fabs(to_transverse)));
}

bloch_status bloch_isorate(size_t n, bloch_list w3, bloch_list R, bloch_list rate, double *w12,
                           bloch_error *error) {
    BLOCH_TRY(check_curve(n, w3, R, &rate, error));
    for (size_t i = 0; w12 != NULL && i < n; i++) {
        w12[i] = isorate_field(*bloch_item(w3, 1, i), bloch_item(R, 3, i), *bloch_item(rate, 1, i));
    }
    return BLOCH_OK;
}
