/* The maps of a phantom, on their way in and out. They are indexed (x, y, z, coil) as a matrix, and
 * [coil][z][x][y] as nested lists. */
#ifndef BLOCH_GATEWAY_MAPS_H
#define BLOCH_GATEWAY_MAPS_H

#include "gateway.h"

/* Its numbers last until the call ends. */
bloch_maps gw_get_maps(gw_call *call, gw_input input);

/* Those of bloch_head_maps, with z as an index if `has_z`. */
void gw_put_head_maps(gw_call *call, gw_slot slot, const bloch_maps *maps, bool has_z);

#endif
