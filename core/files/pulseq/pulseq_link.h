/* Ties events to their shapes and blocks to their events, and fixes how long each lasts. */
#ifndef BLOCH_FILES_PULSEQ_LINK_H
#define BLOCH_FILES_PULSEQ_LINK_H

#include "pulseq_model.h"

bloch_status bloch_pulseq_link(pulseq_file *file, const pulseq_settings *settings);

#endif
