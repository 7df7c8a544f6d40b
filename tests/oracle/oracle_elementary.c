#include "oracle_elementary.h"

#include <arb.h>
#include <float.h>
#include <math.h>

/* Arb adds what a large argument needs. Near a zero of the sine, some 60 of these cancel. */
enum { BITS = 192 };

double oracle_units_off(oracle_function function, double x, double got) {
    arb_t exact;
    arb_t error;
    arb_init(exact);
    arb_init(error);
    arb_set_d(exact, x);
    (function == ORACLE_EXP   ? arb_exp
     : function == ORACLE_SIN ? arb_sin
                              : arb_cos)(exact, exact, BITS);
    const double size = fmax(fabs(arf_get_d(arb_midref(exact), ARF_RND_DOWN)), DBL_MIN);
    arb_set_d(error, got);
    arb_sub(error, error, exact, BITS);
    arb_mul_2exp_si(error, error, DBL_MANT_DIG - 1 - ilogb(size));
    const double units =
        fabs(arf_get_d(arb_midref(error), ARF_RND_UP)) + mag_get_d(arb_radref(error));
    arb_clear(exact);
    arb_clear(error);
    return units;
}
