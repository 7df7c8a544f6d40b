/* A shape file in memory: its header, a table of numbers, and what the columns mean. Each format
 * fills these in, and read_shape.c makes the complex shape of them. */
#ifndef BLOCH_FILES_SHAPE_H
#define BLOCH_FILES_SHAPE_H

#include "files/text/entries.h"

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
    bool all_numbers;
} shape_census;

shape_census bloch_shape_census(bloch_span line);

typedef struct shape_syntax {
    /* What a comma between digits is, in a row that has no other separator. */
    enum {
        SHAPE_COMMAS_OF_COLUMNS,    /* a separator; beside other separators, a decimal mark */
        SHAPE_COMMAS_OF_ONE_COLUMN, /* a decimal mark */
        SHAPE_COMMAS_SEPARATE       /* a separator, whatever else the row holds */
    } commas;
    size_t notes_after; /* unless 0: text that follows so many numbers is a note */
} shape_syntax;

/* Adds the numbers of the current line to the table, whose first row sets its width. */
bloch_status bloch_shape_add_row(shape_file *file, bloch_span line, shape_syntax syntax);

/* True if a column rises in equal steps, as a time or an index does; else `*row` is at fault. */
bool bloch_shape_rises_evenly(const shape_file *file, size_t column, size_t *row);

/* ---- shape_lines.c ---- */

typedef struct shape_line {
    enum { SHAPE_BLANK, SHAPE_COMMENT, SHAPE_PAIR, SHAPE_PROSE, SHAPE_ROW } kind;
    bloch_span content; /* without padding, or the marks of a comment */
    bloch_span key;     /* of a pair, or of a comment that holds one */
    bloch_span value;
    bool indexed; /* it ends in "; (7)" */
    bool starts_numeric;
    bool all_numbers;
} shape_line;

shape_line bloch_shape_classify(bloch_span whole);
bool bloch_shape_is_comment(bloch_span line);

/* Cuts off a trailing comment, or the index of a Siemens row. */
bloch_span bloch_shape_without_remark(bloch_span row, bool *indexed);

/* ---- shape_names.c ---- */

typedef struct shape_names {
    shape_layout layout;
    size_t count;   /* of cells */
    size_t unknown; /* cells that name no role, or one already taken */
    bloch_span first_unknown;
    bool has_shape;     /* an amplitude or a real part is named, and no more than its partner */
    size_t notes_after; /* if all unknown names follow those of a shape: how many those are */
    char separator;
    size_t line;
} shape_names;

/* Reads a line as the names of columns, such as "Amplitude (%); Phase [deg]". */
shape_names bloch_shape_read_names(bloch_span line);

/* ---- shape_preamble.c ---- */

typedef struct shape_preamble {
    size_t end; /* the line of the first row */
    bool varian;
    bool siemens;
    shape_names names; /* the last that could name a shape; the rows will tell */
} shape_preamble;

/* Reads up to the first row, and gathers the header. */
bloch_status bloch_shape_read_preamble(shape_file *file, shape_preamble *above);

/* Once the rows are read: the last line above them that names their columns, if there is one. */
bloch_status bloch_shape_find_names(shape_file *file, const shape_preamble *above,
                                    shape_names *found);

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
