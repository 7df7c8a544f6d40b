/* The outline of a Pulseq text file: its sections, version and definitions. */
#ifndef BLOCH_FILES_PULSEQ_PARSE_H
#define BLOCH_FILES_PULSEQ_PARSE_H

#include "pulseq_model.h"

/* Fills the tables from file->text. */
bloch_status bloch_pulseq_parse(pulseq_file *file);

#endif
