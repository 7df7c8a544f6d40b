/* The sections of a Pulseq file: their columns, and how a row of values becomes an item of the
 * model. The text and the binary parser both follow this. */
#ifndef BLOCH_FILES_PULSEQ_SECTIONS_H
#define BLOCH_FILES_PULSEQ_SECTIONS_H

#include "pulseq_model.h"

enum { PULSEQ_MAX_COLUMNS = 14, PULSEQ_NEWEST_MINOR = 5 };

typedef enum pulseq_kind {
    PULSEQ_REAL,
    PULSEQ_INTEGER,   /* in a binary file; in text, any number */
    PULSEQ_ID,        /* from 1 */
    PULSEQ_REFERENCE, /* an id, or 0 for none */
    PULSEQ_TIME_ID,   /* an id, 0 or -1 */
    PULSEQ_COUNT,
    /* Times are in us in text, dwell times in ns, and all are in ps in binary and once read. */
    PULSEQ_TIME, /* from 0 */
    PULSEQ_SIGNED_TIME,
    PULSEQ_DWELL,
    /* The rest are no numbers. A row has one of them at most. */
    PULSEQ_LETTER,
    PULSEQ_LABEL,
    PULSEQ_NAME
} pulseq_kind;

/* A column that a file lacks reads as 0. */
typedef struct pulseq_column {
    const char *name; /* NULL ends a list */
    pulseq_kind kind;
    int since;     /* the first minor version that has it */
    int until;     /* the last one that has it, or 0 if it is still in use */
    bool optional; /* old writers leave it out */
    bool dialect;  /* only MRzero's writer adds it */
} pulseq_column;

typedef struct pulseq_row {
    double values[PULSEQ_MAX_COLUMNS]; /* in the order of the columns */
    bloch_span text;                   /* of the column that is no number */
} pulseq_row;

typedef struct pulseq_section {
    const char *name;
    unsigned code; /* its name in a binary file */
    pulseq_table table;
    const pulseq_column *columns; /* NULL for shapes and shims, whose rows have no fixed length */
    bloch_status (*fill)(pulseq_file *file, const pulseq_row *row, void *item);
} pulseq_section;

/* The section "[NAME]" or "extension NAME", or that of a binary code; NULL if it is unknown. */
const pulseq_section *bloch_pulseq_section_named(bloch_span name, bool is_extension);
const pulseq_section *bloch_pulseq_section_coded(unsigned code);

static inline bool bloch_pulseq_has_column(const pulseq_file *file, const pulseq_column *column) {
    return column->since <= file->minor && (column->until == 0 || file->minor <= column->until);
}

/* The label that a binary file means by a number from 1, or nothing if it is a custom one. */
bloch_span bloch_pulseq_standard_label(size_t number);

#endif
