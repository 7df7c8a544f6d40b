/* The periodic steady state in double-double arithmetic, for spins that hardly relax in a pass. The
 * fields of a step are rounded as usual, which still leaves an exact rotation; all that follows has
 * 106 bits. It is about a hundred times slower than the usual way. */
#ifndef BLOCH_KERNEL_PRECISE_STEADY_H
#define BLOCH_KERNEL_PRECISE_STEADY_H

#include "tile.h"

typedef struct precise_solution {
    vec3 M;
    mat3 inverse; /* (I - E)^-1 */
    vec error;    /* relative; 1 or more, or NaN, where there is no unique steady state */
    vec angle;    /* that is turned in a pass, up to 1 */
} precise_solution;

#define solve_precisely KERNEL_SYMBOL(solve_precisely)

/* For vector `v` of the tile. Returns false if the task is to stop. */
bool solve_precisely(const chunk *c, const tile *t, size_t v, precise_solution *solution);

#endif
