/* The scales of a pulse's RF at which its maps are composed: either those that are used, or
 * Chebyshev nodes between which the maps are interpolated. */
#ifndef BLOCH_PLAN_SCALES_H
#define BLOCH_PLAN_SCALES_H

#include "plan.h"

typedef struct bloch_scales {
    size_t count; /* 0 if no choice of them serves */
    bool interpolates;
    double at[BLOCH_MOST_NODES];
} bloch_scales;

/* The index of a scale, or s->count if it is not there. */
size_t bloch_find_scale(const bloch_scales *s, double scale);

/* Adds a scale unless it is there. False if there is no room for it. */
bool bloch_note_scale(bloch_scales *s, double scale);

/* Nodes for the scales up to 1 of a pulse that turns M by at most `angle`. */
bloch_scales bloch_chebyshev_scales(double angle, double allowed_error);

/* The share of one node in the map at `scale`. */
bloch_weight bloch_scale_weight(const bloch_scales *s, size_t node, double scale);

#endif
