/* Extensions: linked lists that attach rotations, RF shims, triggers, labels and soft delays to a
 * block. */
#ifndef BLOCH_FILES_PULSEQ_EXTENSIONS_H
#define BLOCH_FILES_PULSEQ_EXTENSIONS_H

#include "pulseq_model.h"

/* Checks every list, and gives each link the effects of the list from there on. Gives each soft
 * delay the user's time for it. */
bloch_status bloch_pulseq_link_extensions(pulseq_file *file, const pulseq_settings *settings);

#endif
