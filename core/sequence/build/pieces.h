/* A sequence's blocks, cut so that no pulse starts inside one. A block's frequency counts time from
 * the block's start, so only such a piece can move a pulse from the pulse's own start. */
#ifndef BLOCH_SEQUENCE_PIECES_H
#define BLOCH_SEQUENCE_PIECES_H

#include "base/array.h"
#include "builder.h"

typedef struct bloch_piece {
    bloch_block block;
    bloch_sum into_pulse; /* the time at its start since its pulse began; 0 if it begins that */
} bloch_piece;

/* Appends bloch_pieces that play what `view` does. The caller frees them, even after an error. */
bloch_status bloch_cut_at_pulses(bloch_builder *builder, const bloch_view *view,
                                 bloch_array *pieces);

#endif
