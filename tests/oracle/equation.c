#include "equation.h"

void equation_matrix(arb_mat_t A, arb_srcptr inputs) {
    arb_mat_zero(A);
    for (slong i = 0; i < 3; i++) {
        const slong j = (i + 1) % 3;
        const slong k = (i + 2) % 3;
        /* (w x M)_i = w_j M_k - w_k M_j */
        arb_set(arb_mat_entry(A, i, k), inputs + WX + j);
        arb_neg(arb_mat_entry(A, i, j), inputs + WX + k);
        arb_neg(arb_mat_entry(A, i, i), inputs + RX + i);
    }
    arb_set(arb_mat_entry(A, 2, 3), inputs + RZ);
}

double nearest_double(const arb_t x) {
    return arf_get_d(arb_midref(x), ARF_RND_NEAR);
}
