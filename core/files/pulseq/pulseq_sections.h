/* The columns of each section of a Pulseq file, and how a row of them becomes an item. */
#ifndef BLOCH_FILES_PULSEQ_SECTIONS_H
#define BLOCH_FILES_PULSEQ_SECTIONS_H

#include "pulseq_model.h"

typedef enum pulseq_kind {
    PULSEQ_REAL,
    PULSEQ_ID,        /* from 1 */
    PULSEQ_REFERENCE, /* an id, or 0 for none */
    PULSEQ_TIME_ID,   /* an id, 0 or -1 */
    PULSEQ_COUNT,
    PULSEQ_MICROSECONDS, /* read as whole ps */
    PULSEQ_WORD,         /* anything but a number */
    PULSEQ_TEXT          /* the rest of the row */
} pulseq_kind;

/* A column that a file lacks reads as 0. */
typedef struct pulseq_column {
    const char *name; /* NULL ends a list */
    pulseq_kind kind;
    int since;     /* the first minor version that has it */
    int until;     /* the last one that has it, or 0 if it is still in use */
    bool optional; /* old writers leave it out */
} pulseq_column;

typedef struct pulseq_section {
    const char *name;
    pulseq_table table;
    const pulseq_column *columns; /* NULL for shapes and shims, whose rows have no fixed length */
    /* Fills a new item of the table from the values of a row; NULL if only the id is kept. */
    bloch_status (*fill)(const pulseq_file *file, const double *values, void *item);
} pulseq_section;

/* The section "[NAME]" or "extension NAME", or NULL if it is unknown. */
const pulseq_section *bloch_pulseq_section_named(bloch_span name, bool is_extension);

#endif
