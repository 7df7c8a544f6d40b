/* The map of a smooth block (plan/fit.h), for one vector of spins.
 *
 * Over x from -1 to 1 the generator is a polynomial, the sum of A_j x^j. The solution F(x) that is
 * the identity at 0 then has the Taylor terms
 *
 *     (n + 1) F[n+1] = the sum over j of A_j F[n-j],
 *
 * and the map is F(1) F(-1)^-1. Its derivatives obey the same recurrence, driven by dA F. */
#ifndef BLOCH_KERNEL_SMOOTH_SERIES_H
#define BLOCH_KERNEL_SMOOTH_SERIES_H

#include "tile.h"

#define solve_smooth KERNEL_SYMBOL(solve_smooth)

/* `scale` is a further factor on the RF. `slopes` may be NULL. */
void solve_smooth(const bloch_smooth *block, double scale, const spin_vector *spin, complex_vec b1,
                  spin_map *map, map_slopes *slopes);

#endif
