/* Extensions: linked lists that attach rotations, RF shims, triggers and labels to a block. */
#ifndef BLOCH_FILES_PULSEQ_EXTENSIONS_H
#define BLOCH_FILES_PULSEQ_EXTENSIONS_H

#include "pulseq_model.h"

/* Checks every list, and gives each link the effects of the list from there on. */
bloch_status bloch_pulseq_link_extensions(pulseq_file *file);

#endif
