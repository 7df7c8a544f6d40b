/* bloch_rates: R = (1/T2, 1/T2, 1/T1). */
#include "base/error.h"
#include "batch.h"

#include <math.h>

bloch_status bloch_rates(size_t n, bloch_list T1, bloch_list T2, double *R, bloch_error *error) {
    bloch_argument each[] = {{.name = "T1", .list = T1, .width = 1, .rule = BLOCH_POSITIVE},
                             {.name = "T2", .list = T2, .width = 1, .rule = BLOCH_POSITIVE}};
    const bloch_kernel *kernel = NULL;
    BLOCH_TRY(bloch_check_items(n, each, 2, &kernel, error));
    for (size_t i = 0; R != NULL && i < n; i++) {
        const double longitudinal = 1.0 / *bloch_item(T1, 1, i);
        const double transverse = 1.0 / *bloch_item(T2, 1, i);
        const bool masked = isnan(longitudinal) || isnan(transverse);
        R[3 * i] = R[3 * i + 1] = masked ? NAN : transverse;
        R[3 * i + 2] = masked ? NAN : longitudinal;
    }
    return BLOCH_OK;
}
