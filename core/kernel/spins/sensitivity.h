/* Plays a segment on a tile's M and its tangents. */
#ifndef BLOCH_KERNEL_SENSITIVITY_H
#define BLOCH_KERNEL_SENSITIVITY_H

#include "receiver.h"
#include "stepper.h"

#define play_with_tangents KERNEL_SYMBOL(play_with_tangents)

void play_with_tangents(const receiver *r, stepper *restrict st, tile *restrict t);

#endif
