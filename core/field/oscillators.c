/* bloch_oscillators: the paper's "The Bloch equation as a system of coupled oscillators".
 *
 * m = M - M_inf obeys m'' = Gamma^2 m: three unit masses on springs. For axes i, j, k in cyclic
 * order,
 *
 *     K_ij = wi wj + (Ri + Rj) wk,   K_ji = wi wj - (Ri + Rj) wk,
 *     K_ii = wj^2 + wk^2 - Ri^2 - K_ij - K_ik.
 */
#include "base/error.h"
#include "base/items.h"
#include "batch.h"

#include <math.h>

bloch_status bloch_oscillators(size_t n, bloch_list w, bloch_list R, double *K, double *kappa,
                               double *sigma, bloch_error *error) {
    bloch_argument each[] = {{.name = "w", .list = w, .width = 3, .rule = BLOCH_FINITE},
                             {.name = "R", .list = R, .width = 3, .rule = BLOCH_NOT_NEGATIVE}};
    const bloch_kernel *kernel = NULL;
    BLOCH_TRY(bloch_check_items(n, each, 2, &kernel, error));
    for (size_t item = 0; item < n; item++) {
        const double *field = bloch_item(w, 3, item);
        const double *rate = bloch_item(R, 3, item);
        double springs[9] = {0};
        double even[9] = {0};
        double odd[9] = {0};
        bool masked = false;
        for (size_t i = 0; i < 3; i++) {
            const size_t j = (i + 1) % 3;
            const size_t k = (i + 2) % 3;
            const size_t ij = i + 3 * j;
            const size_t ji = j + 3 * i;
            even[ij] = even[ji] = field[i] * field[j];
            odd[ij] = (rate[i] + rate[j]) * field[k];
            odd[ji] = -odd[ij];
            springs[ij] = even[ij] + odd[ij];
            springs[ji] = even[ji] + odd[ji];
            springs[4 * i] += field[j] * field[j] + field[k] * field[k] - rate[i] * rate[i];
            springs[4 * i] -= springs[ij];
            springs[4 * j] -= springs[ji];
            masked = masked || isnan(field[i]) || isnan(rate[i]);
        }
        bloch_store(K, 9 * item, springs, 9, masked);
        bloch_store(kappa, 9 * item, even, 9, masked);
        bloch_store(sigma, 9 * item, odd, 9, masked);
    }
    return BLOCH_OK;
}
