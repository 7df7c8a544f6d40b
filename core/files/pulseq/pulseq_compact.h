/* Makes the compact seq of a linked file.
 *
 * Blocks of the file that differ only in the amplitudes of their events, in their RF and ADC
 * phases, in their RF frequency, or in how long they idle at their end, share one pattern of stored
 * steps. So a pulse is cut once, and has the same steps to the bit wherever it recurs. A block of
 * the file becomes one block of the seq, or several where only a part of the pattern has a
 * frequency, or the idle end differs. */
#ifndef BLOCH_FILES_PULSEQ_COMPACT_H
#define BLOCH_FILES_PULSEQ_COMPACT_H

#include "pulseq_model.h"
#include "sequence/owned.h"

/* The caller frees `*compact`, after a failure too. */
bloch_status bloch_pulseq_compact(pulseq_file *file, const pulseq_settings *settings,
                                  bloch_owned **compact);

#endif
