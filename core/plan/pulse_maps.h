/* Replaces pulses by maps, wherever that is less work.
 *
 * With Rx = Ry, turning the RF about z turns the map, so one map serves every phase. For its scale
 * there is a map of each that occurs, or, if there are many, the maps at a few Chebyshev nodes are
 * interpolated. The entries are entire functions of the scale, so that reaches rounding. */
#ifndef BLOCH_PLAN_PULSE_MAPS_H
#define BLOCH_PLAN_PULSE_MAPS_H

#include "listing.h"

bloch_status bloch_map_pulses(bloch_draft *draft, const bloch_pulses *pulses);

#endif
