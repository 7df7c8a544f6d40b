/* A shape file in memory: its header, a table of numbers, and what the columns mean. Each format
 * fills these in, and read_shape.c makes the complex shape of them. */
#ifndef BLOCH_FILES_SHAPE_H
#define BLOCH_FILES_SHAPE_H

#include "entries.h"

/* What a column holds. */
typedef enum shape_role {
    SHAPE_AMPLITUDE,
    SHAPE_PHASE,
    SHAPE_REAL,
    SHAPE_IMAGINARY,
    SHAPE_DURATION,
    SHAPE_GATE,
    SHAPE_TIME,
    SHAPE_INDEX,
    SHAPE_ROLES
} shape_role;

typedef enum shape_unit { SHAPE_NO_UNIT, SHAPE_DEGREES, SHAPE_RADIANS } shape_unit;

typedef struct shape_layout {
    size_t columns[SHAPE_ROLES]; /* of each role, from 1; 0 if no column has it */
    shape_unit unit;             /* of the phase */
} shape_layout;

typedef struct shape_file {
    bloch_text text;
    bloch_array header;  /* of bloch_pair */
    bloch_array numbers; /* of double, row after row */
    bloch_array lines;   /* of size_t: where each row stands */
    size_t width;
    shape_layout layout;
    const char *format;
} shape_file;

/* The value in `row` (from 0) and `column` (from 1). */
static inline double bloch_shape_cell(const shape_file *file, size_t row, size_t column) {
    return ((const double *)file->numbers.items)[row * file->width + column - 1];
}

static inline size_t bloch_shape_line(const shape_file *file, size_t row) {
    return ((const size_t *)file->lines.items)[row];
}

/* ---- shape_rows.c ---- */

/* A line without the separators that a spreadsheet pads it with, and without quotes around it. */
bloch_span bloch_shape_unpad(bloch_span line);

typedef struct shape_census {
    size_t fields;
    size_t numeric; /* fields that are numbers, or were meant to be */
    bool starts_numeric;
} shape_census;

shape_census bloch_shape_census(bloch_span line);

/* Adds the numbers of the current line to the table, whose first row sets its width. In a row like
 * "1,5" the comma separates two numbers, unless `one_column` is set. */
bloch_status bloch_shape_add_row(shape_file *file, bloch_span line, bool one_column);

/* True if a column rises in equal steps, as a time or an index does; else `*row` is at fault. */
bool bloch_shape_rises_evenly(const shape_file *file, size_t column, size_t *row);

/* ---- shape_names.c ---- */

typedef struct shape_names {
    shape_layout layout;
    size_t count;   /* of cells */
    size_t unknown; /* cells that name no role, or one already taken */
    bloch_span first_unknown;
    size_t line;
} shape_names;

/* Reads a line as the names of columns, such as "Amplitude (%); Phase [deg]". */
shape_names bloch_shape_read_names(bloch_span line);

/* ---- shape_bruker.c ---- */

bool bloch_shape_is_bruker(bloch_text *text);
bloch_status bloch_shape_read_bruker(shape_file *file);

/* ---- shape_table.c: Varian, Siemens and plain text ---- */

/* `asked` holds what the user's options say; it may be empty. */
bloch_status bloch_shape_read_table(shape_file *file, const shape_layout *asked);

/* ---- shape_columns.c ---- */

/* Gives the layout of a plain table from its row of names, if `names->count` is not 0, and from
 * the options. Refuses where they disagree, or leave open something that matters. */
bloch_status bloch_shape_choose_columns(shape_file *file, const shape_names *names,
                                        const shape_layout *asked);

#endif
