/* Checks what a parser has read, and adds it to the model. The current line of the file becomes an
 * item's origin, and gets the blame for an error. */
#ifndef BLOCH_FILES_PULSEQ_ITEMS_H
#define BLOCH_FILES_PULSEQ_ITEMS_H

#include "pulseq_sections.h"

/* Checks a number as `kind` says, and converts a time to ps. */
bloch_status bloch_pulseq_check_number(const pulseq_file *file, const char *name, pulseq_kind kind,
                                       double *value);

bloch_status bloch_pulseq_add_row(pulseq_file *file, const pulseq_section *section,
                                  const pulseq_row *row);

/* `section` is NULL for an unknown extension. */
bloch_status bloch_pulseq_add_extension_type(pulseq_file *file, double id,
                                             const pulseq_section *section);

/* The first of each pair completes a new item; the second is called for each number or channel. */
bloch_status bloch_pulseq_size_shape(const pulseq_file *file, double samples, pulseq_shape *shape);
bloch_status bloch_pulseq_add_shape_number(pulseq_file *file, double number, pulseq_shape *shape);
bloch_status bloch_pulseq_add_shim(pulseq_file *file, double id, pulseq_shim **shim);
bloch_status bloch_pulseq_add_shim_channel(pulseq_file *file, double magnitude, double phase,
                                           pulseq_shim *shim);

/* After the last section: checks that the file is whole and needs no unknown extension. */
bloch_status bloch_pulseq_end_sections(pulseq_file *file);

#endif
