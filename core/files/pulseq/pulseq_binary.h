/* Pulseq's binary format, as writeBinary lays it out since version 1.5.2: a mark, the version, and
 * then sections, each a code and a count of rows. Numbers are little-endian. */
#ifndef BLOCH_FILES_PULSEQ_BINARY_H
#define BLOCH_FILES_PULSEQ_BINARY_H

#include "pulseq_model.h"

/* Fills the tables from the bytes of file->text. */
bloch_status bloch_pulseq_parse_binary(pulseq_file *file);

#endif
