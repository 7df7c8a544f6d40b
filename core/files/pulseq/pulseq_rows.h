/* The rows of one section of a Pulseq text file. */
#ifndef BLOCH_FILES_PULSEQ_ROWS_H
#define BLOCH_FILES_PULSEQ_ROWS_H

#include "pulseq_items.h"

/* The next line that is no comment; false at the end of the file, or at a line for which
 * `ends_section` holds. That line is left to be read again. */
bool bloch_pulseq_next_line(bloch_text *text, bloch_span *line, bool (*ends_section)(bloch_span));

/* The next line of the current section, without its comment; false at the section's end. */
bool bloch_pulseq_next_row(bloch_text *text, bloch_span *row);

size_t bloch_pulseq_count_words(bloch_span row);

/* Reads one number of the current line, and checks it as `kind` says. */
bloch_status bloch_pulseq_read_field(pulseq_file *file, bloch_span word, const char *name,
                                     pulseq_kind kind, double *value);

/* Reads all rows of a section into its table. */
bloch_status bloch_pulseq_read_rows(pulseq_file *file, const pulseq_section *section);

#endif
